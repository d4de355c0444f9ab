// The page's interruptions: the token prompt, and a passing message.

import { byId, h, render } from "./dom.js";

const TOAST_MS = 6000;

let tokenPrompt = null;
let toastTimer;

/** Requests that are refused together share one prompt. */
export function askForToken({ refused }) {
  tokenPrompt ??= promptForToken(refused).finally(() => (tokenPrompt = null));
  return tokenPrompt;
}

/** Good news fades; bad news stays until it is dismissed. */
export function toast(message, { bad = false } = {}) {
  const clear = () => render(byId("toast"));
  const dismiss = bad && h("button.plain", { onclick: clear }, "Dismiss");
  render(byId("toast"), h(bad ? "p.bad" : "p", {}, h("span", {}, message), dismiss));
  clearTimeout(toastTimer);
  if (!bad) toastTimer = setTimeout(clear, TOAST_MS);
}

async function promptForToken(refused) {
  const field = byId("token");
  byId("token-refused").hidden = !refused;
  let isGiven = false;
  while (!isGiven) isGiven = await answer(byId("sign-in"));
  const token = field.value.trim();
  field.value = "";
  return token;
}

function answer(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue === "yes"), { once: true });
  });
}
