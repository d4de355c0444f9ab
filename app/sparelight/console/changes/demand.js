// Edits and reroutes a live demand.

import { h } from "../dom.js";
import { availabilityField, availabilityIn } from "../fields/availability.js";
import { constraintFields, constraintsIn } from "../fields/constraints.js";
import { labelFields, labelsIn } from "../fields/labels.js";
import { checkbox, foldedFields, numberIn, numberInput, select } from "../fields/parts.js";
import { blockName } from "../grid.js";
import { note } from "../panels/parts.js";
import { routeDetails, routeOverlay } from "../panels/route.js";
import { here } from "../service/api.js";
import { state } from "../state.js";
import { ends } from "../text.js";
import { preview } from "./preview.js";

const MCFP = "Maximum conditional failure probability (MCFP)";

const mcfpField = ({ mcfp }) =>
  numberInput(MCFP, "mcfp", mcfp, { min: 0, max: 1, step: "any", required: true });

export function edit(demand) {
  previewOf(demand, {
    title: `Edit ${ends(demand)}`,
    text: "The working path stays. The protection path may change to meet the new settings.",
    action: "Save",
    method: "PATCH",
    url: here("demands", demand.id),
    fields: [
      mcfpField(demand),
      availabilityField(demand.availability),
      select("Spare capacity", "scheme", demand.scheme, {
        shared: "Shared",
        dedicated: "Dedicated",
      }),
      checkbox("Movable protection", "movable", demand.movable),
      labelFields(demand.labels),
    ],
    read: (group, { mcfp, availability, scheme, movable }) => ({
      mcfp: numberIn(mcfp),
      availability: availabilityIn(availability),
      scheme: scheme.value,
      movable: movable.checked,
      labels: labelsIn(group),
    }),
    idle: "Nothing is changed yet.",
    summary: () => `Saved ${demand.id}.`,
  });
}

export function reroute(demand) {
  const rate = { min: 0.001, step: "any", required: demand.rate_gbps != null };
  const metric = demand.metric ?? state.topology.candidates.metric;
  const { places, limits } = constraintFields(demand.constraints);
  const more = [
    limits,
    checkbox("Paths may overlap", "allow_overlap", demand.allow_overlap),
    demand.working.mode
      ? numberInput("Rate in Gb/s", "rate_gbps", demand.rate_gbps, rate)
      : numberInput("Slots", "slots", demand.working.slots, { min: 1, required: true }),
    mcfpField(demand),
    select("Route by", "metric", metric, { hops: "Hops", length: "Length" }),
  ];
  previewOf(demand, {
    title: `Reroute ${ends(demand)}`,
    text: "The demand gets new paths. The new signal can be lit before the old one goes dark.",
    action: "Reroute",
    method: "POST",
    url: here("demands", demand.id, "reroute"),
    fields: [places, foldedFields("More options", more)],
    read: (_, fields) => ({
      constraints: constraintsIn(fields),
      allow_overlap: fields.allow_overlap.checked,
      [demand.working.mode ? "rate_gbps" : "slots"]: numberIn(fields.rate_gbps ?? fields.slots),
      mcfp: numberIn(fields.mcfp),
      metric: fields.metric.value,
    }),
    idle: "It is on the best paths already. To move it, name a link or node to avoid or to pass.",
    summary: () => `Rerouted ${demand.id}.`,
  });
}

/** Sends only the settings that the user has changed, so another client's changes stay. */
function previewOf(demand, { fields, read, idle, ...change }) {
  const settingsIn = (group) => read(group, group.elements);
  const form = h("fieldset", {}, fields);
  const first = settingsIn(form);
  let json;
  preview({
    ...change,
    fields: [...form.children],
    options(group) {
      const edited = Object.entries(settingsIn(group)).filter(
        ([name, value]) => JSON.stringify(value) !== JSON.stringify(first[name]),
      );
      json = Object.fromEntries(edited);
      return { json };
    },
    describe(changed) {
      const moves = movesOf(demand, changed);
      const isIdle = !moves.length && !Object.keys(json).length;
      const verdict = moves.length
        ? note("warn", moves)
        : note("plain", isIdle ? idle : "Its paths stay as they are.");
      const outage =
        changed.interrupted &&
        note("bad", "The signal is interrupted: its new block overlaps its old one.");
      const content = [outage, verdict, routeDetails(changed)];
      return { content, overlay: routeOverlay(changed), isIdle };
    },
  });
}

function movesOf(before, after) {
  const place = (path) => JSON.stringify([path?.links, path?.wavelength, path?.slots]);
  const inWords = (path) => (path ? `${path.nodes.join(" – ")}, ${blockName(path)}` : "none");
  return ["working", "protection"]
    .filter((kind) => place(before[kind]) !== place(after[kind]))
    .map((kind) =>
      h("p", {}, h("b", {}, `The ${kind} path changes.`), ` Before: ${inWords(before[kind])}.`),
    );
}
