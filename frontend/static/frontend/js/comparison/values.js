// Every plan's values by area and day, and their colours, which are fixed over plans and days.

import { areaValues, grouped } from "../outcomes.js";
import { colourScale, differenceScale } from "../scale.js";

/** `rows[plan][unit][day]`, NaN where nobody lives. `units` are areas or their groups. */
export function planValues({ plans }, { areas, groups }, { cumulative }, { level, scale }) {
  const each = plans.map(({ sums, people, replicates }) => {
    const own = areas.map((area, n) => ({ ...area, people: people[n] }));
    const { units, sums: totals } = level === "groups" ? grouped(own, sums, groups) : { units: own, sums };
    const { counts, rates } = areaValues({ sums: totals, replicates }, units.map((unit) => unit.people), cumulative);
    return { units, rows: scale === "rate" ? rates : counts.map((row, n) => (units[n].people ? row : row.fill(NaN))) };
  });
  const rows = each.map((plan) => plan.rows);
  const isWhole = scale === "count" && plans.every(({ replicates }) => replicates === 1);
  const largestGap = (row, unit) => row.reduce((most, value, day) => Math.max(most, Math.abs(value - rows[0][unit][day])), 0);
  return {
    units: each[0].units,
    rows,
    sizes: colourScale(rows.flat().map((row) => Math.max(...row)), undefined, isWhole),
    differences: differenceScale(rows.slice(1).flatMap((plan) => plan.map(largestGap))),
  };
}
