// Heals the network, and drains a risk for planned work.

import { suggestionList } from "../advice/suggestions.js";
import { h } from "../dom.js";
import { demandGroup, demandsAround, demandsWhere, orNone } from "../panels/chips.js";
import { placesOf, riskName } from "../risks.js";
import { here } from "../service/api.js";
import { state } from "../state.js";
import { number } from "../text.js";
import { followSuggestion } from "./demand.js";
import { propose } from "./dialog.js";
import { failureGroup, healingOutcome, healingSummary } from "./healing-outcome.js";

const COUNTED =
  "This counts the present cuts, and supposes that everything in maintenance is unplugged at once.";

const advise = ({ id, suggestions }) =>
  suggestionList(suggestions, (suggestion) => followSuggestion(id, suggestion));

/** Restores the demands that are down, and protects exposed ones again. */
export function heal() {
  const url = here("heal");
  const known = orNone(demandsWhere([{ state: "down" }, { state: "switched" }, { exposed: true }]));
  propose({
    title: `Heal ${state.name}?`,
    text: "Down demands get new paths, and exposed ones new protection. No live signal moves.",
    action: "Heal",
    request: () => ({ method: "POST", url }),
    describe: async (healing) => ({
      content: healingOutcome(healing, await known, advise),
      isIdle: Object.values(healing).every((demands) => !demands.length),
    }),
    summary: healingSummary,
  });
}

/** Puts a risk in maintenance, and moves paths off it. */
export function drain(risk) {
  const [name, url] = [riskName(risk.id), here("risks", risk.id, "drain")];
  const known = orNone(demandsAround(risk.links));
  propose({
    title: `Drain ${name}?`,
    text: "Draining prepares for planned work. Working and protection paths move away, with their live signals, and new paths keep away until you end the maintenance.",
    action: "Drain",
    request: () => ({ method: "POST", url }),
    describe: async (reply) => ({
      content: drainOutcome(risk, reply, await known),
      overlay: { subject: risk.id, selected: placesOf([risk.id]) },
    }),
    summary: ({ moved, failed }) =>
      `Drained ${name}: ${number(moved.length)} moved, ${number(failed.length)} could not move.`,
  });
}

function drainOutcome(risk, { moved, failed, lost = [], switched = [], down = [] }, known) {
  const keepsDrain = (suggestion) => !suggestion.back_in_service?.includes(risk.id);
  const adviseOther = ({ id, suggestions }) =>
    advise({ id, suggestions: suggestions?.filter(keepsDrain) });
  return [
    demandGroup("down", "would go down during the work", lost, known),
    demandGroup("switched", "would switch to protection during the work", switched, known),
    down.length > 0 && demandGroup("down", "down already", down, known),
    h("p.hint", {}, COUNTED),
    failureGroup("exposed", "cannot move", failed, known, adviseOther),
    demandGroup("working", "moved away", moved, known),
  ];
}
