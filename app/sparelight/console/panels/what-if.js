// What the failure of a link or risk group would do, and the report of a real cut or repair.

import { explain, get, here, request } from "../api.js";
import { refreshNow } from "../connection.js";
import { confirmed, toast } from "../dialogs.js";
import { byId, h, render, reveal } from "../dom.js";
import { mentions } from "../search.js";
import { newestOnly, set, state, watch } from "../state.js";
import { count, endsUnlessNamed, number, percent, probability } from "../text.js";
import { DemandChips, demandsOn } from "./chips.js";
import { Order } from "./order.js";
import {
  closeButton,
  empty,
  note,
  Pages,
  reload,
  stateTag,
  stepThroughRows,
  table,
} from "./parts.js";

const PAGE_SIZE = 50;
const COLUMNS = [
  ["Link or risk group", null, (risk) => risk.id],
  ["State", "state-column", (risk) => Number(isOut(risk))],
  ["Full", "number narrow", (risk) => state.usage.get(risk.id)?.load ?? -1],
  ["Probability", "number", (risk) => risk.failure_probability],
];

const [list, search] = [byId("risk-list"), byId("risk-search")];
const newest = newestOnly();
const chips = new DemandChips("what-if", byId("impact"));
const pages = new Pages(() => {
  showList();
  list.scrollTo(0, 0);
});
const order = new Order(startOver);
/** Whether the selection has yet to be scrolled to. */
let isUnseen = false;

export const whatIf = {
  reset() {
    search.value = "";
    pages.rewind();
    showChoice();
  },

  async refresh() {
    showList();
    await readImpact();
  },

  pickLink: choose,
};

search.oninput = startOver;
stepThroughRows(list);
watch(["riskId"], () => {
  isUnseen = true;
  showChoice();
  reload(whatIf.refresh);
});

function choose(riskId) {
  if (riskId === state.riskId) reveal(byId("impact"));
  set({ riskId });
}

function startOver() {
  pages.rewind();
  pages.turned();
}

const chosen = () => state.topology?.risks.get(state.riskId);
const isDown = ({ id }) => state.down.includes(id);
/** A link is also out of use while a risk group that holds it is down. */
const isOut = (risk) => isDown(risk) || state.usage.get(risk.id)?.state === "down";
const riskTag = (risk) => (isOut(risk) ? stateTag("down") : stateTag("working", "Up"));

function showChoice() {
  const hint = "Select a link or risk group, here or on the map, to see what its failure would do.";
  render(byId("impact"), h("p.hint", {}, chosen() ? "Working it out…" : hint));
  chips.draw({ subject: state.riskId, selected: chosen()?.links });
}

function showList() {
  const found = [...state.topology.risks.values()].filter((risk) => {
    const text = [risk.id, risk.source, risk.target, isOut(risk) && "down"]
      .filter(Boolean)
      .join("\n");
    return mentions(text, search.value);
  });
  const start = pages.cursor ?? 0;
  const row = (risk) => ({
    key: risk.id,
    isChosen: risk.id === state.riskId,
    choose: () => choose(risk.id),
    cells: [
      [
        h("span", {}, risk.id),
        h(
          "small",
          {},
          risk.isGroup ? `Group of ${count(risk.links.length, "link")}` : endsUnlessNamed(risk),
        ),
      ],
      riskTag(risk),
      !risk.isGroup && percent(state.usage.get(risk.id)?.load ?? 0),
      probability(risk.failure_probability),
    ],
  });
  const rows = order
    .sorted(found)
    .slice(start, start + PAGE_SIZE)
    .map(row);
  const next = start + PAGE_SIZE < found.length && start + PAGE_SIZE;
  render(
    list,
    rows.length
      ? table("Risks", COLUMNS, rows, order)
      : empty("Nothing matches", "Search by id or by node."),
  );
  render(byId("risk-pages"), pages.controls(count(found.length, "risk"), next));
}

async function readImpact() {
  const risk = chosen();
  if (!risk) return newest();
  const reading = Promise.all([get(here("risks", risk.id, "impact")), demandsOn(risk.links)]);
  return newest(reading, ([impact, known]) => {
    chips.known = known;
    showImpact(risk, impact);
    if (isUnseen) reveal(list.querySelector("[data-chosen]"), byId("impact"));
    isUnseen = false;
  });
}

function showImpact(risk, { switched, lost }) {
  const down = isDown(risk);
  const group = (name, ids, title) =>
    h(
      "section.outcome",
      { "data-outcome": name },
      h("h3", {}, stateTag(ids.length ? name : "none", `${number(ids.length)} ${title}`)),
      chips.list(ids),
    );
  render(
    byId("impact"),
    h(
      "header",
      {},
      h("h2", {}, down ? risk.id : `If ${risk.id} fails`),
      riskTag(risk),
      closeButton(() => set({ riskId: null })),
    ),
    risk.isGroup && h("p.hint", {}, `Links that fail together: ${risk.links.join(", ")}`),
    !down &&
      isOut(risk) &&
      note("warn", "This link is down already, with a risk group that holds it."),
    group("down", lost, down ? "down" : "would be lost"),
    group("switched", switched, down ? "switched to protection" : "would switch to protection"),
    h(
      "div.actions",
      {},
      h("span.hint", {}, down ? "Reported as cut." : "Nothing has changed yet."),
      h(
        down ? "button.primary" : "button.danger",
        { key: "report", onclick: () => report(risk, down) },
        down ? "Repair…" : "Cut…",
      ),
    ),
  );
}

async function report({ id }, isRepair) {
  const [impactUrl, stateUrl] = [here("risks", id, "impact"), here("risks", id, "state")];
  try {
    if (!(await confirmed(isRepair ? repairQuestion(id) : cutQuestion(id, await get(impactUrl)))))
      return;
    const { changed } = await request("PUT", stateUrl, {
      json: { state: isRepair ? "up" : "down" },
    });
    toast(
      `${id} is ${isRepair ? "repaired" : "cut"}. ${count(changed.length, "demand")} changed state.`,
    );
    refreshNow("risk_down");
  } catch (error) {
    toast(explain(error), { bad: true });
  }
}

function cutQuestion(id, { switched, lost }) {
  const effect = `${count(switched.length, "demand")} will switch to protection and ${number(lost.length)} will go down`;
  return {
    title: `Report ${id} as cut?`,
    text: `This changes the live network: ${effect}.`,
    action: "Cut",
  };
}

function repairQuestion(id) {
  const text = "Its demands return to their working paths, unless another failure holds them.";
  return { title: `Report ${id} as repaired?`, text, action: "Repair", dangerous: false };
}
