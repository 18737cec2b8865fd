// Results from the API, each asked for once.

import { byId } from "./dom.js";

export function loaderFrom(api) {
  const answers = new Map();
  return async (path) => {
    if (!answers.has(path)) {
      const response = await fetch(api + path);
      if (!response.ok) throw new Error(`the server answered ${response.status}`);
      answers.set(path, await response.json());
    }
    return answers.get(path);
  };
}

export function report(error) {
  byId("trouble").textContent = `The results could not be loaded (${error.message}). Reload the page.`;
  byId("trouble").hidden = false;
}
