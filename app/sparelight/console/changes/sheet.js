// Reserves the demands of a sheet: a CSV file, a workbook or GNPy's requests.

import { here } from "../api.js";
import { toast } from "../dialogs.js";
import { h } from "../dom.js";
import { checkbox } from "../fields/parts.js";
import { blockName } from "../grid.js";
import { folded } from "../panels/chips.js";
import { note, outcome, warningsNote } from "../panels/parts.js";
import { count, dotted, ends, gigabits, number } from "../text.js";
import { preview } from "./preview.js";

export async function placeSheet(file) {
  const url = here("demands", "batch");
  // Read first, since `fetch` reports a folder or a moved file as a failure of the network.
  const body = await file.arrayBuffer().catch(() => null);
  if (!body) return toast(`Could not read ${file.name}.`, { bad: true });
  const headers = { "Content-Type": mediaType(file) };
  let partial;
  preview({
    title: `Reserve the demands in ${file.name}?`,
    text: "Rows are placed in order. Each needs a source and a destination.",
    action: "Reserve",
    method: "POST",
    url,
    fields: checkbox("Place what fits", "partial"),
    options(fields) {
      partial = fields.elements.partial.checked;
      // A dry run goes on past a bad row in any case, so that it finds them all.
      return { body, headers, query: { partial }, dryQuery: { partial: true } };
    },
    describe({ items, failed = [], warnings = [] }) {
      const isHeldBack = failed.length > 0 && items.length > 0 && !partial;
      const content = [
        isHeldBack && note("bad", "It is all or none. Mend the rows, or choose Place what fits."),
        warningsNote(warnings),
        outcome("working", items.length, "placed", folded("ul.reasons", items, placedRow)),
        outcome("down", failed.length, "not placed", h("ul.reasons", {}, failed.map(badRow))),
      ];
      return { content, isIdle: isHeldBack || !items.length };
    },
    summary: ({ items, failed }) =>
      `Reserved ${count(items.length, "demand")}.` +
      (failed?.length ? ` ${number(failed.length)} did not fit.` : ""),
  });
}

/** Not `file.type`, which on Windows calls a CSV file a workbook. */
function mediaType({ name }) {
  if (/\.json$/i.test(name)) return "application/json";
  return /\.(csv|tsv|txt)$/i.test(name) ? "text/csv" : "application/octet-stream";
}

/** With no id, since one that is made up differs from the dry run's. */
function placedRow(demand) {
  const { rate_gbps: rate, working, labels } = demand;
  const facts = dotted(rate && gigabits(rate), blockName(working), ...Object.values(labels));
  return h("li", {}, ends(demand), " ", h("small", {}, facts));
}

const badRow = ({ index, line, detail }) =>
  h("li", {}, h("b", {}, line == null ? `Item ${index}` : `Line ${line}`), " ", detail);
