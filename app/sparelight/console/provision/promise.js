// The fields that say how well a demand is protected: a plain choice, and the MCFP that it sets.

import { byId, h, render } from "../dom.js";
import { availabilityField, availabilityIn, hasRates } from "../fields/availability.js";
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
  if (!isByTarget()) choice.value = mcfp.valueAsNumber === 1 ? "unprotected" : "protected";
  showFields();
});

export function resetPromise() {
  const kept = fields.availability && availabilityIn(fields.availability);
  const hint = h("p.hint", {}, "The share of time for which the demand must be up.");
  byId("target").replaceChildren(availabilityField(kept ?? FIRST_TARGET), hint);
  showFields();
}

function showFields() {
  const isPartly = choice.value === "protected" && mcfp.valueAsNumber > 0;
  render(byId("promise-meaning"), MEANINGS[isPartly ? "partly" : choice.value]);
  byId("target").hidden = !(isByTarget() && hasRates());
}

export const wantedPromise = () => ({
  mcfp: mcfp.valueAsNumber,
  availability: isByTarget() ? availabilityIn(fields.availability) : null,
});

export function promiseObstacle() {
  if (!mcfp.validity.valid) return empty("Check the MCFP", "Enter a number from 0 to 1.");
  if (!isByTarget()) return null;
  if (!hasRates()) {
    const text = "Availability is worked out from how often links fail. Set that under Topologies.";
    return empty("This topology has no failure rates", text);
  }
  if (fields.availability.value && fields.availability.validity.valid) return null;
  return empty("Check the availability", "Enter a percentage below 100, such as 99.99.");
}
