// The view is kept in the address, so that a link reopens what its sender saw.

import { OUTCOMES } from "./outcomes.js";

export function readView(search, lastDay) {
  const query = new URLSearchParams(search);
  const day = /^\d+$/.test(query.get("day")) ? Number(query.get("day")) : null;
  return {
    day: day !== null && day <= lastDay ? day : null,
    outcome: Object.hasOwn(OUTCOMES, query.get("outcome")) ? query.get("outcome") : "infectious",
    level: query.get("level") === "groups" ? "groups" : "areas",
  };
}

let pending;

export function keepView(view) {
  // Browsers refuse an address that changes on every frame.
  clearTimeout(pending);
  pending = setTimeout(() => history.replaceState(null, "", `?${new URLSearchParams(view)}`), 150);
}
