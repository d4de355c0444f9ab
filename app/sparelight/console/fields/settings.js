// A demand's settings as fields. Each field is named as the service names its setting.

import { h } from "../dom.js";
import { inPercent } from "./availability.js";
import { constraintFields } from "./constraints.js";
import { numberInput } from "./numbers.js";
import { checkbox, fill, select } from "./parts.js";

export const ALGORITHMS = {
  sa: "Annealing",
  ff: "First fit",
  exact: "Exact",
  balanced: "Balanced",
};
export const SCHEMES = { shared: "Shared", dedicated: "Dedicated" };

export const mcfpField = (mcfp, limits = { required: true }) =>
  numberInput("MCFP", "mcfp", mcfp, { min: 0, max: 1, ...limits });

export const algorithmField = (chosen) => select("Algorithm", "algorithm", chosen, ALGORITHMS);

export const schemeField = (chosen) => select("Spare capacity", "scheme", chosen, SCHEMES);

export const metricField = (chosen) =>
  select("Route by", "metric", chosen, { hops: "Hops", length: "Length" });

export const overlapField = (isSet) => checkbox("Paths may overlap", "allow_overlap", isSet);

export const movableField = (isSet) => checkbox("Movable protection", "movable", isSet);

/** Puts settings, as the service gives them in a suggestion, into a form's `elements`. */
export function fillSettings(elements, { constraints, availability, ...others }) {
  if (constraints) {
    const wanted = h("fieldset", {}, Object.values(constraintFields(constraints)));
    for (const field of wanted.elements) {
      fill(elements[field.name], field.type === "checkbox" ? field.checked : field.value);
    }
  }
  if (availability !== undefined) fill(elements.availability, inPercent(availability));
  for (const [name, value] of Object.entries(others)) fill(elements[name], value);
}
