// A map for each plan, under one legend, and a map of one plan's difference from the baseline.

import { Choropleth } from "../choropleth.js";
import { byId } from "../dom.js";
import { formatDifference, formatNumber } from "../format.js";
import { planValues } from "./values.js";

export class PlanMaps {
  #properties;
  #names;
  #maps;
  #difference;
  #all;
  #values;
  #madeFor;
  #unit;
  #plan;
  #day = 0;

  /** `onPick` is told the id of the area, or the name of the group, that is clicked. */
  constructor(geography, plans, tiles, onPick) {
    const [areas, groups] = ["areas", "groups"].map((level) => geography[level].features.map((each) => each.properties));
    const pick = (position) => this.#values && onPick(this.units[position].id);
    const map = (container, legend) => new Choropleth(container, byId(legend), geography, tiles, (position) => this.#describe(position), pick);
    this.#properties = { areas, groups };
    this.#names = plans.map(({ name }) => name);
    this.#maps = [...document.querySelectorAll("[data-plan]")].map((container) => map(container, "legend"));
    this.#difference = map(byId("difference"), "difference-legend");
    this.#all = [...this.#maps, this.#difference];
    Choropleth.link(this.#all);
  }

  get units() {
    return this.#values.units;
  }

  setOutcome(outcome, series, view) {
    this.#plan = Number(view.plan);
    byId("difference-of").textContent = this.#names[this.#plan];
    const key = [outcome.key, view.scale, view.level].join();
    if (key === this.#madeFor) return;
    this.#madeFor = key;
    this.#values = planValues(series, this.#properties, outcome, view);
    this.#unit = view.scale === "rate" ? " per 100,000" : "";
    const unit = `${series.plans.some(({ replicates }) => replicates > 1) ? "mean" : ""}${this.#unit || " count"}`;
    for (const map of this.#all) map.setLevel(view.level);
    this.#maps[0].setLegend(outcome.label, unit, this.#values.sizes.legend);
    this.#difference.setLegend(outcome.label, unit, this.#values.differences.legend);
  }

  /** Marks the unit with this id, and returns it with each plan's values. */
  choose(id) {
    const position = id ? this.units.findIndex((unit) => unit.id === id) : -1;
    for (const map of this.#all) map.choose(position);
    return position < 0 ? null : { ...this.units[position], unit: this.#unit, lines: this.#values.rows.map((rows) => rows[position]) };
  }

  setDay(day) {
    const { rows, sizes, differences } = this.#values;
    this.#day = day;
    this.#maps.forEach((map, plan) => map.paint((position) => sizes.colour(rows[plan][position][day])));
    this.#difference.paint((position) => differences.colour(rows[this.#plan][position][day] - rows[0][position][day]));
  }

  #describe(position) {
    if (!this.#values) return ["Loading"];
    const values = this.#values.rows.map((rows) => rows[position][this.#day]);
    const { name } = this.units[position];
    if (values.every(Number.isNaN)) return [name, "No data: nobody lives here"];
    const line = (value, plan) => {
      const gap = plan && !Number.isNaN(values[0]) ? ` (${formatDifference(value - values[0])})` : "";
      return `${this.#names[plan]}: ${Number.isNaN(value) ? "no data" : formatNumber(value) + this.#unit + gap}`;
    };
    return [name, ...values.map(line)];
  }
}
