// Reserves the demands of a sheet: a CSV file, a workbook or GNPy's requests.

import { availabilityField, availabilityIn } from "../fields/availability.js";
import { ColumnChoices } from "../fields/columns.js";
import { fileChoice, readingFields, valuesIn } from "../fields/files.js";
import { fieldTitle } from "../fields/names.js";
import { numberIn } from "../fields/numbers.js";
import { checkbox, foldedFields, select, wide } from "../fields/parts.js";
import { mcfpField, schemeField } from "../fields/settings.js";
import { note } from "../panels/parts.js";
import { findRisk } from "../risks.js";
import { here } from "../service/api.js";
import { bytesOf } from "../service/files.js";
import { state } from "../state.js";
import { count, number } from "../text.js";
import { propose } from "./dialog.js";
import { leftOutButton } from "./left-out.js";
import { looksLikeLinks } from "./link-lists.js";
import { sheetOutcome } from "./sheet-outcome.js";

const PLACINGS = {
  spectrum: "As a whole, least spectrum",
  "slot-hops": "As a whole, fewest slot-hops",
  "": "In order",
};
const LINKS =
  "This looks like a list of links. Read it as a topology, or choose These are demands.";

/** Previews a sheet. `otherUse` is a button that takes the file as a topology instead. */
export function placeSheet(file, otherUse) {
  const [url, columns, prefix] = [here("demands", "batch"), new ColumnChoices(), newPrefix()];
  const partial = checkbox("Place what fits", "partial");
  const certain = wide(checkbox("These are demands", "certain"));
  const fileOptions = foldedFields("File options", readingFields());
  certain.hidden = true;
  let body, isLinkList;
  propose({
    title: `Reserve the demands in ${file.name}?`,
    text: otherUse,
    action: "Reserve",
    columns,
    fields: [
      select("Place the rows", "goal", "spectrum", PLACINGS),
      partial,
      wide(checkbox(fieldTitle("accept_degraded"), "accept_degraded")),
      certain,
      defaultFields(),
      fileOptions,
    ],
    isSearch: ({ goal }) => Boolean(goal.value),
    confirmOnly: ["partial", "certain"],
    async request({ goal, accept_degraded: accept, sheet, classes, mcfp, availability, scheme }) {
      const query = {
        ...valuesIn(fileOptions),
        column: columns.query(sheet.value),
        optimize: Boolean(goal.value),
        minimize: goal.value,
        accept_degraded: accept.checked,
        classes: classes.value,
        mcfp: numberIn(mcfp),
        availability: availabilityIn(availability),
        scheme: scheme.value === "shared" ? null : scheme.value,
        id_prefix: prefix,
        partial: true, // A dry run goes on past a bad row in any case, so that it finds them all.
      };
      body ??= await bytesOf(file);
      return { method: "POST", url, body, query };
    },
    async describe(reply) {
      isLinkList ??= await looksLikeLinks(body, reply);
      certain.hidden = !isLinkList;
      const hasNew = reply.items.length > reply.repeated.length;
      const hasLeftOut = reply.failed.length > 0;
      const holds = [
        isLinkList && !certain.control.checked && LINKS,
        hasNew &&
          hasLeftOut &&
          !partial.control.checked &&
          "To reserve only some rows, choose Place what fits.",
      ].filter(Boolean);
      const { content, overlay } = sheetOutcome(reply, leftOutButton(file, body, reply.failed));
      return {
        content: [holds.map((text) => note("warn", text)), content],
        overlay,
        isIdle: holds.length > 0 || !hasNew,
        staysOpen: hasLeftOut,
      };
    },
    confirming(request, { items, failed }) {
      if (canAdopt(items)) return { method: "POST", url, json: { items }, isExact: true };
      return { ...request, query: { ...request.query, partial: failed.length > 0 } };
    },
    summary({ items }, { items: foreseen, repeated, failed }) {
      const left = foreseen.length + failed.length - items.length;
      return [
        `Reserved ${count(items.length - repeated.length, "demand")}.`,
        repeated.length > 0 && `${number(repeated.length)} reserved already.`,
        left > 0 && `${number(left)} not placed.`,
      ]
        .filter(Boolean)
        .join(" ");
    },
  });
}

/** Rows with no id are named after this, so that sending them again reserves nothing twice. */
function newPrefix() {
  const [random] = crypto.getRandomValues(new Uint32Array(1));
  return `d-${random.toString(16).padStart(8, "0")}`;
}

/** A preview that is sent back makes no room for itself, and may not cross any maintenance. */
function canAdopt(demands) {
  const closed = new Set(state.maintenance.flatMap((id) => findRisk(id).links));
  const isClear = (path) => !path?.links.some((link) => closed.has(link));
  return demands.every((each) => !each.moved && isClear(each.working) && isClear(each.protection));
}

const defaultFields = () =>
  foldedFields("For rows that do not say", [
    mcfpField(null, { placeholder: "0" }),
    availabilityField(),
    schemeField("shared"),
    fileChoice("Classes", "classes", { "": "None" }),
  ]);
