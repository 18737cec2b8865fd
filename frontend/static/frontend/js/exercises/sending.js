// Sends each form that has `data-send` to that API route, and says what came of it.
// A field's name is its dotted key. What was typed is cleared only by success.
// Its method is "dialog", so that a press before this has loaded does nothing.

import { byId, classed, element } from "../dom.js";
import { ask } from "./live.js";

const RETRY_MS = 2000;
const NOT_REACHED = [502, 503, 504];
const onces = new WeakMap();

export function sendForms(lookAgain) {
  // The second click of a double click may land on a page that the first has already changed.
  document.addEventListener("click", (event) => event.detail > 1 && event.target.closest("[data-send] button, dialog button") && event.preventDefault());
  // So that news of the last one is not taken for news of this one.
  document.addEventListener("input", ({ target }) => byId(target.form?.dataset.outcome)?.querySelector(".done")?.remove());
  document.addEventListener("submit", async (event) => {
    const { target: form, submitter } = event;
    if (!form.dataset.send) return;
    event.preventDefault();
    if (form.ariaBusy || submitter?.ariaDisabled === "true") return;
    // As it stands now, whatever an update does to it meanwhile. A choice can have its own words.
    const request = { ...form.dataset, ...form.querySelector(":checked[data-done]")?.dataset, body: bodyOf(form) };
    if (request.confirm && !(await isConfirmed(request.confirm, submitter.textContent))) return;
    form.ariaBusy = "true";
    await send(form, request);
    await lookAgain();
    form.ariaBusy = null;
  });
}

async function send(form, { send: address, body, outcome = "outcome", done = "", refused = "" }) {
  const say = (text, kind = "") => byId(outcome).replaceChildren(...(text ? [classed(`notice ${kind}`, element("p", text))] : []));
  const typed = typedIn(form);
  form.querySelectorAll("[aria-invalid]").forEach((field) => field.removeAttribute("aria-invalid"));
  say("");
  let answer = await post(address, body);
  // With `once`, the server logs it once however often it arrives.
  while (body.once && (!answer || NOT_REACHED.includes(answer.status))) {
    say("No answer yet. Keep this page open: your decision is being sent again, and will be logged only once.", "waiting");
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    answer = await post(address, body);
  }
  if (!answer?.content) return say("No answer came, so this may not have been done. Look at the page, and try again if it was not.", "error");
  if (!answer.ok) return say(whyRefused(form, answer, refused), "error");
  onces.delete(form);
  if (typedIn(form) === typed) form.reset();
  say(done, "done");
}

async function post(address, body) {
  const headers = { "Content-Type": "application/json", "X-CSRFToken": byId("live").querySelector("[name=csrfmiddlewaretoken]").value };
  try {
    const response = await ask(address, { method: "POST", headers, body: JSON.stringify(body) });
    const isJson = response.headers.get("Content-Type")?.includes("json");
    return { ok: response.ok, status: response.status, content: isJson ? await response.json() : null };
  } catch {
    return null;
  }
}

const typedIn = (form) => JSON.stringify(Array.from(form.querySelectorAll("textarea, input:not([type=hidden], [type=radio])"), (field) => field.value));

/** Blank fields are left out. A chosen radio button adds the keys in its `data-keys`. */
function bodyOf(form) {
  const body = {};
  for (const field of form.elements) {
    if (field.type === "radio") Object.assign(body, field.checked && JSON.parse(field.dataset.keys));
    else if (field.name && field.value !== "") {
      const path = field.name.split(".");
      const parent = path.slice(0, -1).reduce((part, key) => (part[key] ??= {}), body);
      parent[path.at(-1)] = field.type === "number" || "number" in field.dataset ? Number(field.value) : field.value;
    }
  }
  if (!("once" in form.dataset)) return body;
  // randomUUID needs HTTPS, which a room's own network may lack.
  if (!onces.has(form)) onces.set(form, crypto.getRandomValues(new Uint32Array(4)).join("-"));
  return { ...body, once: onces.get(form) };
}

/** Also marks the fields at fault. */
function whyRefused(form, { status, content }, opening) {
  const problems = content.problems ?? Object.entries(content).map(([key, message]) => ({ key, message: String(message) }));
  const sentences = problems.map(({ key, message }) => {
    const field = key && Array.from(form.elements).find(({ name }) => `.${name}`.endsWith(`.${key}`));
    field?.setAttribute?.("aria-invalid", "true");
    return field?.labels?.[0] ? `${field.labels[0].textContent.trim()}: ${message}` : message;
  });
  const isToldAlready = status === 409 && "once" in form.dataset;
  return [...(isToldAlready ? [] : [opening]), ...sentences].join(" ").trim();
}

function isConfirmed(question, verb) {
  const dialog = byId("confirm");
  byId("confirm-question").textContent = question;
  byId("confirm-yes").textContent = verb.replace("…", "");
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true }));
}
