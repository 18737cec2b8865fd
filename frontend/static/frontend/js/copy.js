// Copy buttons. Where the browser allows no copying, the text is left selected.

for (const button of document.querySelectorAll("[data-copies]")) {
  const input = document.getElementById(button.dataset.copies);
  const said = document.getElementById(`${input.id}-said`);
  input.addEventListener("focus", () => input.select());
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(input.value);
      said.textContent = "Copied.";
    } catch {
      input.focus();
      said.textContent = "It is selected. Copy it with Ctrl+C, or ⌘C on a Mac.";
    }
  });
}
