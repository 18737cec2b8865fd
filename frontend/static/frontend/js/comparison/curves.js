// Every plan's curve on one chart, for the region or one area, and their values on the day.

import { Curve } from "../curve.js";
import { byId, element } from "../dom.js";
import { dateOf, formatNumber } from "../format.js";

const whole = (value) => formatNumber(Math.round(value));

export class PlanCurves {
  #results;
  #curve;
  #reading;

  constructor(results, { startDate, firstDay }, onPick) {
    this.#results = results;
    // The chart's day 0 is the first day in common.
    const shifted = startDate && dateOf(startDate, firstDay + 1).toISOString().slice(0, 10);
    this.#curve = new Curve(byId("curve"), shifted, onPick);
  }

  /** With an `area`, its curves in place of the region's. */
  setOutcome({ key, label }, area) {
    const title = `${label}, ${area?.name ?? "whole region"}`;
    const { layers, about } = area ? this.#ofArea(area) : this.#ofRegion(key);
    this.#curve.show({ label: `${title}, by day, for each plan`, layers: layers.map((layer, plan) => ({ ...layer, name: `plan-${plan}` })) });
    byId("curve-title").textContent = title;
    byId("curve-key").textContent = about;
    byId("whole-region").hidden = !area;
  }

  setDay(day) {
    document.querySelectorAll("[data-reading]").forEach((cell, plan) => {
      const [figure, remark] = this.#reading(plan, day);
      cell.replaceChildren(element("strong", figure), " ", remark);
    });
    this.#curve.setDay(day);
  }

  #ofRegion(key) {
    const curves = this.#results.curves[key];
    this.#reading = (plan, day) => {
      const [low, median, high] = ["low", "median", "high"].map((name) => whole(curves[plan][name][day]));
      return [median, low === high ? "" : `${low} to ${high}`];
    };
    const hasBands = this.#results.summary.plans.some(({ replicates }) => replicates > 1);
    return {
      layers: curves.map((bands) => ({ line: bands.median, bands })),
      about: hasBands ? "Lines are medians, and bands hold 95% of replicates." : "One replicate each, so chance is not shown.",
    };
  }

  #ofArea({ lines, unit }) {
    const layers = lines.map((line) => ({ line: Array.from(line, (value) => (Number.isNaN(value) ? null : value)) }));
    this.#reading = (plan, day) => (layers[plan].line[day] === null ? ["No data", "nobody lives here"] : [formatNumber(lines[plan][day]), unit]);
    return { layers, about: "Lines are means of replicates." };
  }
}
