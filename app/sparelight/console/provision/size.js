// The fields that give a demand's size: a rate where the topology has modes, and else slots.

import { byId, h, render } from "../dom.js";
import { numberIn } from "../fields/numbers.js";
import { state } from "../state.js";
import { count, dotted, gigabits, kilometres, number } from "../text.js";

const NAMED = "mode:";

const { rate, slots, mode } = byId("request").elements;

const isByRate = () => mode.value !== "slots";

mode.addEventListener("input", showFields);

/** Lists the topology's modes. The chosen one stays chosen, if the topology has it. */
export function adaptSize() {
  const { modes, grid } = state.topology;
  const chosen = mode.options.length > 2 ? mode.value : "any";
  // The prefix tells a mode's name from the two other values.
  const option = ({ name, rate_gbps: gbps, slots, reach_km: reach }) => {
    const facts = [name, gigabits(gbps), count(slots, "slot"), reach && kilometres(reach)];
    return h("option", { value: NAMED + name }, dotted(...facts));
  };
  mode.replaceChildren(
    h("option", { value: "any" }, "Automatic: the narrowest that reaches"),
    ...modes.map(option),
    h("option", { value: "slots" }, "No mode: give a number of slots"),
  );
  mode.value = modes.length ? chosen : "slots";
  mode.value ||= "any";
  mode.parentElement.hidden = !modes.length;
  byId("slots-meaning").hidden = modes.length > 0;
  render(
    byId("slots-meaning"),
    `Adjacent slots of spectrum, each ${number(grid.spacing_ghz)} GHz wide.`,
  );
  showFields();
}

function showFields() {
  rate.parentElement.hidden = rate.disabled = !isByRate();
  slots.parentElement.hidden = slots.disabled = isByRate();
}

/** Returns the fields of a request that give its size. */
export function wantedSize() {
  if (!isByRate()) return { slots: numberIn(slots) };
  const named = mode.value === "any" ? undefined : mode.value.slice(NAMED.length);
  return { rate_gbps: numberIn(rate), mode: named };
}
