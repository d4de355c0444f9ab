// Reserves the demands of a sheet: a CSV file, a workbook or GNPy's requests.

import { availabilityField, availabilityIn } from "../fields/availability.js";
import { ColumnChoices } from "../fields/columns.js";
import { checkbox, foldedFields, input, numberInput, select } from "../fields/parts.js";
import { toast } from "../messages.js";
import { note } from "../panels/parts.js";
import { here } from "../service/api.js";
import { count, number } from "../text.js";
import { preview } from "./preview.js";
import { sheetOutcome } from "./sheet-outcome.js";

const PLACINGS = {
  spectrum: "As a whole, least spectrum",
  "slot-hops": "As a whole, fewest slot-hops",
  "": "In order",
};

export async function placeSheet(file) {
  const url = here("demands", "batch");
  // Read first, since `fetch` reports a folder or a moved file as a failure of the network.
  const body = await file.arrayBuffer().catch(() => null);
  if (!body) return toast(`Could not read ${file.name}.`, { bad: true });
  const columns = new ColumnChoices();
  const partial = checkbox("Place what fits", "partial");
  preview({
    title: `Reserve the demands in ${file.name}?`,
    text: "Each row needs a source and a destination.",
    action: "Reserve",
    method: "POST",
    url,
    columns,
    fields: [select("Place the rows", "goal", "spectrum", PLACINGS), partial, foldedOptions()],
    isSearch: ({ elements }) => Boolean(elements.goal.value),
    confirmOnly: "partial",
    options({ elements }) {
      const { sheet, encoding, decimal, mcfp, availability, scheme, goal } = elements;
      const query = {
        partial: partial.control.checked,
        optimize: Boolean(goal.value),
        minimize: goal.value,
        sheet: sheet.value,
        encoding: encoding.value,
        decimal: decimal.value,
        column: columns.query(sheet.value),
        mcfp: mcfp.value,
        availability: availabilityIn(availability),
        scheme: scheme.value,
      };
      // A dry run goes on past a bad row in any case, so that it finds them all.
      return { body, query, dryQuery: { partial: true } };
    },
    describe(reply) {
      const { items, failed = [] } = reply;
      const isHeldBack = failed.length > 0 && items.length > 0 && !partial.control.checked;
      const { content, overlay } = sheetOutcome(reply);
      const hold = isHeldBack && note("warn", "To reserve only some rows, choose Place what fits.");
      return { content: [hold, content], overlay, isIdle: isHeldBack || !items.length };
    },
    // Paths that are given must be free already, so room is made only for the sheet itself.
    exactly: ({ items }) => (items.some(({ moved }) => moved) ? null : { json: { items } }),
    summary({ items }, { items: foreseen, failed = [] }) {
      const left = foreseen.length + failed.length - items.length;
      const rest = left ? ` ${number(left)} not placed.` : "";
      return `Reserved ${count(items.length, "demand")}.${rest}`;
    },
  });
}

function foldedOptions() {
  const options = [
    input("Sheet", "sheet", "", { placeholder: "The first with demands" }),
    input("Encoding", "encoding", "", { placeholder: "Such as cp1250" }),
    select("Decimal", "decimal", "", { "": "Recognise", point: "point", comma: "comma" }),
  ];
  const defaults = [
    numberInput("MCFP", "mcfp", "", { min: 0, max: 1, step: "any", placeholder: "0" }),
    availabilityField(),
    select("Scheme", "scheme", "", { "": "shared", dedicated: "dedicated" }),
  ];
  return [foldedFields("For rows that do not say", defaults), foldedFields("File options", options)];
}
