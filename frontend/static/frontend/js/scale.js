// Colour classes and axis ticks, in round numbers.

import { formatNumber } from "./format.js";

// Light to dark, so the order survives any kind of colour blindness.
const RAMP = ["#fff3c9", "#fedd8c", "#fdb659", "#f58638", "#dd5127", "#ac2424", "#6b1124"];
const ZERO = "#ffffff";
const MISSING = "#aab3b9";

/** The least of 1, 2 or 5 times a power of ten that is at least `value`. */
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number(([1, 2, 5, 10].find((step) => step * power >= value * 0.999999) * power).toPrecision(1));
}

export function ticks(largest, most) {
  const step = Math.max(1, roundUp(Math.max(largest, 1) / most));
  return Array.from({ length: Math.ceil(Math.max(largest, 1) / step) + 1 }, (_, n) => n * step);
}

/** One scale for a whole run, from each area's highest value, so a colour always means the same. */
export function colourScale(peaks, ramp = RAMP) {
  const reached = peaks.filter((peak) => peak > 0).sort((a, b) => a - b);
  // A few tiny areas can have huge rates, and must not wash out the rest.
  const top = reached[Math.floor(0.9 * (reached.length - 1))] ?? 100;
  const breaks = [0.015, 0.06, 0.2, 0.44, 0.7, 1.1].map((share) => roundish(share * top));
  const edges = [0, ...breaks];
  const label = (low, n) => {
    if (n === 0) return `Under ${formatNumber(edges[1])}`;
    return n + 1 < edges.length ? `${formatNumber(low)} to ${formatNumber(edges[n + 1])}` : `${formatNumber(low)} or more`;
  };
  return {
    colour(value) {
      if (Number.isNaN(value)) return MISSING;
      return value === 0 ? ZERO : ramp[edges.findLastIndex((edge) => value >= edge)];
    },
    legend: [
      ...edges.map((low, n) => ({ colour: ramp[n], label: label(low, n) })).reverse(),
      { colour: ZERO, label: "0" },
      ...(peaks.some(Number.isNaN) ? [{ colour: MISSING, label: "No data" }] : []),
    ],
  };
}

function roundish(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  const step = [1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9].findLast((each) => each * power <= value * 1.000001);
  return Number((step * power).toPrecision(2));
}
