// What each plan's response costs, against its outcome.

import { svg } from "../dom.js";
import { dot, LETTER, makeFrame, text } from "./frame.js";

export function drawFrontier({ label, points, budget }, width, height) {
  const ends = (axis) => points.flatMap((plan) => [plan[axis].low, plan[axis].high]);
  const costs = ends("x");
  // A budget far beyond every plan would squeeze them all into a corner.
  const showsBudget = budget !== null && budget <= 2 * Math.max(...costs);
  const frame = makeFrame(width, height, { label, values: showsBudget ? [...costs, budget] : costs }, ends("y"));
  const { x, y, top, foot, right } = frame;
  const name = (across, up, words, className) => {
    const fits = across + 14 + LETTER * words.length < width;
    return text(across + (fits ? 12 : -12), Math.max(top + 12, up - 9), fits ? "start" : "end", words, `name ${className}`);
  };
  const intervals = (plan) => [
    svg("line", { class: "range", x1: x(plan.x.low), x2: x(plan.x.high), y1: y(plan.y.mean), y2: y(plan.y.mean) }),
    svg("line", { class: "range", x1: x(plan.x.mean), x2: x(plan.x.mean), y1: y(plan.y.low), y2: y(plan.y.high) }),
  ];
  const mark = (plan, className) => dot(plan, x(plan.x.mean), y(plan.y.mean), className, ...(plan.is_finalist ? intervals(plan) : []));
  const frontier = points.filter((plan) => plan.on_frontier).sort((a, b) => a.x.mean - b.x.mean);
  const best = points.filter((plan) => plan.is_best);
  const none = points.find((plan) => plan.point === 0);
  return [
    ...(showsBudget ? [svg("rect", { class: "beyond", x: x(budget), y: top, width: Math.max(0, right - x(budget)), height: foot - top })] : []),
    ...frame.axes,
    ...(showsBudget ? [svg("line", { class: "limit", x1: x(budget), x2: x(budget), y1: top, y2: foot }), name(x(budget), top, "Budget", "of-budget")] : []),
    svg("path", { class: "edge", d: frontier.map((plan, n) => `${n ? "L" : "M"}${x(plan.x.mean)},${y(plan.y.mean)}`).join("") }),
    ...points.filter((plan) => !plan.is_finalist).map((plan) => mark(plan, "rough")),
    ...points.filter((plan) => plan.is_finalist && !plan.is_best).map((plan) => mark(plan, plan === none ? "none" : "solid")),
    ...best.flatMap((plan) => [mark(plan, "solid best"), name(x(plan.x.mean), y(plan.y.mean) - 2, "Best", "of-best")]),
    name(x(none.x.mean) + 4, y(none.y.mean) + 13, "No response", ""),
  ];
}
