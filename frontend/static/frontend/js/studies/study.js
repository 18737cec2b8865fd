// A study's chart. Choosing a point on it says what that is, and offers it as a draft.

import { byId, element, svg } from "../dom.js";
import { drawFrontier } from "./frontier.js";
import { drawHeatMap, legendOf } from "./heat-map.js";
import { drawCurve } from "./sweep-curve.js";

const DRAW = { curve: drawCurve, "heat-map": drawHeatMap, frontier: drawFrontier };
const chart = JSON.parse(byId("chart-data").textContent);
const plot = byId("plot");
const byNumber = new Map(chart.points.map((each) => [String(each.point), each]));
let chosen = String(chart.chosen);

function draw() {
  const { clientWidth: width, clientHeight: height } = plot;
  plot.replaceChildren(svg("svg", { width, height, role: "img", "aria-label": chart.about }, ...DRAW[chart.form](chart, width, height)));
  choose(chosen);
}

function choose(number) {
  chosen = number;
  for (const mark of plot.querySelectorAll("[data-point]")) mark.classList.toggle("picked", mark.dataset.point === number);
  const { name, lines, figures } = byNumber.get(number);
  byId("point-name").textContent = name;
  byId("point-lines").replaceChildren(...lines.map((line) => element("li", line)));
  byId("point-figures").replaceChildren(
    ...figures.map(([label, [figure, range]]) => element("div", element("dt", label), element("dd", element("strong", figure), " ", range))),
  );
  byId("open-point")?.setAttribute("value", number);
}

/** Where points crowd, their targets overlap, and the nearest is meant. */
function nearest({ clientX, clientY }) {
  const marks = document.elementsFromPoint(clientX, clientY).flatMap((each) => each.closest("[data-point]") ?? []);
  const distance = (mark) => {
    const { x, y, width, height } = mark.lastElementChild.getBoundingClientRect();
    return Math.hypot(x + width / 2 - clientX, y + height / 2 - clientY);
  };
  return marks.sort((a, b) => distance(a) - distance(b))[0];
}

plot.addEventListener("click", (event) => choose(nearest(event)?.dataset.point ?? chosen));
new ResizeObserver(draw).observe(plot);
if (chart.form === "heat-map") byId("heat-legend").append(legendOf(chart));
