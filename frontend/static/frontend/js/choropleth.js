// The map. Its shapes are made once, and each change only recolours those that differ.

import { element } from "./dom.js";

const { L } = window;
const EDGE = "#33434c";
const MARKERS = {
  school: { label: "School", colour: "#1b4b91", radius: 2.5 },
  "care home": { label: "Care home", colour: "#7a3fa0", radius: 3.5 },
  hospital: { label: "Hospital", colour: "#c4261c", radius: 6 },
};

export class Choropleth {
  #map;
  #legend;
  #levels = {};
  #shown;
  #hovered;
  #markerRows = [];

  /** `describe(position)` gives the lines of a tooltip, the first being its title. */
  constructor(container, legend, geography, tiles, describe) {
    this.#legend = legend;
    const map = (this.#map = L.map(container, { preferCanvas: true, zoomSnap: 0.1, scrollWheelZoom: false, maxZoom: 17 }));
    map.attributionControl.setPrefix(false);
    if (tiles.url) L.tileLayer(tiles.url, { attribution: tiles.credit }).addTo(map);
    const style = { color: EDGE, opacity: 0.28, weight: 0.5, fillOpacity: tiles.url ? 0.75 : 1, fillColor: "#fff", smoothFactor: 0.4 };
    for (const level of ["areas", "groups"]) {
      this.#levels[level] = geography[level].features.map((feature, position) =>
        L.GeoJSON.geometryToLayer(feature, style)
          .bindTooltip(() => tooltip(describe(position)), { sticky: true })
          .on({ tooltipopen: (event) => (this.#hovered = event.tooltip), tooltipclose: () => (this.#hovered = null) }),
      );
    }
    const bounds = L.featureGroup(this.#levels.areas).getBounds();
    const fit = () => map.invalidateSize().fitBounds(bounds, { padding: [14, 14], animate: false });
    fit();
    new ResizeObserver(fit).observe(container);
    this.#addOutlines(geography.groups);
    this.setLevel("areas");
  }

  setLevel(level) {
    if (this.#shown === this.#levels[level]) return;
    this.#shown?.forEach((shape) => shape.remove());
    this.#shown = this.#levels[level];
    this.#shown.forEach((shape) => shape.addTo(this.#map).bringToBack());
  }

  setLegend(title, unit, rows) {
    const items = rows.map(({ colour, label }) => legendRow(colour, label));
    this.#legend.replaceChildren(element("strong", title), unit, element("ul", ...items, ...this.#markerRows));
  }

  paint(colourAt) {
    this.#shown.forEach((shape, position) => {
      const fillColor = colourAt(position);
      if (fillColor !== shape.options.fillColor) shape.setStyle({ fillColor });
    });
    this.#hovered?.update();
  }

  addPlaces(places) {
    for (const [kind, { label, colour, radius }] of Object.entries(MARKERS)) {
      const ofKind = places.features.filter((place) => place.properties.kind === kind);
      for (const { geometry, properties } of ofKind) {
        L.circleMarker(geometry.coordinates.toReversed(), { radius, color: "#fff", weight: 0.8, fillColor: colour, fillOpacity: 1 })
          .bindTooltip(() => tooltip([properties.name, `${properties.members.toLocaleString("en")} people`]))
          .addTo(this.#map);
      }
      if (ofKind.length) this.#markerRows.push(legendRow(colour, label, "place"));
    }
  }

  #addOutlines(groups) {
    L.geoJSON(groups, { interactive: false, style: { color: EDGE, weight: 1.2, fill: false } }).addTo(this.#map);
    if (groups.features.length > 12) return; // so many names would hide the map
    for (const { name, label } of groups.features.map((feature) => feature.properties)) {
      const icon = L.divIcon({ className: "map-label", html: element("span", name), iconSize: [0, 0] });
      L.marker(label.toReversed(), { icon, interactive: false, keyboard: false }).addTo(this.#map);
    }
  }
}

const tooltip = ([title, ...lines]) => element("div", element("strong", title), ...lines.map((line) => element("div", line)));

function legendRow(colour, label, className = "") {
  const swatch = Object.assign(element("i"), { className });
  swatch.style.background = colour;
  return element("li", swatch, label);
}
