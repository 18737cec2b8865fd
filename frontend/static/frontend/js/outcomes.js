// An outcome's values by area, or by group of areas.

/** Mean counts and rates per 100,000 for each area and day. With no residents the rate is NaN. */
export function areaValues({ sums, replicates }, people, cumulative) {
  const counts = sums.map((row) => {
    let total = 0;
    return Float64Array.from(row, (sum) => (cumulative ? (total += sum) : sum) / replicates);
  });
  const rates = counts.map((row, area) => row.map((count) => (people[area] ? (1e5 * count) / people[area] : NaN)));
  return { counts, rates };
}

/** The first day on which a running total is at least one, or Infinity. */
export function arrivalDay(soFar) {
  const day = soFar.findIndex((count) => count >= 1);
  return day < 0 ? Infinity : day;
}

/** The areas' people and sums added up by group, so that a group's rate weighs each area by its size. */
export function grouped(areas, sums, groups) {
  const units = groups.map(({ name }) => ({ id: name, name: name || "In no group", people: 0 }));
  const totals = groups.map(() => new Float64Array(sums[0].length));
  const positionOf = new Map(groups.map(({ name }, position) => [name, position]));
  areas.forEach(({ group, people }, area) => {
    const position = positionOf.get(group);
    units[position].people += people;
    sums[area].forEach((sum, day) => (totals[position][day] += sum));
  });
  return { units, sums: totals };
}
