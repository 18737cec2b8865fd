// Draws each element that describes a chart or a map in `data-figure`, and again when that changes.

import { classed, element } from "../dom.js";
import { CaseMaps } from "./case-maps.js";
import { DayChart } from "./day-chart.js";
import { PrintedMap } from "./printed-map.js";

const KINDS = { chart: DayChart, map: CaseMaps, "printed-map": PrintedMap };
const RETRY_MS = 3000;
const drawn = new WeakMap();
const geographies = new Map();

/** Asked for once, however many maps there are. */
export function geographyAt(address) {
  const ask = async () => {
    try {
      const response = await fetch(address);
      if (!response.ok) throw new Error(`the server answered ${response.status}`);
      return await response.json();
    } catch (error) {
      geographies.delete(address);
      throw error;
    }
  };
  if (!geographies.has(address)) geographies.set(address, ask());
  return geographies.get(address);
}

export const drawFigures = () => Promise.all(Array.from(document.querySelectorAll("[data-figure]"), draw));

async function draw(container) {
  const address = JSON.parse(container.dataset.figure).geography;
  const geography = address && (await geographyAt(address).catch(() => null));
  if (geography === null) {
    container.replaceChildren(classed("muted", element("p", "The map has not loaded yet. Trying again…")));
    setTimeout(() => container.isConnected && draw(container), RETRY_MS);
    return;
  }
  const { figure: text, kind } = container.dataset; // it may have changed meanwhile
  if (!container.isConnected || drawn.get(container)?.text === text) return;
  const described = JSON.parse(text);
  const figure = drawn.get(container)?.figure ?? new KINDS[kind](container, described, geography);
  drawn.set(container, { figure, text });
  figure.show(described);
}
