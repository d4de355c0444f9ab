// Takes a file that is dropped anywhere on the page, or chosen in a file field.

import { state } from "./state.js";

/** On Demands a file is a demand sheet, and anywhere else a topology. */
export function startDropping(takers) {
  const kind = () => (state.tab === "demands" && state.topology ? "demands" : "topology");
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      const isFree = !document.querySelector("dialog[open]");
      if (type === "dragover" && isFree) document.body.dataset.dropping = kind();
      else delete document.body.dataset.dropping;
      const [file] = event.dataTransfer.files;
      if (type === "drop" && file && isFree) takers[kind()](file);
    });
  }
}

export function onFileChosen(field, take) {
  field.onchange = () => {
    if (field.files.length) take(field.files[0]);
    field.value = ""; // Or choosing the same file again would be no change.
  };
}
