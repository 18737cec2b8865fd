// The epidemic curve, with its bands and a cursor that can be dragged.

import { svg } from "./dom.js";
import { dateOf, formatNumber, shortDate } from "./format.js";
import { ticks } from "./scale.js";

const MARGIN = { top: 10, right: 18, bottom: 26 };

export class Curve {
  #container;
  #startDate;
  #series;
  #label;
  #day = 0;
  #frame;
  #cursor;

  constructor(container, startDate, onPick) {
    this.#container = container;
    this.#startDate = startDate;
    new ResizeObserver(() => this.#draw()).observe(container);
    const pick = (event) => {
      if (event.buttons === 1 && this.#frame) onPick(this.#frame.dayAt(event.clientX - container.getBoundingClientRect().left));
    };
    container.addEventListener("pointerdown", pick);
    container.addEventListener("pointermove", pick);
  }

  setOutcome(label, series) {
    this.#label = label;
    this.#series = series;
    this.#draw();
  }

  setDay(day) {
    this.#day = day;
    this.#cursor.setAttribute("transform", `translate(${this.#frame.x(day)})`);
    this.#cursor.lastChild.setAttribute("cy", this.#frame.y(this.#series.median[day]));
  }

  #draw() {
    if (!this.#series) return;
    const { clientWidth: width, clientHeight: height } = this.#container;
    const { low, lower_quartile, median, upper_quartile, high } = this.#series;
    const frame = (this.#frame = makeFrame(width, height, median.length - 1, Math.max(...high)));
    const points = (values) => values.map((value, day) => `${frame.x(day).toFixed(1)},${frame.y(value).toFixed(1)}`);
    const band = (name, below, above) => svg("polygon", { class: name, points: [...points(above), ...points(below).reverse()].join(" ") });
    this.#cursor = svg("g", { class: "cursor" }, svg("line", { y1: MARGIN.top, y2: frame.y(0) }), svg("circle", { r: 5 }));
    this.#container.replaceChildren(
      svg(
        "svg",
        { width, height, role: "img", "aria-label": `${this.#label} by day, with the range over replicates` },
        ...this.#axes(frame),
        band("outer", low, high),
        band("inner", lower_quartile, upper_quartile),
        svg("polyline", { class: "median", points: points(median).join(" ") }),
        this.#cursor,
      ),
    );
    this.setDay(this.#day);
  }

  #axes({ x, y, levels, lastDay }) {
    const days = ticks(lastDay, Math.max(2, (x(lastDay) - x(0)) / 70)).filter((day) => day <= lastDay);
    // Day 0 has no date of its own, so a dated axis starts at day 1.
    const marks = this.#startDate ? days.map((day) => day + 1).filter((day) => day <= lastDay) : days;
    const name = (day) => (this.#startDate ? shortDate(dateOf(this.#startDate, day)) : `Day ${day}`);
    return [
      ...levels.flatMap((level) => [
        svg("line", { class: "grid", x1: x(0), x2: x(lastDay), y1: y(level), y2: y(level) }),
        svg("text", { x: x(0) - 8, y: y(level) + 4, "text-anchor": "end" }, formatNumber(level)),
      ]),
      ...marks.map((day) => svg("text", { x: x(day), y: y(0) + 19, "text-anchor": "middle" }, name(day))),
    ];
  }
}

function makeFrame(width, height, lastDay, largest) {
  const levels = ticks(largest, 6);
  const left = 14 + 7 * formatNumber(levels.at(-1)).length;
  const perDay = (width - left - MARGIN.right) / lastDay;
  return {
    levels,
    lastDay,
    x: (day) => left + day * perDay,
    y: (value) => MARGIN.top + (height - MARGIN.top - MARGIN.bottom) * (1 - value / levels.at(-1)),
    dayAt: (x) => Math.max(0, Math.min(lastDay, Math.round((x - left) / perDay))),
  };
}
