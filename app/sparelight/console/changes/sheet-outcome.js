// What becomes of a sheet of demands: its totals, where more fibre would help, and its rows.

import { refusalOverlay } from "../advice/refusal.js";
import { suggestionList } from "../advice/suggestions.js";
import { aboutFile, causeOf } from "../advice/wording.js";
import { h } from "../dom.js";
import { blockName } from "../grid.js";
import { folded } from "../panels/chips.js";
import { figure, note, outcome, warningsNote } from "../panels/parts.js";
import { sum, totalFigures } from "../panels/totals.js";
import { count, dotted, ends, gigabits, number } from "../text.js";
import { editLink } from "./topology.js";

const NO_ROOM = {
  no_working_wavelength: "No room for a working path",
  no_protection_wavelength: "No room for a protection path",
};
/** Why a sound row may not be placed, by code. Any other code is a mistake in the sheet. */
const OBSTACLES = {
  ...NO_ROOM,
  no_route: "No route",
  no_feasible_mode: "No transponder mode can serve the route",
  no_protection_route: "No route for a protection path",
  no_regenerator: "Too few regenerators",
  availability_unreachable: "The availability cannot be reached",
  search_exhausted: "The search gave up",
  other_not_placed: "Must be diverse from a demand that is not placed",
  unfinished: "The service ran out of time",
};

/** Lit waves with these codes can be adopted as degraded. */
const SHORT_OF_PROTECTION = ["mcfp_exceeded", "availability_missed"];

/** Describes a batch's reply as `{ content, overlay }`. `download` is for the rows left out. */
export function sheetOutcome(reply, download) {
  const { items, failed, causes, warnings, summary, upgrades } = reply;
  const repeated = new Set(reply.repeated);
  const placed = items.filter(({ id }) => !repeated.has(id));
  const degraded = placed.filter((demand) => demand.degraded).length;
  const moved = new Set(items.flatMap((demand) => demand.moved ?? []));
  const suggestions = new Map(failed.map((each) => [each.detail, each.suggestions]));
  const causeRow = (cause) => causeItem({ ...cause, suggestions: suggestions.get(cause.detail) });
  const [mistakes, blocked] = [false, true].map((isBlocked) =>
    causes.filter(({ code }) => code in OBSTACLES === isBlocked),
  );
  const group = (title, some, list) =>
    some.length > 0 && outcome("down", demandsIn(some), title, list);
  const content = [
    sheetTotals(items, failed, summary),
    repeated.size > 0 &&
      note(
        "plain",
        `${count(repeated.size, "demand")} with these ids ${repeated.size > 1 ? "are" : "is"} reserved already.`,
      ),
    download,
    group("to mend in the sheet", mistakes, folded("ul.reasons", mistakes, causeRow)),
    causes.some(({ code }) => SHORT_OF_PROTECTION.includes(code)) &&
      note("plain", "If those paths are lit already, choose Accept lit waves as degraded."),
    degraded > 0 &&
      note("warn", `Adopted with too little protection: ${count(degraded, "demand")}.`),
    causes.some(({ code }) => code in NO_ROOM) && ranking(upgrades),
    warningsNote(warnings.map(aboutFile)),
    moved.size > 0 && note("warn", `Idle protection moves for ${count(moved.size, "demand")}.`),
    group("blocked", blocked, obstacles(blocked, causeRow)),
    outcome("working", placed.length, "newly placed", folded("ul.reasons", placed, placedRow)),
  ];
  const bottlenecks = upgrades?.map(({ link }) => link);
  return { content, overlay: refusalOverlay({ problem: { bottlenecks } }) };
}

const demandsIn = (causes) => sum(causes.map(({ demands }) => demands));

/** Only a sheet that is placed as a whole has a `summary`. */
function sheetTotals(items, failed, summary) {
  const rate = sum(items.map((demand) => demand.rate_gbps ?? 0));
  return [
    h(
      "dl.numbers",
      {},
      figure("Placed", `${number(items.length)} of ${number(items.length + failed.length)}`),
      rate > 0 && figure("Traffic placed", gigabits(rate)),
      summary && totalFigures(summary),
    ),
    summary?.demands > items.length &&
      h("p.hint", {}, "Spectrum and equipment include the demands that are already reserved."),
  ];
}

function ranking(upgrades) {
  if (!upgrades) return note("plain", "Place the rows as a whole to see where a fibre would help.");
  if (!upgrades.length) return note("plain", "One more fibre helped on none of the links tried.");
  const row = ({ link, admits }) => {
    const onclick = () => editLink(link, { more: 1 });
    return h(
      "li",
      {},
      h("span", {}, h("b", {}, link), ` admitted ${count(admits, "more demand")}`),
      h("button.chip", { onclick, "aria-label": `Add a fibre to ${link}…` }, "Add a fibre…"),
    );
  };
  const caveat =
    "These are estimates from one short search, and another preview may rank the links differently. Each link was tried alone, so the gains do not add up.";
  return h(
    "section.outcome",
    {},
    h("h3", {}, "Where one more fibre may help most"),
    h("ol.ranking", {}, upgrades.map(row)),
    h("p.hint", {}, caveat),
  );
}

function obstacles(blocked, causeRow) {
  return [...Map.groupBy(blocked, ({ code }) => code)].map(([code, causes]) =>
    h(
      "details.rest",
      { key: code },
      h("summary", {}, `${OBSTACLES[code]}: ${count(demandsIn(causes), "demand")}`),
      folded("ul.reasons", causes, causeRow),
    ),
  );
}

function placedRow(demand) {
  const { rate_gbps: rate, working, labels } = demand;
  const facts = dotted(rate && gigabits(rate), blockName(working), ...Object.values(labels));
  return h("li", {}, ends(demand), " ", h("small", {}, facts));
}

/** A cause's message and suggestions are those of the first row that has it. */
function causeItem(cause) {
  const { where, demands, suggestions } = cause;
  const rows = demands > 1 ? `${where} (${count(demands, "demand")}):` : `${where}:`;
  return h(
    "li",
    {},
    h("b", {}, rows),
    " ",
    causeOf(cause),
    demands > 1 && suggestions?.length > 0 && h("p.hint", {}, "For the first of them:"),
    suggestionList(suggestions),
  );
}
