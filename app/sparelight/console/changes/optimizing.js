// Moves live demands to better places.

import { select } from "../fields/parts.js";
import { demandGroup } from "../panels/chips.js";
import { note } from "../panels/parts.js";
import { totalsCompared } from "../panels/totals.js";
import { getAll, here } from "../service/api.js";
import { state } from "../state.js";
import { count, number } from "../text.js";
import { propose } from "./dialog.js";

/** Searches for moves that free spectrum, and makes exactly those. */
export function optimize() {
  const [url, listUrl] = [here("optimize"), here("demands")];
  let demands, isForAll;
  propose({
    title: `Optimise ${state.name}?`,
    text: "Moves demands so that they hold fewer slot-hops. A slot-hop is one slot of one fibre in one direction. Each new signal can be lit before the old one goes dark.",
    action: "Optimise",
    fields: [
      select("What may move", "scope", "protection", {
        protection: "Idle protection only",
        all: "Live signals too",
      }),
      select("Which demands", "movers", "movable", {
        movable: "Movable demands only",
        all: "All demands",
      }),
    ],
    isSearch: () => true,
    async request(elements) {
      const scope = elements.scope.value;
      isForAll = elements.movers.value === "all";
      demands = await getAll(listUrl);
      const json = { scope, demands: isForAll ? demands.map(({ id }) => id) : null };
      return { method: "POST", url, json };
    },
    describe: (reply) =>
      reply.moved.length
        ? { content: moves(reply, demands) }
        : { content: note("plain", whyIdle(reply, demands, isForAll)), isIdle: true },
    confirming: (request, reply) => ({ ...request, json: reply, isExact: true }),
    summary: ({ moved, before, after }) =>
      `Moved ${count(moved.length, "demand")}. ` +
      `Slot-hops went from ${slotHops(before)} to ${slotHops(after)}.`,
  });
}

const slotHops = (totals) => number(totals.working_slot_hops + totals.spare_slot_hops);

function moves({ before, after, moved, steps }, demands) {
  const known = new Map(demands.map((demand) => [demand.id, demand]));
  const group = (title, reason) => {
    const ids = new Set(steps.filter((step) => step.reason === reason).map(({ id }) => id));
    return demandGroup("exposed", title, [...ids], known);
  };
  return [
    note("plain", `This moves ${number(moved.length)} of ${count(before.demands, "demand")}.`),
    totalsCompared(before, after),
    group("with the live signal moved", "rerouted"),
    group("unprotected for a moment", "unprotected"),
    demandGroup("working", "moved in all", moved, known),
  ];
}

function whyIdle({ scope }, demands, isForAll) {
  if (!demands.length) return "There are no demands to move.";
  if (!isForAll && !demands.some(({ movable }) => movable)) {
    return "No demand is movable. Choose All demands, or edit a demand to make it movable.";
  }
  const wider = [scope !== "all" && "Live signals too", !isForAll && "All demands"].filter(Boolean);
  const advice = wider.length ? ` Try ${wider.join(" or ")}.` : "";
  return `Nothing to gain: the search found no moves that free slot-hops.${advice}`;
}
