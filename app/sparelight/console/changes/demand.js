// Edits, reroutes and releases a live demand.

import { suggestionList } from "../advice/suggestions.js";
import { h } from "../dom.js";
import { availabilityField, availabilityIn } from "../fields/availability.js";
import { constraintFields, constraintsIn } from "../fields/constraints.js";
import { labelFields, labelsIn } from "../fields/labels.js";
import { numberIn, numberInput, wholeInput } from "../fields/numbers.js";
import { foldedFields } from "../fields/parts.js";
import {
  algorithmField,
  fillSettings,
  mcfpField,
  metricField,
  movableField,
  overlapField,
  schemeField,
} from "../fields/settings.js";
import { blockName } from "../grid.js";
import { movedNote } from "../panels/chips.js";
import { note, reload } from "../panels/parts.js";
import { routeDetails, routeOverlay } from "../panels/route.js";
import { exchange, get, here } from "../service/api.js";
import { newestOnly, state } from "../state.js";
import { ends } from "../text.js";
import { propose } from "./dialog.js";

/** The service replaces each of these settings as a whole, though the user edits only a part. */
const MAPPINGS = ["labels", "constraints"];

const newestDemand = newestOnly();

/** Edits a demand's protection and labels. The form starts with any `advised` settings. */
export function edit(demand, advised) {
  proposeSettings(demand, advised, {
    title: `Edit ${ends(demand)}`,
    text: "The working path stays. The protection path may change to meet the new settings.",
    action: "Save",
    method: "PATCH",
    url: here("demands", demand.id),
    fields: [
      mcfpField(demand.mcfp),
      availabilityField(demand.availability),
      schemeField(demand.scheme),
      movableField(demand.movable),
      labelFields(demand.labels),
    ],
    read: (form) => ({
      ...promiseIn(form.elements),
      movable: form.elements.movable.checked,
      labels: labelsIn(form),
    }),
    idle: "Nothing would change.",
    summary: () => `Saved ${demand.id}.`,
  });
}

/** Gives a demand new paths. The form starts with any `advised` settings. */
export function reroute(demand, advised) {
  const { places, limits } = constraintFields(demand.constraints);
  const size = demand.working.mode ? "rate_gbps" : "slots";
  const rate = { min: 0.001, required: demand.rate_gbps != null };
  const more = [
    limits,
    demand.working.mode
      ? numberInput("Rate in Gb/s", size, demand.rate_gbps, rate)
      : wholeInput("Slots", size, demand.working.slots, { min: 1, required: true }),
    mcfpField(demand.mcfp),
    availabilityField(demand.availability),
    schemeField(demand.scheme),
    metricField(demand.metric ?? state.topology.candidates.metric),
    algorithmField(demand.algorithm),
    overlapField(demand.allow_overlap),
  ];
  proposeSettings(demand, advised, {
    title: `Reroute ${ends(demand)}`,
    text: "The demand gets new paths. The new signal can be lit before the old one goes dark.",
    action: "Reroute",
    method: "POST",
    url: here("demands", demand.id, "reroute"),
    fields: [places, foldedFields("More options", more)],
    read: ({ elements }) => ({
      ...promiseIn(elements),
      constraints: constraintsIn(elements),
      [size]: numberIn(elements[size]),
      metric: elements.metric.value,
      algorithm: elements.algorithm.value,
      allow_overlap: elements.allow_overlap.checked,
    }),
    idle: "It is on the best paths already. To move it, name a link or node to avoid or to pass.",
    summary: () => `Rerouted ${demand.id}.`,
  });
}

/** Releases a demand, and then calls `released` with it. */
export function release(demand, released) {
  const url = here("demands", demand.id);
  propose({
    title: `Release ${ends(demand)}?`,
    text: `Demand ${demand.id} gives up its spectrum at once, and others may take it.`,
    action: "Release",
    dangerous: true,
    request: () => ({ method: "DELETE", url, isExact: true }),
    preview: () => exchange({ method: "GET", url }),
    describe: (stored) => ({
      content: [
        stored.created_at !== demand.created_at &&
          note("warn", `This id now belongs to another demand, ${ends(stored)}.`),
        routeDetails(stored),
      ],
      overlay: routeOverlay(stored),
    }),
    summary: () => `Released ${demand.id}.`,
    done: () => released(demand),
  });
}

/** Opens Edit or Reroute, whichever a suggestion for the demand with this id calls for. */
export function followSuggestion(id, { settings, reroute: needsRoute }) {
  const open = (demand) => (needsRoute ? reroute(demand, settings) : edit(demand, settings));
  return reload(() => newestDemand(get(here("demands", id)), open));
}

const promiseIn = ({ mcfp, availability, scheme }) => ({
  mcfp: numberIn(mcfp),
  availability: availabilityIn(availability),
  scheme: scheme.value,
});

/** Sends only what the user has edited, on top of the demand as it is stored now. */
function proposeSettings(demand, advised, { method, url, read, idle, ...change }) {
  const ownUrl = here("demands", demand.id);
  let first, stored;
  propose({
    ...change,
    prepare(form) {
      first = read(form);
      fillSettings(form.elements, advised ?? {});
    },
    async request(_, form) {
      const entered = read(form);
      const { reply, etag } = await exchange({ method: "GET", url: ownUrl });
      stored = reply;
      return { method, url, json: editsOn(stored, first, entered), headers: { "If-Match": etag } };
    },
    describe: (changed) => describeChange(stored, changed, idle),
    advise: ({ suggestions }, elements) =>
      suggestionList(suggestions, (suggestion) => {
        if (suggestion.reroute) followSuggestion(demand.id, suggestion);
        else fillSettings(elements, suggestion.settings);
      }),
  });
}

function editsOn(stored, first, entered) {
  const edits = {};
  for (const name of differingKeys(first, entered)) {
    const isMapping = MAPPINGS.includes(name);
    edits[name] = isMapping ? merged(stored[name], first[name], entered[name]) : entered[name];
  }
  return edits;
}

function merged(stored, first, entered) {
  const result = new Map(Object.entries(stored ?? {}));
  for (const key of differingKeys(first, entered)) {
    if (Object.hasOwn(entered, key)) result.set(key, entered[key]);
    else result.delete(key);
  }
  return Object.fromEntries(result);
}

function differingKeys(one, other) {
  const keys = new Set([...Object.keys(one), ...Object.keys(other)]);
  return [...keys].filter((key) => JSON.stringify(one[key]) !== JSON.stringify(other[key]));
}

function describeChange(before, after, idle) {
  const altered = after.changes === before.changes ? [] : (after.altered ?? []);
  const moves = ["working", "protection"].filter((kind) => altered.includes(kind));
  const move = (kind) =>
    h("p", {}, h("b", {}, `The ${kind} path changes.`), ` Before: ${pathInWords(before[kind])}.`);
  const isIdle = !altered.length && after.state === before.state;
  const content = [
    after.interrupted &&
      note("bad", "The signal is interrupted: its new block overlaps its old one."),
    moves.length
      ? note("warn", moves.map(move))
      : note("plain", isIdle ? idle : "Its paths stay as they are."),
    movedNote(after, "moves"),
    routeDetails(after),
  ];
  return { content, overlay: routeOverlay(after), isIdle };
}

function pathInWords(path) {
  if (!path) return "none";
  const parts = path.segments ?? [path];
  return parts.map((part) => `${part.nodes.join(" – ")}, ${blockName(part)}`).join("; ");
}
