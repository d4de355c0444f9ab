// A target of availability, which people type as a percentage and the service takes as a share.

import { state } from "../state.js";
import { numberIn, numberInput } from "./numbers.js";

/** Whether the chosen topology says how often its links fail. */
export const hasRates = () =>
  Boolean(state.topology.failure_rates) ||
  [...state.topology.links.values()].some((link) => link.mttf_hours);

/** Fifteen digits drop the error of the multiplication, so that 99.99 becomes exactly 0.9999. */
const scaled = (value, factor) => value && Number((value * factor).toPrecision(15));

/** A share as a number of percent, with all its digits. */
export const inPercent = (share) => scaled(share, 100);

/** The field for a target. It is hidden on a topology with no failure rates. */
export function availabilityField(share) {
  const limits = { min: 1, max: 99.9999999999, placeholder: "None" };
  const field = numberInput("Availability in %", "availability", inPercent(share), limits);
  field.hidden = !hasRates();
  return field;
}

/** The share that such a field holds, or null. */
export const availabilityIn = (field) => scaled(numberIn(field), 0.01);
