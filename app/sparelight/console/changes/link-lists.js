// Tells a list of links from a sheet of demands. Both have two ends in each row.

import { ApiError, dryRun, path } from "../service/api.js";
import { state } from "../state.js";

/** A list of links that is read as demands has no other columns than these. */
const SETS_NOTHING = [null, "source", "destination", "id", "label", "count", "unit"];
const OF_FIBRES = ["length_km", "fibers", "failure_weight", "risk_groups", "cable"];

/**
 * Whether a file that was read as `sheet` is likelier to hold links: it reads as a topology, and
 * either has columns that only fibres have, or lists just the links of the chosen topology.
 */
export async function looksLikeLinks(body, sheet) {
  if (!sheet.columns.length) return false;
  if (sheet.columns.some((column) => !SETS_NOTHING.includes(column.read_as))) return false;
  const present = endsOf([...state.topology.links.values()]);
  try {
    const url = path(`unused-${Date.now()}`, "import");
    const { columns, links } = (await dryRun({ method: "POST", url, body })).reply;
    return (
      columns.some((column) => OF_FIBRES.includes(column.read_as)) || endsOf(links) === present
    );
  } catch (error) {
    if (error instanceof ApiError && [413, 422].includes(error.status)) return false;
    throw error;
  }
}

const endsOf = (links) =>
  JSON.stringify(links.map(({ source, target }) => [source, target].sort()).sort());
