// A demand's two paths, in words and as an overlay for the map.

import { h } from "../dom.js";
import { inPercent } from "../fields/availability.js";
import { constraintsInWords } from "../fields/constraints.js";
import { fieldTitle } from "../fields/names.js";
import { blockBand, blockName } from "../grid.js";
import { badgeIcon, lineIcon } from "../map/legend.js";
import { findRisk, nodeRiskId, placesOf, riskName } from "../risks.js";
import {
  count,
  decibels,
  dotted,
  duration,
  gigabits,
  kilometres,
  listed,
  nines,
  probability,
} from "../text.js";
import { fact, figure, note } from "./parts.js";

const SECONDS_IN_A_YEAR = 8760 * 3600;
/** A longer path is folded, so that it does not push the other one out of sight. */
const MOST_HOPS_UNFOLDED = 5;

export function routeOverlay(demand) {
  return {
    subject: [demand.id, demand.working.links, demand.protection?.links].join(),
    ends: [demand.source, demand.destination],
    working: demand.working.links,
    protection: demand.protection?.links ?? [],
    unprotected: unprotectedPlaces(demand),
    shared: demand.protection?.shared_links ?? [],
    regenerator: [demand.working, demand.protection].flatMap(sitesOf).map(nodeRiskId),
  };
}

const sitesOf = (path) => (path?.segments ?? []).slice(1).map(({ nodes }) => nodes[0]);

/** Describes a demand: how safe it is, its two paths, and what it asked for. */
export function routeDetails(demand) {
  const { working, protection, unprotected_risks: risks } = demand;
  const shared = protection?.shared_links ?? [];
  const labels = Object.entries(demand.labels).map(([name, text]) => `${name}: ${text}`);
  const settings = [
    demand.availability && `Availability ${inPercent(demand.availability)}%`,
    demand.scheme === "dedicated" && "Dedicated spare",
    demand.movable && "Movable protection",
    demand.allow_overlap && "Paths may overlap",
    ...constraintsInWords(demand.constraints),
  ].filter(Boolean);
  const { current_failure_probability: now, availability_bound: bound } = demand;
  const promise = demand.availability ? "what was asked for" : "the MCFP";
  return [
    demand.exposed && note("warn", h("b", {}, "Exposed. "), exposure(demand)),
    demand.broken_constraints.length > 0 &&
      note(
        "warn",
        `Until it is rerouted, its paths break: ${demand.broken_constraints.map(fieldTitle).join(", ")}.`,
      ),
    bound != null &&
      h(
        "dl.numbers.leading",
        {},
        figure("Availability, at least", `${boundInPercent(demand)}%`),
        figure("Downtime a year, at most", duration((1 - bound) * SECONDS_IN_A_YEAR)),
      ),
    pathDetails("working", "Working", working, "unprotected", unprotectedPlaces(demand)),
    protection && pathDetails("protection", "Protection", protection, "shared", shared),
    !protection &&
      !demand.degraded &&
      h("p.hint", {}, `It has no protection path: the working path alone meets ${promise}.`),
    demand.state === "switched" && note("warn", "The traffic is on the protection path."),
    demand.state === "down" && note("bad", "A failure has cut this demand. It keeps its spectrum."),
    demand.protection_available === false &&
      demand.state === "working" &&
      note("warn", "The protection path is cut, or carries another demand."),
    demand.meets_after_a_cut &&
      note("warn", `After one cut it may share fibre with ${demand.meets_after_a_cut.join(", ")}.`),
    h(
      "ul.facts",
      {},
      risks.length > 0 &&
        fact(badgeIcon("unprotected"), "Not protected against:", risks.map(riskName)),
      shared.length > 0 && fact(badgeIcon("shared"), "Shares spare spectrum on:", shared),
      settings.length > 0 && fact(null, "Asked for:", [dotted(...settings)]),
      labels.length > 0 && fact(null, "Labels:", [dotted(...labels)]),
    ),
    h(
      "dl.numbers",
      {},
      demand.rate_gbps && figure("Rate", gigabits(demand.rate_gbps)),
      figure("Chance that one failure takes it down", probability(demand.failure_probability)),
      now != null &&
        now !== demand.failure_probability &&
        figure("That chance now", probability(now)),
      figure("MCFP", demand.mcfp.toLocaleString("en", { maximumSignificantDigits: 6 })),
      protection && figure("Spare hops shared", `${shared.length} of ${protection.links.length}`),
    ),
  ];
}

/** Rounded down, but never to below a target that it meets. */
function boundInPercent({ availability_bound: bound, availability: target }) {
  return target && bound >= target ? Math.max(nines(bound), inPercent(target)) : nines(bound);
}

function exposure({ current_failure_probability: now, mcfp, degraded, protection }) {
  const chance =
    now > mcfp
      ? `The next failure takes it down with probability ${probability(now)}, above its MCFP.`
      : "Its availability relies on protection that it now lacks.";
  if (!degraded) return chance;
  const lack = protection ? "too little protection" : "no protection path";
  return `${chance} Healing found ${lack} for it: heal again after a repair or a release.`;
}

/** The working path's links and nodes that are an unprotected risk, or lie in one. */
function unprotectedPlaces({ working, unprotected_risks: risks }) {
  return placesOf(risks).filter((id) => working.links.includes(id) || findRisk(id)?.node);
}

function pathDetails(kind, title, path, mark, marked) {
  const { length_km: length, mode, carriers, gsnr_db: gsnr, margin_db: margin } = path;
  const extent = dotted(
    count(path.links.length, "hop"),
    length != null && `${kilometres(length)} · ${path.latency_ms.toFixed(2)} ms`,
  );
  const signal = dotted(
    mode && `${count(carriers, "carrier")} of ${mode}`,
    gsnr != null && `GSNR ${decibels(gsnr)}`,
    margin != null && `margin ${decibels(margin)}`,
  );
  const stop = (name, at) => {
    const link = path.links[at];
    const hop = link && h("span.hop", { title: link }, marked.includes(link) && badgeIcon(mark));
    const isMarked = marked.includes(nodeRiskId(name));
    const site = sitesOf(path).includes(name) && badgeIcon("regenerator");
    return h("li", {}, isMarked && badgeIcon(mark), site, h("span", {}, name), hop);
  };
  const sites = sitesOf(path).length;
  const course = [
    h("ol", {}, path.nodes.map(stop)),
    path.segments
      ? [h("ul.segments", {}, path.segments.map(segmentRow)), signal && h("p.hint", {}, signal)]
      : h("p.hint", {}, dotted(blockName(path), ...blockBand(path)), signal && [h("br"), signal]),
  ];
  const inBrief = sites
    ? `Regenerated at ${listed(sitesOf(path))}`
    : `Its nodes, on ${blockName(path)}`;
  const isLong = sites > 0 || path.links.length > MOST_HOPS_UNFOLDED;
  return h(
    "section.path",
    { "data-path": kind },
    h("header", {}, lineIcon(kind), h("h3", {}, title), h("span.hint", {}, extent)),
    isLong ? h("details.rest", {}, h("summary", {}, inBrief), course) : course,
  );
}

function segmentRow(segment) {
  const { nodes, length_km: length, regenerators: units } = segment;
  const facts = dotted(
    length != null && kilometres(length),
    blockName(segment),
    units.length > 0 && `then ${count(units.length, "regenerator")}`,
  );
  return h("li", {}, `${nodes[0]} – ${nodes.at(-1)}`, h("span.hint", {}, facts));
}
