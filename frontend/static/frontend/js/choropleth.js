// The map. Its shapes are made once, and each day only recolours those that changed.

import { element } from "./dom.js";
import { formatNumber } from "./format.js";
import { colourScale } from "./scale.js";

const { L } = window;

export class Choropleth {
  #shapes;
  #legend;
  #values;
  #scale;
  #day = 0;
  #hovered;

  constructor(container, legend, geography, tiles) {
    this.#legend = legend;
    const map = L.map(container, { preferCanvas: true, zoomSnap: 0.1, scrollWheelZoom: false, maxZoom: 17 });
    map.attributionControl.setPrefix(false);
    if (tiles.url) L.tileLayer(tiles.url, { attribution: tiles.credit }).addTo(map);
    const style = { color: "#33434c", opacity: 0.28, weight: 0.5, fillOpacity: tiles.url ? 0.75 : 1, fillColor: "#fff" };
    this.#shapes = geography.areas.features.map((feature) => L.GeoJSON.geometryToLayer(feature, { ...style, smoothFactor: 0.4 }));
    const areas = L.featureGroup(this.#shapes);
    const fit = () => map.invalidateSize().fitBounds(areas.getBounds(), { padding: [14, 14], animate: false });
    fit();
    new ResizeObserver(fit).observe(container);
    areas.addTo(map);
    this.#addGroups(map, geography.groups);
    this.#shapes.forEach((shape, area) => {
      shape.bindTooltip(() => this.#describe(area, geography.areas.features[area].properties), { sticky: true });
      shape.on({ tooltipopen: () => (this.#hovered = shape), tooltipclose: () => (this.#hovered = null) });
    });
  }

  setOutcome(label, values) {
    this.#values = values;
    this.#scale = colourScale(values.peaks);
    const rows = this.#scale.legend.map(({ colour, label: text }) => {
      const swatch = element("i");
      swatch.style.background = colour;
      return element("li", swatch, text);
    });
    this.#legend.replaceChildren(element("strong", label), "mean per 100,000", element("ul", ...rows));
  }

  setDay(day) {
    this.#day = day;
    this.#shapes.forEach((shape, area) => {
      const fillColor = this.#scale.colour(this.#values.rates[area][day]);
      if (fillColor !== shape.options.fillColor) shape.setStyle({ fillColor });
    });
    this.#hovered?.getTooltip().update();
  }

  #addGroups(map, groups) {
    L.geoJSON(groups, { interactive: false, style: { color: "#33434c", weight: 1.2, fill: false } }).addTo(map);
    if (groups.features.length > 30) return; // so many names would hide the map
    for (const { name, label } of groups.features.map((feature) => feature.properties)) {
      const icon = L.divIcon({ className: "map-label", html: element("span", name), iconSize: [0, 0] });
      L.marker([label[1], label[0]], { icon, interactive: false, keyboard: false }).addTo(map);
    }
  }

  #describe(area, { name, people }) {
    const title = element("strong", name);
    if (!people || !this.#values) return element("div", title, "No data: nobody lives here");
    const rate = formatNumber(this.#values.rates[area][this.#day]);
    const count = formatNumber(this.#values.counts[area][this.#day]);
    return element("div", title, `${rate} per 100,000`, element("br"), `${count} of ${formatNumber(people)} people`);
  }
}
