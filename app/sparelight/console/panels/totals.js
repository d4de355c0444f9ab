// A network's totals, as the service's `summary` gives them.

import { h } from "../dom.js";
import { unit } from "../grid.js";
import { number } from "../text.js";
import { figure } from "./parts.js";

export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Each total has a title and its value in each of `summaries`. */
function totalsOf(...summaries) {
  const total = (title, read) => [title, ...summaries.map(read)];
  const regenerators = total("Regenerators", (each) => sum(Object.values(each.regenerators)));
  return [
    total(`Highest ${unit()} in use`, (each) => each.slots_needed - 1),
    total("Working slot-hops", (each) => each.working_slot_hops),
    total("Spare slot-hops", (each) => each.spare_slot_hops),
    total("Transponders", (each) => sum(Object.values(each.transponders))),
    ...(regenerators.slice(1).some(Boolean) ? [regenerators] : []),
  ];
}

/** Items of a `dl.numbers`. */
export const totalFigures = (summary) =>
  totalsOf(summary).map(([title, value]) => figure(title, value < 0 ? "None" : number(value)));

export function totalsCompared(before, after) {
  const heading = (title) => h("th.number", { scope: "col" }, title);
  const row = ([title, old, now]) => {
    const change = (now - old).toLocaleString("en", { signDisplay: "exceptZero" });
    const cells = [number(old), number(now), change].map((text) => h("td.number", {}, text));
    return h("tr", {}, h("th", { scope: "row" }, title), cells);
  };
  return h(
    "table.compared",
    { "aria-label": "Totals before and after" },
    h("thead", {}, h("tr", {}, h("td"), ["Before", "After", "Change"].map(heading))),
    h("tbody", {}, totalsOf(before, after).map(row)),
  );
}
