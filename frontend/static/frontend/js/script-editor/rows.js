// Adding, moving and removing rows. The form sends them in the order in which they stand.

let lastNumber = 10000; // above any position, so that a new row is never taken for a saved one

export function add(button) {
  const numbers = [...document.querySelectorAll(".script-row")].map((row) => Number(row.dataset.number));
  lastNumber = Math.max(lastNumber, ...numbers) + 1;
  const list = button.closest(".script-list").querySelector("ol");
  list.insertAdjacentHTML("beforeend", button.nextElementSibling.innerHTML.replaceAll("__row__", lastNumber));
  list.lastElementChild.querySelector("input[type=text], textarea").focus();
}

function move(button, isUp) {
  const row = button.closest(".script-row");
  const movable = [...row.parentElement.querySelectorAll(".script-row:has(.row-tools)")];
  const other = movable[movable.indexOf(row) + (isUp ? -1 : 1)];
  other?.[isUp ? "before" : "after"](row);
  button.focus();
}

export const up = (button) => move(button, true);
export const down = (button) => move(button, false);

export function remove(button) {
  const row = button.closest(".script-row");
  const trace = Object.assign(document.createElement("li"), { className: "removed" });
  const undo = Object.assign(document.createElement("button"), { type: "button", className: "quiet", textContent: "Undo" });
  const title = row.querySelector("[name$=-title], [name$=-name]")?.value;
  trace.append(title ? `Removed “${title}”.` : `Removed the ${row.dataset.noun}.`, undo);
  undo.addEventListener("click", () => {
    trace.replaceWith(row);
    button.focus();
    row.dispatchEvent(new Event("input", { bubbles: true }));
  });
  row.replaceWith(trace);
  undo.focus();
}
