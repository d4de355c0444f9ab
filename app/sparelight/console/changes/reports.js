// Reports cuts and repairs, and ends maintenance.

import { demandGroup, demandsAround, orNone } from "../panels/chips.js";
import { conditionOf, note } from "../panels/parts.js";
import { findRisk, riskName } from "../risks.js";
import { here } from "../service/api.js";
import { state } from "../state.js";
import { count } from "../text.js";
import { propose } from "./dialog.js";
import { healingOutcome, healingSummary } from "./healing-outcome.js";

const CONDITIONS = {
  down: "down",
  switched: "switched to protection",
  exposed: "working but exposed",
  working: "working",
};

/** Reports a risk as cut. */
export const cut = ({ id }) =>
  report(id, { state: "down" }, "cut", {
    title: `Report ${riskName(id)} as cut?`,
    text: "This is no forecast: the service will treat it as down until you report its repair.",
    action: "Report cut",
    dangerous: true,
  });

/** Reports a risk as repaired. */
export const repair = ({ id }) =>
  report(id, { state: "up" }, "repaired", {
    title: `Report ${riskName(id)} as repaired?`,
    text: "Its demands return to their working paths, unless healing has moved them or another failure keeps them away.",
    action: "Report repair",
  });

/** Takes a risk out of maintenance. */
export const endMaintenance = ({ id }) =>
  report(id, { maintenance: false }, "out of maintenance", {
    title: `End the maintenance of ${riskName(id)}?`,
    text: "New paths may use it again. Drained demands do not move back.",
    action: "End maintenance",
  });

function report(id, json, result, question) {
  const [name, url] = [riskName(id), here("risks", id, "state")];
  const around = state.topology.auto_heal ? orNone(demandsAround(findRisk(id).links)) : [];
  propose({
    ...question,
    request: () => ({ method: "PUT", url, json }),
    describe: async (change) => ({ content: changeGroups(change, await around) }),
    summary: ({ changed, healing }) =>
      `Reported ${name} as ${result}. ` +
      (healing ? healingSummary(healing) : `${count(changed.length, "demand")} changed state.`),
  });
}

/** Auto-heal also moves demands whose state stays, and `around` holds those. */
function changeGroups({ changed, healing }, around) {
  const known = new Map([...around, ...changed.map((demand) => [demand.id, demand])]);
  if (healing) {
    const text = `This changes the state of ${count(changed.length, "demand")}. Auto-heal then does the following.`;
    return [note("plain", text), healingOutcome(healing, known)];
  }
  if (!changed.length) return note("plain", "No demand changes state.");
  return Object.entries(CONDITIONS).map(([condition, title]) => {
    const ids = changed.filter((each) => conditionOf(each) === condition).map(({ id }) => id);
    return ids.length > 0 && demandGroup(condition, title, ids, known);
  });
}
