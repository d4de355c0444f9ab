// The form of Provision: the request that it holds, or what keeps it from being one.

import { byId, reveal } from "../dom.js";
import { constraintFields, constraintsIn } from "../fields/constraints.js";
import { labelFields, labelsIn } from "../fields/labels.js";
import { faultIn } from "../fields/parts.js";
import { empty, whichOne } from "../panels/parts.js";
import { lookUp, suggestions } from "../search.js";
import { state } from "../state.js";
import { promiseObstacle, resetPromise, wantedPromise } from "./promise.js";
import { resetSize, sizeObstacle, wantedSize } from "./size.js";

export const form = byId("request");
export const fields = form.elements;

/** The topology for which the constraints were typed. */
let constrained = null;

byId("options").append(labelFields());
for (const folded of form.querySelectorAll("details")) folded.ontoggle = () => reveal(folded);

export const nodeIn = (field) => lookUp(state.topology.nodes, field.value);

export function resetForm() {
  for (const field of [fields.source, fields.destination]) if (!nodeIn(field)) field.value = "";
  fields.metric.value = state.topology.candidates.metric;
  if (constrained !== state.name) fields.algorithm.value = state.topology.default_algorithm;
  const kept = constrained === state.name ? constraintsIn(fields) : null;
  constrained = state.name;
  const { places, limits } = constraintFields(kept);
  byId("constraints").replaceChildren(...places, ...limits);
  resetSize();
  resetPromise();
}

export function wanted() {
  const constraints = constraintsIn(fields);
  return {
    source: nodeIn(fields.source),
    destination: nodeIn(fields.destination),
    ...wantedSize(),
    ...wantedPromise(),
    metric: fields.metric.value,
    algorithm: fields.algorithm.value,
    scheme: fields.scheme.value,
    bidirectional: fields.bidirectional.checked,
    allow_overlap: fields.allow_overlap.checked,
    movable: fields.movable.checked,
    labels: labelsIn(form),
    constraints: Object.keys(constraints).length ? constraints : null,
    id: fields.demand.value.trim() || null,
  };
}

/** Calls `mended` if the user puts the form right from the message. */
export function obstacle({ source, destination }, mended) {
  const unknown = [fields.source, fields.destination].find(
    (field) => field.value && !nodeIn(field),
  );
  if (unknown) return unknownNode(unknown, mended);
  const unclear = promiseObstacle();
  if (unclear) return unclear;
  if (!source || !destination) {
    const title = source ? "Pick the other end" : "Pick two nodes";
    return empty(
      title,
      "Click on the map, or type a name. You see the route before anything is reserved.",
    );
  }
  if (source === destination) return empty("Pick two different nodes", "Both ends are the same.");
  const fault = ["constraints", "options"].map(byId).map(faultIn).find(Boolean);
  return sizeObstacle() ?? (fault && empty(`Check “${fault.label}”`, fault.message));
}

function unknownNode(field, mended) {
  const names = suggestions(state.topology.nodes, field.value);
  if (!names.length) return empty("No such node", `No node is named “${field.value}”.`);
  return whichOne(names, (name) => {
    field.value = name;
    mended();
  });
}
