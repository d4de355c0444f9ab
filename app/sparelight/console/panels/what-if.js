// The table of what can fail, from which one or several are selected.

import { switchAutoHeal } from "../changes/topology.js";
import { byId, h, render, reveal } from "../dom.js";
import { findRisk, nodeRiskId } from "../risks.js";
import { mentions } from "../search.js";
import { getAll, here } from "../service/api.js";
import { newestOnly, set, state, watch } from "../state.js";
import { count, endsUnlessNamed, number, percent, probability } from "../text.js";
import { readImpact, riskTags, showChoice } from "./impact.js";
import { Order } from "./order.js";
import { empty, Pages, reload, stepThroughRows, table } from "./parts.js";

const PAGE_SIZE = 50;
// Risks times demands. Above this, the service is asked for the harm only to sort by it.
const CHEAP_HARM = 50_000;
const HARM = ["Harm", "number harm", (risk) => harms.get(risk.id)?.rank ?? 0];
const COLUMNS = [
  ["Link, group or node", null, (risk) => nameOf(risk)],
  ["Full", "number narrow", (risk) => state.usage.get(risk.id)?.load ?? -1],
  HARM,
  ["Probability", "number", (risk) => risk.failure_probability ?? -1],
];

const [list, search, several] = ["risk-list", "risk-search", "several-risks"].map(byId);
const newestHarms = newestOnly();
const pages = new Pages(() => {
  showList();
  list.scrollTo(0, 0);
});
const order = new Order(() => {
  startOver();
  if (!harms.size) reload(readHarms);
});
/** Each risk's `harm`, and its `rank`: the worst has the highest. */
let harms = new Map();
/** Whether the selection has yet to be scrolled to. */
let isUnseen = false;

export const whatIf = {
  reset() {
    [search.value, harms] = ["", new Map()];
    pages.rewind();
    showChoice();
  },

  adapt() {
    if (!state.riskIds.every(findRisk)) set({ riskIds: state.riskIds.filter(findRisk) });
  },

  async refresh() {
    await Promise.all([reload(showList), readImpact(revealChoice), readHarms()]);
  },

  pickLink: choose,
  pickNode: (name) => choose(nodeRiskId(name)),
};

search.oninput = startOver;
several.onchange = () => {
  if (state.riskIds.length > 1) set({ riskIds: state.riskIds.slice(-1) });
};
byId("heal-at-once").onclick = (event) => {
  event.preventDefault(); // The box shows what is stored, so it changes when the topology does.
  switchAutoHeal(!state.topology.auto_heal);
};
stepThroughRows(list);
watch(["topology"], () => (byId("heal-at-once").checked = state.topology?.auto_heal));
watch(["riskIds"], () => {
  // While several are being picked, the page stays where they are picked.
  isUnseen = !several.checked;
  if (state.riskIds.length > 1) several.checked = true;
  showChoice();
  reload(showList);
  reload(() => readImpact(revealChoice));
});

function choose(id) {
  const others = state.riskIds.filter((each) => each !== id);
  const isChosen = others.length < state.riskIds.length;
  if (several.checked) set({ riskIds: isChosen ? others : [...others, id] });
  else if (isChosen) reveal(byId("impact"));
  else set({ riskIds: [id] });
}

function revealChoice() {
  if (isUnseen) reveal(list.querySelector("[data-chosen]"), byId("impact"));
  isUnseen = false;
}

function startOver() {
  pages.rewind();
  pages.turned();
}

const wantsHarm = () =>
  order.column === HARM || state.topology.risks.size * state.counts.all <= CHEAP_HARM;

function readHarms() {
  const reading = wantsHarm() ? getAll(here("risks"), { sort: "harm" }) : [];
  return newestHarms(reading, (risks) => {
    harms = new Map(risks.map(({ id, harm }, at) => [id, { harm, rank: risks.length - at }]));
    showList();
  });
}

const nameOf = (risk) => risk.node ?? risk.id;

function kindOf(risk) {
  if (risk.node) return `Node with ${count(risk.links.length, "link")}`;
  return risk.isGroup ? `Group of ${count(risk.links.length, "link")}` : endsUnlessNamed(risk);
}

/** A node that is no risk is listed only when it is searched for, selected or in maintenance. */
function listed() {
  const { risks, supposed } = state.topology;
  const isWanted = ({ id, node }) =>
    search.value
      ? mentions(node, search.value)
      : [...state.riskIds, ...state.maintenance].includes(id);
  const found = [...risks.values()].filter((risk) => {
    const tags = riskTags(risk).map((tag) => tag.textContent);
    return mentions([risk.id, risk.source, risk.target, ...tags].join("\n"), search.value);
  });
  return [...[...supposed.values()].filter(isWanted), ...found];
}

function row(risk) {
  const harm = harms.get(risk.id)?.harm;
  return {
    key: risk.id,
    isChosen: state.riskIds.includes(risk.id),
    choose: () => choose(risk.id),
    cells: [
      [h("span", {}, nameOf(risk)), h("small", {}, kindOf(risk)), riskTags(risk)],
      state.usage.has(risk.id) && percent(state.usage.get(risk.id).load),
      harm && [harm.lost, harm.switched, harm.exposed].map(number).join(" / "),
      !risk.isSupposed && probability(risk.failure_probability),
    ],
  };
}

function showList() {
  const found = listed();
  const { items, next } = pages.cut(order.sorted(found), PAGE_SIZE);
  render(
    list,
    items.length
      ? table("Risks", COLUMNS, items.map(row), order)
      : empty("Nothing matches", "Search by id or by node."),
  );
  const key = wantsHarm() ? "Harm: demands lost / switched / exposed" : "press Harm to rank them";
  const summary = `${count(found.length, "risk")} · ${key}`;
  render(byId("risk-pages"), pages.controls(summary, next));
}
