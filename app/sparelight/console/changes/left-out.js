// Hands the user the rows of a sheet that were not placed.

import { causeOf, suggestionInWords } from "../advice/wording.js";
import { h } from "../dom.js";
import { csvFile, saveFile } from "../service/files.js";

const HEADINGS = ["Place", "Row", "Demands left out", "Cause", "Advice"];

/** A button that downloads the `failed` rows of a file, or nothing if there are none. */
export function leftOutButton(file, bytes, failed) {
  const name = `${file.name.replace(/\.[^.]*$/, "")}-left-out.csv`;
  const onclick = () => saveFile(name, csvFile([HEADINGS, ...leftOutRows(bytes, failed)]));
  const button = h("button", { onclick }, "Download the rows left out");
  return failed.length > 0 && h("div.chips", {}, button);
}

function leftOutRows(bytes, failed) {
  const lines = linesOf(bytes);
  return [...Map.groupBy(failed, ({ where }) => where)].map(([where, failures]) => {
    const [first] = failures;
    // A workbook has rows and no lines, so there only the place is given.
    const row = where === `line ${first.line}` ? (lines[first.line - 1] ?? "") : "";
    const advice = (first.suggestions ?? []).map(suggestionInWords).join(" ");
    return [where, row, failures.length, causeOf(first), advice];
  });
}

function linesOf(bytes) {
  const [first, second] = new Uint8Array(bytes);
  const isUtf16 = first === 0xff && second === 0xfe;
  return new TextDecoder(isUtf16 ? "utf-16le" : "utf-8").decode(bytes).split(/\r\n|\r|\n/);
}
