// What the map and the curve can show, and its values by area.

export const OUTCOMES = {
  infectious: { label: "People infectious", series: "infectious" },
  new_infections: { label: "New infections", series: "new_infections" },
  infections: { label: "Infections so far", series: "new_infections", cumulative: true },
  ill: { label: "People ill", series: "ill" },
  new_reported: { label: "Reported cases", series: "new_reported" },
  admissions: { label: "Admissions", series: "admissions" },
  ward: { label: "Ward beds in use", series: "ward" },
  intensive_care: { label: "In intensive care", series: "intensive_care" },
  dead: { label: "Deaths so far", series: "dead" },
  absent_from_school: { label: "Absent from school", series: "absent_from_school" },
  absent_from_work: { label: "Absent from work", series: "absent_from_work" },
  doses: { label: "Vaccine doses", series: "doses" },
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

/** The areas' people and sums added up by group, so that a group's rate weighs each area by its size. */
export function grouped(areas, sums, groups) {
  const units = groups.map(({ name }) => ({ name, people: 0 }));
  const totals = groups.map(() => new Float64Array(sums[0].length));
  const positionOf = new Map(groups.map(({ name }, position) => [name, position]));
  areas.forEach(({ group, people }, area) => {
    const position = positionOf.get(group);
    units[position].people += people;
    sums[area].forEach((sum, day) => (totals[position][day] += sum));
  });
  return { units, sums: totals };
}
