// The fields that give a demand's size: a rate where the topology has modes, and else slots.

import { byId, h, render } from "../dom.js";
import { empty } from "../panels/parts.js";
import { state } from "../state.js";
import { count, dotted, gigabits, kilometres, number } from "../text.js";

const { rate, slots, mode } = byId("request").elements;

const isByRate = () => mode.value !== "slots";

mode.addEventListener("input", showFields);

export function resetSize() {
  const { modes, grid } = state.topology;
  // A mode goes by its index, since its name could be either of the other values.
  const option = ({ name, rate_gbps: gbps, slots, reach_km: reach }, at) => {
    const facts = [name, gigabits(gbps), count(slots, "slot"), reach && kilometres(reach)];
    return h("option", { value: at }, dotted(...facts));
  };
  render(
    mode,
    h("option", { value: "any" }, "Automatic: the narrowest that reaches"),
    modes.map(option),
    h("option", { value: "slots" }, "No mode: give a number of slots"),
  );
  mode.value = modes.length ? "any" : "slots";
  mode.parentElement.hidden = !modes.length;
  byId("slots-meaning").hidden = modes.length > 0;
  render(byId("slots-meaning"), `Adjacent slots of spectrum, each ${number(grid.spacing_ghz)} GHz wide.`);
  showFields();
}

function showFields() {
  rate.parentElement.hidden = !isByRate();
  slots.parentElement.hidden = isByRate();
}

export function wantedSize() {
  if (!isByRate()) return { slots: slots.valueAsNumber };
  return { rate_gbps: rate.valueAsNumber, mode: state.topology.modes[mode.value]?.name };
}

export function sizeObstacle() {
  if ((isByRate() ? rate : slots).validity.valid) return null;
  return isByRate()
    ? empty("Check the rate", "Enter a number of Gb/s, from 0.001 to 1,000,000.")
    : empty("Check the slots", "Enter a whole number, from 1.");
}
