// A block of cells, pasted from a spreadsheet into the age table.

const cellsOf = (row) => [...row.querySelectorAll("input")];
const bandOf = (row) => Number(cellsOf(row)[0].name.match(/\d+/)[0]);

/** Its rows, without a header. */
function blockIn(text) {
  const rows = text.replace(/[\r\n]+$/, "").split(/\r\n?|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
  const isHeader = rows.length > 1 && rows[0].some((cell) => /^\p{L}/u.test(cell) && !/^(under|normal|lognormal|uniform|beta|gamma) \d/i.test(cell));
  return rows.slice(isHeader ? 1 : 0);
}

/** The first age of a band such as 5-17, 65+ or "Under 5". */
const firstAge = (cell) => (/^(under|<)/i.test(cell) ? "0" : (cell.match(/^(\d+)(\s*(\+|[-–—]\s*\d+|to\b|and\b|years\b).*)?$/)?.[1] ?? cell));

function addRow(body) {
  const last = body.lastElementChild;
  const [row, number] = [last.cloneNode(true), Math.max(...[...body.rows].map(bandOf)) + 1];
  row.querySelector("button")?.remove(); // it comes back when the form is next drawn
  for (const cell of cellsOf(row)) {
    cell.name = cell.name.replace(/\d+/, number);
    cell.id = `id_${cell.name}`;
    cell.ariaLabel = cell.ariaLabel.replace(/\d+$/, body.rows.length + 1);
  }
  body.append(row);
}

/** With ages in it, the block gives the bands from there down. Otherwise it must fit those there are. */
export function pasteIntoAgeTable(event) {
  const { target } = event;
  const body = target.closest("table.ages tbody");
  const text = event.clipboardData.getData("text/plain");
  if (!body || !/[\t\n\r]/.test(text.trim())) return;
  event.preventDefault();
  const [block, top] = [blockIn(text), target.closest("tr").sectionRowIndex];
  const left = cellsOf(body.rows[top]).indexOf(target);
  const fits = left + Math.max(...block.map((row) => row.length)) <= cellsOf(body.rows[top]).length && top + block.length <= (left ? body.rows.length : 100);
  const said = document.getElementById("pasted");
  said.textContent = fits ? "" : "That block does not fit the table, so nothing was pasted. Paste it further up or left, or with its ages under “From age”.";
  if (!fits) return;
  while (body.rows.length < top + block.length) addRow(body);
  while (!left && body.rows.length > top + block.length) body.lastElementChild.remove();
  block.forEach((row, down) => row.forEach((cell, across) => (cellsOf(body.rows[top + down])[left + across].value = left + across ? cell : firstAge(cell))));
  target.form.elements.bands.value = [...body.rows].map(bandOf).join(" ");
  target.dispatchEvent(new Event("input", { bubbles: true }));
}
