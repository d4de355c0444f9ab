// The form of Provision: the request that it holds, or what keeps it from being one.

import { byId, reveal } from "../dom.js";
import { constraintFields, constraintsIn } from "../fields/constraints.js";
import { labelFields, labelsIn } from "../fields/labels.js";
import { checkbox, faultIn, foldedFields, input, wide } from "../fields/parts.js";
import {
  algorithmField,
  metricField,
  movableField,
  overlapField,
  schemeField,
} from "../fields/settings.js";
import { empty, whichOne } from "../panels/parts.js";
import { lookUp, suggestions } from "../search.js";
import { state } from "../state.js";
import { adaptPromise, promiseObstacle, wantedPromise } from "./promise.js";
import { adaptSize, wantedSize } from "./size.js";

export const form = byId("request");
export const fields = form.elements;

/** The node that a field names, or null. */
export const nodeIn = (field) => lookUp(state.topology.nodes, field.value);

/** Starts the form afresh for another topology. */
export function resetForm() {
  for (const field of [fields.source, fields.destination]) if (!nodeIn(field)) field.value = "";
  const { candidates, default_algorithm: algorithm } = state.topology;
  const groups = [
    foldedFields("Constraints", Object.values(constraintFields())),
    foldedFields("More options", [
      algorithmField(algorithm),
      schemeField("shared"),
      metricField(candidates.metric),
      input("Demand id", "demand", "", { placeholder: "Generated if left empty", maxlength: 500 }),
      checkbox("Both directions", "bidirectional"),
      overlapField(),
      wide(movableField()),
      labelFields(),
    ]),
  ];
  for (const group of groups) group.ontoggle = () => reveal(group);
  byId("options").replaceChildren(...groups);
  adaptForm();
}

/** Fits the form to the topology's modes and failure rates, and keeps what the user has entered. */
export function adaptForm() {
  adaptSize();
  adaptPromise();
}

/** Clears the id and the labels, which belong to one demand and not to the next. */
export function clearIdentity() {
  const labels = form.querySelector(".label-rows");
  const group = labels.parentElement;
  fields.demand.value = "";
  labels.replaceWith(labelFields());
  group.dispatchEvent(new Event("input")); // Only its title hears this, and not the form.
}

/** Returns the request that the form holds. */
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

/** Says what keeps the form from being a request. Calls `mended` if that message puts it right. */
export function obstacle({ source, destination }, mended) {
  const unknown = [fields.source, fields.destination].find(
    (field) => field.value && !nodeIn(field),
  );
  if (unknown) return unknownNode(unknown, mended);
  const fault = faultIn(form);
  if (fault) return empty(`Check “${fault.label}”`, fault.message);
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
  return null;
}

function unknownNode(field, mended) {
  const names = suggestions(state.topology.nodes, field.value);
  if (!names.length) return empty("No such node", `No node is named “${field.value}”.`);
  return whichOne(names, (name) => {
    field.value = name;
    mended();
  });
}
