// Two values, with the outcome as each cell's colour.

import { classed, element, svg } from "../dom.js";
import { LETTER, roundSteps, shortened, text, writerFor } from "./frame.js";

// Light to dark, so the order survives any kind of colour blindness.
const RAMP = ["#fff3c9", "#fedd8c", "#fdb659", "#f58638", "#c9431d", "#9c1f22", "#5e0f20"];
const FIRST_DARK = 4;
const MARGIN = { top: 26, bottom: 48 };

/** Equal classes between the lowest and highest means, whose differences are the point of it. */
function classesOf(points) {
  const edges = roundSteps(points.map(({ y }) => y.mean), RAMP.length - 1);
  const count = edges.length - 1;
  const shade = (n) => Math.round((n * (RAMP.length - 1)) / Math.max(1, count - 1));
  const write = writerFor(edges);
  return {
    shadeOf: (value) => shade(Math.max(0, Math.min(count - 1, edges.findLastIndex((edge) => value >= edge)))),
    legend: edges.slice(1).map((high, n) => ({ colour: RAMP[shade(n)], label: `${write(edges[n])} to ${write(high)}` })),
  };
}

export function legendOf({ points }) {
  const items = classesOf(points).legend.map(({ colour, label }) => {
    const swatch = element("i");
    swatch.style.background = colour;
    return element("li", swatch, label);
  });
  return classed("classes", element("ul", ...items));
}

export function drawHeatMap({ axes: [across, up], points }, width, height) {
  const longest = (names) => LETTER * Math.max(...names.map((name) => name.length));
  const left = 12 + Math.min(width / 4, longest(up.names));
  const foot = height - MARGIN.bottom;
  const cell = { width: (width - left) / across.names.length, height: (foot - MARGIN.top) / up.names.length };
  const x = (column) => left + column * cell.width;
  const y = (row) => foot - row * cell.height;
  const { shadeOf } = classesOf(points);
  const hasRoom = cell.height > 18 && cell.width > longest(points.map(({ figure }) => figure)) + 4;
  const cells = points.map(({ point, figure, y: { mean } }, n) => {
    const [column, row, shade] = [Math.floor(n / up.names.length), n % up.names.length, shadeOf(mean)];
    const box = svg("rect", { x: x(column) + 1, y: y(row + 1) + 1, width: Math.max(1, cell.width - 2), height: Math.max(1, cell.height - 2), fill: RAMP[shade] });
    const words = hasRoom ? text(x(column + 0.5), y(row + 0.5) + 4, "middle", figure, shade < FIRST_DARK ? "on-light" : "on-dark") : "";
    return svg("g", { class: "cell", "data-point": point }, box, words);
  });
  const everyColumn = Math.ceil(Math.min(90, longest(across.names) + 8) / cell.width);
  const everyRow = Math.ceil(16 / cell.height);
  return [
    text(0, 14, "start", shortened(up.label, width), "axis-name"),
    ...up.names.flatMap((name, n) => (n % everyRow ? [] : text(left - 8, y(n + 0.5) + 4, "end", shortened(name, left)))),
    ...across.names.flatMap((name, n) => (n % everyColumn ? [] : text(x(n + 0.5), foot + 19, "middle", shortened(name, everyColumn * cell.width)))),
    text(width / 2, height - 6, "middle", shortened(across.label, width), "axis-name"),
    ...cells,
  ];
}
