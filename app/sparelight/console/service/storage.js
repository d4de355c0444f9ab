// What the browser keeps for this service. If it blocks storage, nothing outlasts a reload.

/** The service's path, which tells it from others on the same host. */
export const ROOT = new URL("../..", import.meta.url).pathname;

/** Returns the text that is kept under a name, or null. `storage` names the kind of storage. */
export function recall(storage, name) {
  try {
    return window[storage].getItem(`sparelight-${name} ${ROOT}`);
  } catch {
    return null;
  }
}

/** Keeps a text under a name, or with null forgets it. */
export function remember(storage, name, text) {
  try {
    if (text === null) window[storage].removeItem(`sparelight-${name} ${ROOT}`);
    else window[storage].setItem(`sparelight-${name} ${ROOT}`, text);
  } catch {
    // The console works without it.
  }
}
