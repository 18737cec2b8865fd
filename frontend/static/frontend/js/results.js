// The results page: one day and one outcome, shown on the map and the curve together.

import { keepView, readView } from "./address.js";
import { Curve } from "./curve.js";
import { element } from "./dom.js";
import { dayLabel, formatNumber } from "./format.js";
import { OutbreakMap } from "./outbreak-map.js";
import { OUTCOMES } from "./outcomes.js";
import { Player } from "./player.js";
import { Ranking } from "./ranking.js";

const byId = (id) => document.getElementById(id);
const settings = JSON.parse(byId("viewer-settings").textContent);
const view = readView(location.search, settings.days);
const answers = new Map();

async function load(path) {
  if (!answers.has(path)) {
    const response = await fetch(settings.api + path);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    answers.set(path, await response.json());
  }
  return answers.get(path);
}

function report(error) {
  byId("trouble").textContent = `The results could not be loaded (${error.message}). Reload the page.`;
  byId("trouble").hidden = false;
}

function makeView(geography) {
  if (settings.view === "map") return new OutbreakMap(byId("map"), byId("legend"), geography, settings.tiles);
  return settings.view ? new Ranking(byId("ranking"), geography) : null;
}

async function start() {
  const [{ curves }, geography] = await Promise.all([load("results/"), load("geography/")]);
  const map = makeView(geography);
  const levels = byId("level");
  const player = new Player(byId("day"), byId("play"), showDay);
  const curve = new Curve(byId("curve"), settings.startDate, (day) => player.seek(day));
  const chooser = byId("outcome");

  function showDay(day) {
    view.day = day;
    map?.setDay(day);
    curve.setDay(day);
    const { median, low, high } = curves[view.outcome];
    const range = low[day] === high[day] ? "" : `${formatNumber(Math.round(low[day]))} to ${formatNumber(Math.round(high[day]))}`;
    byId("reading").replaceChildren(element("strong", formatNumber(median[day])), " ", range);
    byId("today").textContent = dayLabel(settings.startDate, day);
    byId("day").setAttribute("aria-valuetext", byId("today").textContent);
    keepView(view);
  }

  async function showOutcome(outcome) {
    const { label, series } = OUTCOMES[outcome];
    const sums = map && (await load(`${settings.view === "places" ? "places" : "areas"}/?series=${series}`));
    if (chooser.value !== outcome) return; // another was chosen while this one loaded
    Object.assign(view, { outcome, level: levels.value });
    map?.setOutcome(OUTCOMES[outcome], sums, view.level);
    curve.setOutcome(label, curves[outcome]);
    byId("curve-title").textContent = `${label}, whole region`;
    showDay(player.day);
  }

  chooser.append(...Object.entries(OUTCOMES).map(([key, { label }]) => new Option(label, key)));
  chooser.value = view.outcome;
  levels.hidden = geography.groups.features.length < 2;
  levels.value = levels.hidden ? "areas" : view.level;
  for (const select of [chooser, levels]) select.addEventListener("change", () => showOutcome(chooser.value).catch(report));
  const { median } = curves.infectious;
  // Open while the outbreak is rising, when the map shows best where it comes from.
  const peak = Math.max(...median);
  byId("day").value = view.day ?? median.findIndex((count) => count >= peak / 5);
  await showOutcome(view.outcome);
  for (const control of [byId("day"), byId("play"), chooser]) control.disabled = false;
  byId("viewer").removeAttribute("aria-busy");
}

start().catch(report);
