// Takes a file as a topology or as demands, and lets the user say that it is the other.

import { h } from "../dom.js";
import { state } from "../state.js";
import { closeDialog } from "./dialog.js";
import { importFile } from "./importing.js";
import { placeSheet } from "./sheet.js";

/** Previews a file as a topology. */
export function takeAsTopology(file) {
  const text = `Read it as demands for ${state.name} instead`;
  importFile(file, state.topology && switchButton(text, takeAsDemands, file));
}

/** Previews a file as a sheet of demands for the chosen topology. */
export function takeAsDemands(file) {
  placeSheet(file, switchButton("Read it as a topology instead", takeAsTopology, file));
}

function switchButton(text, take, file) {
  const onclick = () => {
    closeDialog();
    take(file);
  };
  return h("button.chip", { onclick }, text);
}
