// Keeps a page up to date. It asks for the cheap stamp, and for the page only when that has changed.

import { byId } from "../dom.js";
import { morph } from "./morph.js";

const EVERY_MS = 2000;
const WHILE_WORKING_MS = 500;
const PATIENCE_MS = 10_000;
const SHUT_OUT = [401, 403, 404];

export const ask = (address, options) => fetch(address, { cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS), ...options });

/** Returns a function that looks at once. `onUpdate` is called after each change. */
export function keepLive(onUpdate) {
  let timer;
  let queue = Promise.resolve();
  const look = () =>
    (queue = queue.then(async () => {
      clearTimeout(timer);
      const isChanged = await update().catch(() => tell("Reconnecting…"));
      // Uneven waits keep a room of screens from asking all at once.
      const wait = "eager" in byId("live").dataset ? WHILE_WORKING_MS : EVERY_MS;
      timer = setTimeout(look, wait * (0.75 + Math.random() / 2));
      if (isChanged) queueMicrotask(onUpdate);
    }));
  timer = setTimeout(look, EVERY_MS * Math.random());
  addEventListener("online", look);
  document.addEventListener("visibilitychange", () => document.hidden || look());
  return look;
}

async function update() {
  const { stamp, stampAt, door } = byId("live").dataset;
  const answer = await ask(stampAt);
  if (SHUT_OUT.includes(answer.status)) return tell("You are signed out, or no longer in this exercise. Reload the page.");
  if (!answer.ok) throw new Error(`the server answered ${answer.status}`);
  if ((await answer.json()).stamp === stamp) return tell("");
  const page = await ask(location.href);
  if (SHUT_OUT.includes(page.status)) return location.assign(door); // their role or team has changed
  const fresh = new DOMParser().parseFromString(await page.text(), "text/html");
  if (!fresh.getElementById("live")) throw new Error("that is not the page");
  keepingFocus(() => morph(byId("main"), fresh.getElementById("main")));
  tell("");
  return true;
}

function tell(text) {
  if (byId("connection").textContent !== text) byId("connection").textContent = text;
}

/** If what had the focus goes, its section takes it, so that the keyboard keeps its place. */
function keepingFocus(change) {
  const focused = document.activeElement;
  const section = focused?.closest("section[tabindex]");
  change();
  if (section && !focused.isConnected) section.focus({ preventScroll: true });
}
