// What the map and the curve can show, and its values by area.

export const OUTCOMES = {
  infectious: { label: "People infectious", series: "infectious" },
  new_infections: { label: "New infections", series: "new_infections" },
  infections: { label: "Infections so far", series: "new_infections", cumulative: true },
};

/** Mean counts and rates per 100,000 for each area and day. With no residents the rate is NaN. */
export function areaValues({ sums, replicates }, people, cumulative) {
  const counts = sums.map((row) => {
    let total = 0;
    return Float64Array.from(row, (sum) => (cumulative ? (total += sum) : sum) / replicates);
  });
  const rates = counts.map((row, area) => row.map((count) => (people[area] ? (1e5 * count) / people[area] : NaN)));
  return { counts, rates, peaks: rates.map((row) => Math.max(...row)) };
}
