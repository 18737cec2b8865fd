// Starts a player's, a facilitator's or a projector's screen.

import { byId } from "../dom.js";
import { drawFigures, geographyAt } from "./figures.js";
import { keepLive } from "./live.js";
import { sendForms } from "./sending.js";

let attempt = byId("decided")?.dataset.attempt;

function afterUpdate() {
  drawFigures();
  // A rewind takes back what had counted.
  if (attempt !== byId("decided")?.dataset.attempt) document.querySelector("#decided .done")?.remove();
  attempt = byId("decided")?.dataset.attempt;
}

sendForms(keepLive(afterUpdate));
drawFigures();
byId("outcome").addEventListener("click", ({ currentTarget }) => currentTarget.replaceChildren());

// While the room waits, so that it does not all ask at the start. If this fails, the map asks again.
const { geography } = byId("live").dataset;
if (geography) geographyAt(geography).catch(() => {});
