// Counts by day, with a key that reads out the values of the day that is pointed at.

import { Curve } from "../curve.js";
import { classed, element } from "../dom.js";
import { dayLabel, formatNumber } from "../format.js";

export class DayChart {
  #curve;
  #key = classed("key", element("p"));
  #chart;
  #picked = Infinity;

  constructor(container, { startDate }) {
    const frame = classed("chart", element("div"));
    container.replaceChildren(frame, this.#key);
    this.#curve = new Curve(frame, startDate, (day) => this.#pick(day));
  }

  /**
   * A chart has a `label` and `lines`, each with a `label`, its `values` from day 0, and perhaps the
   * `name` of a class that sets `--accent`. It may have `bars` in the same form, a `limit` with a
   * `label` and a `value`, a number of last days that are `incomplete`, and a value that its axis
   * reaches `atLeast`. The axes end where the values do. Days after `endOfPlay` are shaded.
   */
  show(chart) {
    const { label, lines, bars, limit, incomplete, atLeast, endOfPlay } = chart;
    const { length } = lines[0].values;
    if (length !== this.#chart?.lines[0].values.length) this.#picked = endOfPlay ?? Infinity;
    this.#chart = chart;
    // Day 0 alone would have no width.
    const layers = lines.map(({ name = "", values }) => ({ name, line: length > 1 ? values : [...values, null] }));
    const lastSure = endOfPlay ?? length - 1 - (incomplete ?? 0);
    const unsure = lines[0].values.map((_, day) => day > lastSure);
    this.#curve.show({ label, layers, bars: bars?.values, limit: limit?.value, unsure, atLeast, isWhole: true });
    this.#pick(this.#picked);
  }

  #pick(picked) {
    const { lines, bars, limit, incomplete, startDate } = this.#chart;
    const day = Math.min((this.#picked = picked), lines[0].values.length - 1);
    const key = (name, ...text) => classed(name, element("span", ...text));
    const reading = (kind, { name = "", label, values }) => key(`${kind} ${name}`, `${label} `, element("strong", formatNumber(values[day])));
    this.#curve.setDay(day);
    this.#key.replaceChildren(
      key("bare", dayLabel(startDate, day)),
      ...(bars ? [reading("column", bars)] : []),
      ...lines.map((line) => reading("line", line)),
      ...(limit ? [key("limit", limit.label)] : []),
      ...(incomplete ? [key("unsure", "Incomplete: recent cases are not all reported")] : []),
    );
  }
}
