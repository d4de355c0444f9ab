// A demand's two paths, in words and as an overlay for the map.

import { h } from "../dom.js";
import { blockBand, blockName } from "../grid.js";
import { badgeIcon, lineIcon } from "../map/legend.js";
import { state } from "../state.js";
import { count, decibels, dotted, gigabits, kilometres, probability } from "../text.js";
import { note } from "./parts.js";

export function routeOverlay(demand) {
  return {
    subject: demand.id,
    ends: [demand.source, demand.destination],
    working: demand.working.links,
    protection: demand.protection?.links ?? [],
    unprotected: unprotectedLinks(demand),
    shared: demand.protection?.shared_links ?? [],
  };
}

export function routeDetails(demand) {
  const { working, protection, unprotected_risks: risks } = demand;
  const shared = protection?.shared_links ?? [];
  const listed = (ids) =>
    ids.map((id, at) => [" ", h("span.id", {}, id, at < ids.length - 1 && ",")]);
  const fact = (icon, title, ids) =>
    h("li", {}, icon, h("span", {}, h("b", {}, title), listed(ids)));
  return [
    pathDetails("working", "Working", working, "unprotected", unprotectedLinks(demand)),
    protection
      ? pathDetails("protection", "Protection", protection, "shared", shared)
      : h("p.hint", {}, "No protection path is needed: the working path alone meets the MCFP."),
    demand.state === "switched" && note("warn", "The traffic is on the protection path."),
    demand.state === "down" && note("bad", "A failure has cut this demand. It keeps its spectrum."),
    demand.protection_available === false &&
      demand.state === "working" &&
      note("warn", "The protection path is cut, or carries another demand."),
    h(
      "ul.facts",
      {},
      risks.length > 0 && fact(badgeIcon("unprotected"), "Unprotected:", risks),
      shared.length > 0 && fact(badgeIcon("shared"), "Shared spare:", shared),
    ),
    h(
      "dl.numbers",
      {},
      demand.rate_gbps && figure("Rate", gigabits(demand.rate_gbps)),
      figure("Failure probability", probability(demand.failure_probability)),
      figure("MCFP", demand.mcfp.toLocaleString("en", { maximumSignificantDigits: 6 })),
      protection && figure("Spare hops shared", `${shared.length} of ${protection.links.length}`),
    ),
  ];
}

const figure = (name, value) => h("div", {}, h("dt", {}, name), h("dd", {}, value));

/** Working links that are an unprotected risk themselves, or lie in one. */
function unprotectedLinks({ working, unprotected_risks: risks }) {
  const exposed = new Set(risks.flatMap((id) => state.topology.risks.get(id)?.links ?? []));
  return working.links.filter((id) => exposed.has(id));
}

function pathDetails(kind, title, path, mark, marked) {
  const { length_km: length, mode, carriers, gsnr_db: gsnr, margin_db: margin } = path;
  const extent = dotted(count(path.links.length, "hop"), length != null && kilometres(length));
  const signal = dotted(
    mode && `${count(carriers, "carrier")} of ${mode}`,
    gsnr != null && `GSNR ${decibels(gsnr)}`,
    margin != null && `margin ${decibels(margin)}`,
  );
  const stop = (name, at) => {
    const link = path.links[at];
    const hop = link && h("span.hop", { title: link }, marked.includes(link) && badgeIcon(mark));
    return h("li", {}, h("span", {}, name), hop);
  };
  return h(
    "section.path",
    { "data-path": kind },
    h("header", {}, lineIcon(kind), h("h3", {}, title), h("span.hint", {}, extent)),
    h("ol", {}, path.nodes.map(stop)),
    h("p.hint", {}, dotted(blockName(path), ...blockBand(path)), signal && [h("br"), signal]),
  );
}
