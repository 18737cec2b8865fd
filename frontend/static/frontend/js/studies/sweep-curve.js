// One value against the outcome, with the interval of each mean.

import { svg } from "../dom.js";
import { dot, makeFrame } from "./frame.js";

export function drawCurve({ axes: [axis], points }, width, height) {
  const across = { label: axis.label, ...(axis.is_numeric ? { values: axis.values } : { names: axis.names }) };
  const placed = points.map((point, n) => ({ ...point, at: axis.is_numeric ? axis.values[n] : n })).sort((a, b) => a.at - b.at);
  const heights = placed.flatMap(({ y }) => [y.low, y.high]);
  const { x, y, axes } = makeFrame(width, height, across, heights);
  const trace = (part) => placed.map((point) => `${x(point.at)},${y(point.y[part])}`);
  // Names have no order, so nothing joins them.
  const joins = axis.is_numeric
    ? [svg("polygon", { class: "outer", points: [...trace("high"), ...trace("low").reverse()].join(" ") }), svg("path", { class: "median", d: `M${trace("mean").join("L")}` })]
    : placed.map((point) => svg("line", { class: "range", x1: x(point.at), x2: x(point.at), y1: y(point.y.low), y2: y(point.y.high) }));
  return [...axes, ...joins, ...placed.map((point) => dot(point, x(point.at), y(point.y.mean), "solid"))];
}
