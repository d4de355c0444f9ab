// A demand's constraints, as form fields and in words.

import { h } from "../dom.js";
import { unit } from "../grid.js";
import { lookUp } from "../search.js";
import { state } from "../state.js";
import { fieldTitle } from "./names.js";
import { numberIn, numberInput, wholeInput } from "./numbers.js";
import { checkbox, input } from "./parts.js";

/** Items have commas between them, and one that holds a comma goes in quotes, as in CSV. */
const ITEM = /\s*(?:"((?:[^"]|"")*)"\s*(?=,|$)|([^,]+))/g;

/** `{ places, limits }`: the fields that name nodes, links and demands, and the others. */
export function constraintFields(given) {
  const list = (name, placeholder, choices) =>
    input(fieldTitle(name), name, joined(given?.[name] ?? []), { placeholder, list: choices });
  const limit = (field, name, min) => field(fieldTitle(name), name, given?.[name], { min });
  const flag = (name) => checkbox(fieldTitle(name), name, given?.[name]);
  const [first, last] = given?.wavelength_range ?? [];
  const places = [
    list("include_nodes", "Nodes, in order", "node-names"),
    list("diverse_from", "Demand ids"),
    list("exclude_nodes", "Nodes", "node-names"),
    list("exclude_links", "Links", "link-ids"),
    list("exclude_risks", "Risk groups"),
    h(
      "p.hint.wide",
      {},
      "Separate several names with commas. Put a name that has a comma in quotes.",
    ),
  ];
  const limits = [
    limit(wholeInput, "max_hops", 1),
    limit(numberInput, "max_length_km", 0),
    limit(numberInput, "max_latency_ms", 0),
    limit(wholeInput, "max_regenerations", 0),
    wholeInput(`First ${unit()}`, "first", first, { min: 0 }),
    wholeInput(`Last ${unit()}`, "last", last, { min: 0 }),
    flag("node_disjoint"),
    flag("include_in_any_order"),
    flag("diverse_nodes"),
  ];
  return { places, limits };
}

/** Only those that are set. A name that fits nothing goes as typed, for the service to refuse. */
export function constraintsIn(fields) {
  const { nodes, links, wavelengths } = state.topology;
  const [first, last] = [numberIn(fields.first), numberIn(fields.last)];
  const widest = Math.max(...[...links.values()].map((link) => link.wavelengths ?? wavelengths));
  return Object.fromEntries(
    thoseSet({
      include_nodes: namesIn(fields.include_nodes, nodes),
      diverse_from: itemsIn(fields.diverse_from),
      diverse_nodes: fields.diverse_nodes.checked,
      exclude_nodes: namesIn(fields.exclude_nodes, nodes),
      exclude_links: namesIn(fields.exclude_links, links),
      exclude_risks: itemsIn(fields.exclude_risks),
      include_in_any_order: fields.include_in_any_order.checked,
      max_hops: numberIn(fields.max_hops),
      max_length_km: numberIn(fields.max_length_km),
      max_latency_ms: numberIn(fields.max_latency_ms),
      max_regenerations: numberIn(fields.max_regenerations),
      node_disjoint: fields.node_disjoint.checked,
      wavelength_range: (first ?? last) !== null && [first ?? 0, last ?? widest - 1],
    }),
  );
}

export function constraintsInWords(constraints) {
  return thoseSet(constraints ?? {}).map(([name, value]) => {
    if (value === true) return fieldTitle(name);
    const text = [value].flat().join(name === "wavelength_range" ? "–" : ", ");
    return `${fieldTitle(name)}: ${text}`;
  });
}

const thoseSet = (constraints) =>
  Object.entries(constraints).filter(
    ([, value]) => value !== null && value !== false && value.length !== 0,
  );

const joined = (items) =>
  items.map((item) => (/[,"]/.test(item) ? `"${item.replaceAll('"', '""')}"` : item)).join(", ");

const itemsIn = (field) =>
  [...field.value.matchAll(ITEM)]
    .map(([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare.trim())
    .filter(Boolean);

function namesIn(field, named) {
  const whole = lookUp(named, field.value);
  return whole ? [whole] : itemsIn(field).map((item) => lookUp(named, item) ?? item);
}
