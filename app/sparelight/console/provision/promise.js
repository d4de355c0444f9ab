// The fields that say how well a demand is protected: a plain choice, and the MCFP that it sets.

import { byId, h, render } from "../dom.js";
import { availabilityField, availabilityIn, hasRates } from "../fields/availability.js";
import { numberIn } from "../fields/numbers.js";
import { empty } from "../panels/parts.js";

const FIRST_TARGET = 0.999;
const MEANINGS = {
  protected: "A second path takes over if a link on the working path fails.",
  partly: "Protected only as far as the MCFP needs, which may be not at all.",
  availability: "Protected only as far as the availability needs.",
  unprotected: "One path only. A failure on that path takes the demand down.",
};

const fields = byId("request").elements;
const { mcfp, choice } = fields;

const isByTarget = () => choice.value === "availability";

byId("promise").addEventListener("input", () => {
  // With an MCFP of 1, only the availability binds, as in the API.
  mcfp.value = choice.value === "protected" ? 0 : 1;
  showFields();
});
mcfp.addEventListener("input", () => {
  if (!isByTarget()) choice.value = numberIn(mcfp) === 1 ? "unprotected" : "protected";
  showFields();
});

/** Offers a target of availability only if the topology has failure rates. */
export function adaptPromise() {
  if (!fields.availability) {
    const hint = h("p.hint", {}, "The share of time for which the demand must be up.");
    byId("target").append(availabilityField(FIRST_TARGET), hint);
    Object.assign(fields.availability, { required: true, placeholder: "" });
  }
  fields.availability.parentElement.hidden = !hasRates();
  showFields();
}

function showFields() {
  const isPartly = choice.value === "protected" && numberIn(mcfp) > 0;
  render(byId("promise-meaning"), MEANINGS[isPartly ? "partly" : choice.value]);
  byId("target").hidden = fields.availability.disabled = !(isByTarget() && hasRates());
}

export const wantedPromise = () => ({
  mcfp: numberIn(mcfp),
  availability: isByTarget() ? availabilityIn(fields.availability) : null,
});

/** Says why the topology cannot take this promise, or returns null. */
export function promiseObstacle() {
  if (!isByTarget() || hasRates()) return null;
  const text = "Availability is worked out from how often links fail. Set that under Topologies.";
  return empty("This topology has no failure rates", text);
}
