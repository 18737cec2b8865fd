// In place of a map: the places, or areas, where an outcome is highest on each day.

import { classed, element } from "./dom.js";
import { formatNumber } from "./format.js";
import { areaValues } from "./outcomes.js";

const ROWS = 15;

export class Ranking {
  #container;
  #areas;
  #title;
  #units;
  #counts;
  #most;
  #note = classed("key", element("p"));

  constructor(container, geography) {
    this.#container = container;
    this.#areas = geography.areas.features.map((area) => area.properties);
  }

  setOutcome({ label, cumulative }, series) {
    this.#units = series.places ?? this.#areas;
    this.#counts = areaValues(series, this.#units.map((unit) => unit.people), cumulative).counts;
    this.#most = Math.max(...this.#counts.map((row) => Math.max(...row))) || 1;
    this.#note.textContent = series.is_expected ? "Expected numbers." : series.replicates > 1 ? "Means over replicates." : "One outbreak.";
    const some = this.#units.length > ROWS ? `the top ${ROWS} of ${formatNumber(this.#units.length)}` : "by";
    this.#title = `${label}, ${some} ${series.places ? "place" : "area"}${this.#units.length > ROWS ? "s" : ""}`;
  }

  setDay(day) {
    const rows = this.#units.map((unit, position) => ({ ...unit, count: this.#counts[position][day] }));
    const items = rows.sort((a, b) => b.count - a.count).slice(0, ROWS).map(({ name, people, count }) => {
      const bar = element("i");
      bar.style.width = `${(100 * count) / this.#most}%`;
      return element("li", element("span", name), bar, element("span", `${formatNumber(count)} of ${formatNumber(people)}`));
    });
    this.#container.replaceChildren(element("h2", this.#title), element("ol", ...items), this.#note);
  }
}
