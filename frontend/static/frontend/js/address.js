// The view is kept in the address, so that a link reopens what its sender saw.

/** `choices` lists what each key may be, its default first. Anything else is ignored. */
export function readView(search, lastDay, choices) {
  const query = new URLSearchParams(search);
  const day = /^\d+$/.test(query.get("day")) ? Number(query.get("day")) : null;
  const chosen = Object.entries(choices).map(([key, values]) => [key, values.includes(query.get(key)) ? query.get(key) : values[0]]);
  return { day: day !== null && day <= lastDay ? day : null, ...Object.fromEntries(chosen) };
}

export const queryOf = (view) => `?${new URLSearchParams(Object.entries(view).filter(([, value]) => value !== ""))}`;

let pending;

export function keepView(view) {
  // Browsers refuse an address that changes on every frame.
  clearTimeout(pending);
  pending = setTimeout(() => history.replaceState(null, "", queryOf(view)), 150);
}
