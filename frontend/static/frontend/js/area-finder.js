// Choosing an area by typing, for those who do not point at the map.

export class AreaFinder {
  #input;
  #units;
  #ids = new Map();

  constructor(input, onPick) {
    this.#input = input;
    input.addEventListener("input", () => input.setCustomValidity(""));
    input.addEventListener("change", () => {
      const id = this.#find(input.value.trim().toLowerCase());
      if (id !== undefined) return onPick(id);
      input.setCustomValidity("No area has this name. Type part of one, and choose from the list.");
      input.reportValidity();
    });
  }

  show(units, chosen) {
    if (units !== this.#units) {
      const uses = new Map();
      for (const { name } of units) uses.set(name, (uses.get(name) ?? 0) + 1);
      const labelOf = ({ id, name }) => (uses.get(name) > 1 ? `${name} (${id})` : name);
      this.#units = units;
      this.#ids = new Map(units.map((unit) => [labelOf(unit), unit.id]));
      this.#input.list.replaceChildren(...[...this.#ids.keys()].map((label) => new Option(label)));
    }
    this.#input.value = [...this.#ids].find(([, id]) => id === chosen?.id)?.[0] ?? "";
    this.#input.setCustomValidity("");
  }

  /** By its whole name or id, or else the first that has the text in its name. */
  #find(text) {
    if (!text) return "";
    const rows = [...this.#ids].map(([label, id]) => ({ id, label: label.toLowerCase() }));
    return (rows.find(({ id, label }) => label === text || id.toLowerCase() === text) ?? rows.find(({ label }) => label.includes(text)))?.id;
  }
}
