// The parameter form: its preview follows each edit, and fields that do not apply are put away.

import { setUpEpicentre } from "./epicentre.js";
import { pasteIntoAgeTable } from "./pasting.js";

const PAUSE_MS = 300;
const byId = (id) => document.getElementById(id);
const form = byId("editor");
let pause;
let wereOpen = [];
let lastAsked; // the control that last asked for the fields to be rearranged
let isEditedSince = false;

function showWhatApplies() {
  const isByAge = byId("id_way")?.value === "attack_rate_by_age";
  byId("id_transmission")?.closest(".field").toggleAttribute("hidden", isByAge);
  for (const cell of form.querySelectorAll('[data-column="attack"] input')) cell.disabled = !isByAge;
  for (const gap of form.querySelectorAll('[name$="second_dose_after_days"]')) {
    const effects = gap.closest(".fields").querySelectorAll('[name*="second_dose"]');
    for (const effect of [...effects].slice(1)) effect.closest(".field").hidden = !gap.value;
  }
  for (const when of form.querySelectorAll(".when")) {
    const [by, start, within, ...others] = when.querySelectorAll(".field");
    const kind = by.querySelector("select").value;
    for (const field of [start, ...others]) field.hidden = kind === "before_outbreak";
    within.hidden = !kind.startsWith("new");
  }
}

function refreshSoon() {
  clearTimeout(pause);
  pause = setTimeout(() => htmx.trigger(byId("preview"), "edited"), PAUSE_MS);
}

function setUp() {
  showWhatApplies();
  setUpEpicentre(byId("search"), byId("matches"), byId("id_epicentre"), byId("picker"));
}

form.addEventListener("input", ({ target }) => {
  isEditedSince = true;
  showWhatApplies();
  if (target.name && !target.closest("div[hx-post]")) refreshSoon();
});
form.addEventListener("paste", pasteIntoAgeTable);
form.addEventListener("htmx:confirm", ({ target }) => {
  if (target.id !== "preview") lastAsked = target;
});
form.addEventListener("htmx:beforeSend", ({ target }) => {
  if (target.id !== "preview") isEditedSince = false;
});
form.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id !== "fields") return;
  wereOpen = [...form.querySelectorAll("details[id][open]")].map(({ id }) => id);
  if (isEditedSince) {
    // This answer would wipe out what was typed while it was on its way, so ask again.
    detail.shouldSwap = false;
    setTimeout(() => (lastAsked.matches("button") ? lastAsked.click() : htmx.trigger(lastAsked, "change")));
  }
});
form.addEventListener("htmx:afterSettle", ({ target }) => {
  if (target.id !== "fields") return;
  for (const id of wereOpen) byId(id)?.setAttribute("open", "");
  setUp();
  refreshSoon();
});
for (const trouble of ["htmx:responseError", "htmx:sendError"]) {
  form.addEventListener(trouble, () => (byId("preview").textContent = "The server did not answer. What you typed is still here."));
}
byId("file")?.addEventListener("change", ({ target }) => target.form.submit());
setUp();
