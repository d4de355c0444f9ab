// The chosen topology's failure rates, from which each demand's availability follows.

import { changeTopology } from "../changes/topology.js";
import { h } from "../dom.js";
import { numberIn, numberInput } from "../fields/parts.js";
import { toast } from "../messages.js";
import { explain } from "../service/api.js";

export function ratesFields({ name, failure_rates: rates }) {
  const field = (label, key) => numberInput(label, key, rates?.[key], { min: 0, step: "any" });
  const onclick = ({ target }) =>
    save(target.closest("fieldset").elements).then(
      () => toast("Saved the failure rates."),
      (error) => toast(explain(error), { bad: true }),
    );
  return h(
    "details",
    { key: `rates of ${name}` },
    h("summary", {}, "Failure rates"),
    h(
      "fieldset.fields",
      { "aria-label": "Failure rates" },
      field("Cuts a year per 1,000 km", "cuts_per_1000km_year"),
      field("Hours to repair", "repair_hours"),
      h("p.hint.wide", {}, "For links with no figures of their own. For example, 2 and 12."),
      h("button.wide", { onclick }, "Save rates"),
    ),
  );
}

function save({ cuts_per_1000km_year: cuts, repair_hours: hours }) {
  const rates = { cuts_per_1000km_year: numberIn(cuts), repair_hours: numberIn(hours) };
  const isEmpty = Object.values(rates).every((value) => value === null);
  return changeTopology({ failure_rates: isEmpty ? null : rates });
}
