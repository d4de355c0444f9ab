// Reads the user's files, and hands files to the user.

import { h } from "../dom.js";
import { ApiError } from "./api.js";

const LINK_LIFE_MS = 60_000;

/** Returns a file's bytes. `fetch` would report a folder or a moved file as a lost connection. */
export async function bytesOf(file) {
  try {
    return await file.arrayBuffer();
  } catch {
    const detail = `Could not read ${file.name}. If it has changed, drop it again.`;
    throw new ApiError(422, { code: "invalid_file", detail });
  }
}

/** Has the browser download a blob under a name. */
export function saveFile(name, blob) {
  const href = URL.createObjectURL(blob);
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), LINK_LIFE_MS);
}

/** Returns rows of cells as a CSV file, in which a spreadsheet takes no text for a formula. */
export function csvFile(rows) {
  const cell = (value) => {
    const text = String(value).replace(/^\s*[=+\-@]/, "'$&");
    return `"${text.replaceAll('"', '""')}"`;
  };
  const lines = rows.map((cells) => `${cells.map(cell).join(",")}\r\n`);
  return new Blob(["\uFEFF", ...lines], { type: "text/csv" });
}
