// An outcome on the map, day by day, by area or by group of areas.

import { Choropleth } from "./choropleth.js";
import { formatNumber } from "./format.js";
import { areaValues, grouped } from "./outcomes.js";
import { colourScale } from "./scale.js";

export class OutbreakMap {
  #geography;
  #map;
  #units;
  #values;
  #scale;
  #day = 0;

  constructor(container, legend, geography, tiles) {
    this.#geography = geography;
    this.#map = new Choropleth(container, legend, geography, tiles, (position) => this.#describe(position));
  }

  setOutcome({ label, cumulative }, series, level) {
    const [areas, groups] = ["areas", "groups"].map((name) => this.#geography[name].features.map((each) => each.properties));
    const { units, sums } = level === "groups" ? grouped(areas, series.sums, groups) : { units: areas, sums: series.sums };
    this.#units = units;
    this.#values = areaValues({ ...series, sums }, units.map((unit) => unit.people), cumulative);
    this.#scale = colourScale(this.#values.peaks);
    this.#map.setLevel(level);
    this.#map.setLegend(label, "mean per 100,000", this.#scale.legend);
  }

  setDay(day) {
    this.#day = day;
    this.#map.paint((position) => this.#scale.colour(this.#values.rates[position][day]));
  }

  #describe(position) {
    if (!this.#values) return ["Loading"];
    const { name, people } = this.#units[position];
    if (!people) return [name, "No data: nobody lives here"];
    const [rate, count] = [this.#values.rates, this.#values.counts].map((rows) => formatNumber(rows[position][this.#day]));
    return [name || "In no group", `${rate} per 100,000`, `${count} of ${formatNumber(people)} people`];
  }
}
