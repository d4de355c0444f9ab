// A demand's constraints, as form fields and in words.

import { h } from "../dom.js";
import { unit } from "../grid.js";
import { lookUp } from "../search.js";
import { state } from "../state.js";
import { checkbox, input, numberIn, numberInput } from "./parts.js";

const TITLES = {
  include_nodes: "Pass through",
  diverse_from: "Share no risk with",
  exclude_nodes: "Avoid nodes",
  exclude_links: "Avoid links",
  exclude_risks: "Avoid risks",
  include_in_any_order: "Pass the nodes in any order",
  max_hops: "Maximum hops",
  max_regenerations: "Maximum regenerations",
  max_length_km: "Maximum length in km",
  max_latency_ms: "Maximum latency in ms",
  node_disjoint: "The two paths share no node",
  wavelength_range: "Range",
};
/** Items have commas between them, and one that holds a comma goes in quotes, as in CSV. */
const ITEM = /\s*(?:"((?:[^"]|"")*)"\s*(?=,|$)|([^,]+))/g;

export const constraintTitle = (name) =>
  name === "wavelength_range" ? `Range of ${unit()}s` : (TITLES[name] ?? name);

/** `{ places, limits }`: the fields that name nodes, links and demands, and the others. */
export function constraintFields(given) {
  const list = (name, placeholder, choices) =>
    input(TITLES[name], name, joined(given?.[name] ?? []), { placeholder, list: choices });
  const limit = (name, properties) => numberInput(TITLES[name], name, given?.[name], properties);
  const [first, last] = given?.wavelength_range ?? [];
  const places = [
    list("include_nodes", "Nodes, in order", "node-names"),
    list("diverse_from", "Demand ids"),
    list("exclude_nodes", "Nodes", "node-names"),
    list("exclude_links", "Links", "link-ids"),
    list("exclude_risks", "Risk groups"),
    h("p.hint.wide", {}, "Separate several names with commas. Put a name that has a comma in quotes."),
  ];
  const limits = [
    limit("max_hops", { min: 1 }),
    limit("max_length_km", { min: 0, step: "any" }),
    limit("max_latency_ms", { min: 0, step: "any" }),
    limit("max_regenerations", { min: 0 }),
    numberInput(`First ${unit()}`, "first", first, { min: 0 }),
    numberInput(`Last ${unit()}`, "last", last, { min: 0 }),
    checkbox(TITLES.node_disjoint, "node_disjoint", given?.node_disjoint),
    checkbox(TITLES.include_in_any_order, "include_in_any_order", given?.include_in_any_order),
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
    if (value === true) return constraintTitle(name);
    const text = [value].flat().join(name === "wavelength_range" ? "–" : ", ");
    return `${constraintTitle(name)}: ${text}`;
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
