// Reports cuts and repairs, heals, and starts and ends maintenance.

import { h } from "../dom.js";
import { demandGroup, demandName, demandsAround, demandsWhere, folded } from "../panels/chips.js";
import { conditionOf, note, outcome } from "../panels/parts.js";
import { findRisk, placesOf, riskName } from "../risks.js";
import { get, here } from "../service/api.js";
import { state } from "../state.js";
import { count, number } from "../text.js";
import { preview } from "./preview.js";

const CONDITIONS = {
  down: "down",
  switched: "switched to protection",
  exposed: "working but exposed",
  working: "working",
};

export function heal() {
  const hurt = [{ state: "down" }, { state: "switched" }, { exposed: true }];
  const known = orNone(demandsWhere(hurt));
  preview({
    title: `Heal ${state.name}?`,
    text: "Down demands get new paths, and exposed ones new protection. No live signal moves.",
    action: "Heal",
    method: "POST",
    url: here("heal"),
    describe: async (healing) => ({
      content: healingGroups(healing, await known),
      isIdle: Object.values(healing).every((demands) => !demands.length),
    }),
    summary: healingSummary,
  });
}

export function drain(risk) {
  const name = riskName(risk.id);
  const known = orNone(demandsAround(risk.links));
  preview({
    title: `Drain ${name}?`,
    text: "Draining prepares for planned work. Working and protection paths move away, with their live signals, and new paths keep away until you end the maintenance.",
    action: "Drain",
    method: "POST",
    url: here("risks", risk.id, "drain"),
    async describe({ moved, failed }) {
      // Only a demand that stays can be hit by the work, and the forecast says which would go down.
      const lost = new Set(failed.length ? (await get(here("impact"), { risk: risk.id })).lost : []);
      const down = failed.filter(({ id }) => lost.has(id));
      const up = failed.filter(({ id }) => !lost.has(id));
      const content = [
        failures("down", "would go down during the work", down, await known),
        failures("exposed", "cannot move, but would not go down", up, await known),
        demandGroup("working", "moved away", moved, await known),
      ];
      return { content, overlay: { subject: risk.id, selected: placesOf([risk.id]) } };
    },
    summary: ({ moved, failed }) =>
      `Drained ${name}: ${number(moved.length)} moved, ${number(failed.length)} could not move.`,
  });
}

export const cut = ({ id }) =>
  report(id, { state: "down" }, "cut", {
    title: `Report ${riskName(id)} as cut?`,
    text: "This is no forecast: the service will treat it as down until you report its repair.",
    action: "Report cut",
    dangerous: true,
  });

export const repair = ({ id }) =>
  report(id, { state: "up" }, "repaired", {
    title: `Report ${riskName(id)} as repaired?`,
    text: "Its demands return to their working paths, unless healing has moved them or another failure keeps them away.",
    action: "Report repair",
  });

export const endMaintenance = ({ id }) =>
  report(id, { maintenance: false }, "out of maintenance", {
    title: `End the maintenance of ${riskName(id)}?`,
    text: "New paths may use it again. Drained demands do not move back.",
    action: "End maintenance",
  });

function report(id, json, result, question) {
  const name = riskName(id);
  const around = state.topology.auto_heal ? orNone(demandsAround(findRisk(id).links)) : [];
  preview({
    ...question,
    method: "PUT",
    url: here("risks", id, "state"),
    options: () => ({ json }),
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
    return [note("plain", text), healingGroups(healing, known)];
  }
  if (!changed.length) return note("plain", "No demand changes state.");
  return Object.entries(CONDITIONS).map(([condition, title]) => {
    const ids = changed.filter((each) => conditionOf(each) === condition).map(({ id }) => id);
    return ids.length > 0 && demandGroup(condition, title, ids, known);
  });
}

const healingGroups = ({ restored, reprotected, failed }, known) => [
  demandGroup("working", "restored", restored, known),
  demandGroup("working", "protected again", reprotected, known),
  failures("down", "not fully healed", failed, known),
];

const healingSummary = ({ restored, reprotected, failed }) =>
  `Healed: ${number(restored.length)} restored, ${number(reprotected.length)} protected again, ${number(failed.length)} not fully healed.`;

function failures(tone, title, failed, known) {
  const item = ({ id, detail }) =>
    h("li", {}, h("b", {}, demandName(id, known)), h("p", {}, detail));
  return outcome(tone, failed.length, title, folded("ul.reasons", failed, item));
}

/** Without their ends, demands still go by their ids. */
const orNone = (reading) => reading.catch(() => new Map());
