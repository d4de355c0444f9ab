// Reports cuts and repairs, heals, and starts and ends maintenance.

import { here } from "../api.js";
import { h } from "../dom.js";
import { demandName, demandsAround, demandsWhere, folded } from "../panels/chips.js";
import { conditionOf, note, outcome } from "../panels/parts.js";
import { placesOf, riskName } from "../risks.js";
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
    text: "It goes into maintenance, so new paths avoid it. Working and protection paths move off it, and live signals with them.",
    action: "Drain",
    method: "POST",
    url: here("risks", risk.id, "drain"),
    describe: async ({ moved, failed }) => ({
      content: [
        group("working", "moved off it", moved, await known),
        failures("left on it", failed, await known),
      ],
      overlay: { subject: risk.id, selected: placesOf([risk.id]) },
    }),
    summary: ({ moved, failed }) =>
      `Drained ${name}: ${number(moved.length)} moved, ${number(failed.length)} left on it.`,
  });
}

export const cut = ({ id }) =>
  report(id, { state: "down" }, "cut", {
    title: `Report ${riskName(id)} as cut?`,
    text: "This changes the live network.",
    action: "Cut",
    dangerous: true,
  });

export const repair = ({ id }) =>
  report(id, { state: "up" }, "repaired", {
    title: `Report ${riskName(id)} as repaired?`,
    text: "Its demands return to their working paths, unless they were healed or another failure holds them.",
    action: "Repair",
  });

export const endMaintenance = ({ id }) =>
  report(id, { maintenance: false }, "out of maintenance", {
    title: `End the maintenance of ${riskName(id)}?`,
    text: "New paths may use it again. Drained demands do not move back.",
    action: "End maintenance",
  });

function report(id, json, result, question) {
  const name = riskName(id);
  preview({
    ...question,
    method: "PUT",
    url: here("risks", id, "state"),
    options: () => ({ json }),
    describe: (change) => ({ content: changeGroups(change) }),
    summary: ({ changed, healing }) =>
      `Reported ${name} as ${result}. ` +
      (healing ? healingSummary(healing) : `${count(changed.length, "demand")} changed state.`),
  });
}

function changeGroups({ changed, healing }) {
  const known = new Map(changed.map((demand) => [demand.id, demand]));
  if (healing) {
    const text = `Auto-heal is on. It follows a change of state for ${count(changed.length, "demand")}.`;
    return [note("plain", text), healingGroups(healing, known)];
  }
  if (!changed.length) return note("plain", "No demand changes state.");
  return Object.entries(CONDITIONS).map(([condition, title]) => {
    const ids = changed.filter((each) => conditionOf(each) === condition).map(({ id }) => id);
    return ids.length > 0 && group(condition, title, ids, known);
  });
}

const healingGroups = ({ restored, reprotected, failed }, known) => [
  group("working", "restored", restored, known),
  group("working", "protected again", reprotected, known),
  failures("not made whole", failed, known),
];

const healingSummary = ({ restored, reprotected, failed }) =>
  `Healed: ${number(restored.length)} restored, ${number(reprotected.length)} protected again, ${number(failed.length)} not made whole.`;

function group(tone, title, ids, known) {
  const chip = (id) => h("span.chip", {}, demandName(id, known));
  return outcome(tone, ids.length, title, folded("div.chips", ids, chip));
}

function failures(title, failed, known) {
  const item = ({ id, detail }) => h("li", {}, h("b", {}, demandName(id, known)), " ", detail);
  return outcome("down", failed.length, title, folded("ul.reasons", failed, item));
}

/** Without their ends, demands still go by their ids. */
const orNone = (reading) => reading.catch(() => new Map());
