// What can fail in the chosen topology: links, risk groups and nodes.

import { state } from "./state.js";

const NODE = "node:";

export const nodeRiskId = (name) => NODE + name;

/** A topology's risks, each with its `links`. A group has `isGroup`, and a node's has `node`. */
export function risksOf({ nodes, links, risk_groups: groups }) {
  const total = [...nodes, ...links, ...groups].reduce(
    (sum, { failure_weight: weight }) => sum + (weight ?? 0),
    0,
  );
  return [
    ...groups.map((group) => ({ ...group, isGroup: true })),
    ...links.map((link) => ({ ...link, links: [link.id] })),
    ...nodes
      .filter((node) => node.failure_weight != null)
      .map((node) => ({
        ...asRisk(node.name, links),
        failure_probability: node.failure_weight / total,
      })),
  ];
}

function asRisk(node, links) {
  const touching = links.filter(({ source, target }) => source === node || target === node);
  return { id: nodeRiskId(node), node, links: touching.map(({ id }) => id) };
}

/** A node with no failure weight is no risk, but its failure can be supposed all the same. */
export function findRisk(id) {
  const { risks, nodes, links } = state.topology;
  if (risks.has(id)) return risks.get(id);
  const node = id.slice(NODE.length);
  if (!id.startsWith(NODE) || !nodes.has(node)) return null;
  return { ...asRisk(node, [...links.values()]), isSupposed: true };
}

export function riskName(id) {
  const node = state.topology && findRisk(id)?.node;
  return node ? `node ${node}` : id;
}

/** Where the map shows these risks: a group on its links, and a node on itself. */
export const placesOf = (ids) => [
  ...new Set(ids.flatMap((id) => (findRisk(id)?.isGroup ? findRisk(id).links : id))),
];
