// What the failure of the selected risks would do, and what can be done about one of them.

import { drain } from "../changes/healing.js";
import { cut, endMaintenance, repair } from "../changes/reports.js";
import { editLink } from "../changes/topology.js";
import { byId, h, render } from "../dom.js";
import { findRisk, placesOf, riskName } from "../risks.js";
import { get, here } from "../service/api.js";
import { newestOnly, set, state } from "../state.js";
import { count, dotted, kilometres, listed } from "../text.js";
import { DemandChips, demandsAround, demandsWhere } from "./chips.js";
import { closeButton, note, outcome, stateTag } from "./parts.js";

const EXPOSED = "An exposed demand is still up, but has less protection than it asked for.";

const dock = byId("impact");
const newest = newestOnly();
const chips = new DemandChips("what-if", dock);

const chosen = () => (state.topology ? state.riskIds.map(findRisk).filter(Boolean) : []);
const isDown = ({ id }) => state.down.includes(id);
const isInMaintenance = ({ id }) => state.maintenance.includes(id);
/** A link is also out of use while a risk group or a node that holds it is down. */
const isOut = (risk) => isDown(risk) || state.usage.get(risk.id)?.state === "down";

/** None for a risk that is up and in use. */
export const riskTags = (risk) =>
  [isOut(risk) && stateTag("down"), isInMaintenance(risk) && stateTag("maintenance")].filter(
    Boolean,
  );

export function showChoice() {
  const ids = chosen().map(({ id }) => id);
  const hint =
    "Select a link, group or node, here or on the map. You can then see what its failure would do, report a real cut, or drain it for planned work.";
  render(dock, h("p.hint", {}, ids.length ? "Working it out…" : hint));
  chips.draw({ subject: ids.join("\n"), selected: placesOf(ids) });
}

/** Calls `shown` once the answer is on show. */
export async function readImpact(shown) {
  const risks = chosen();
  if (!risks.length) return newest();
  const query = {
    risk: risks.filter((risk) => !risk.isSupposed).map(({ id }) => id),
    node: risks.filter((risk) => risk.isSupposed).map(({ node }) => node),
  };
  const links = risks.flatMap((risk) => risk.links);
  const reading = Promise.all([
    get(here("impact"), query),
    demandsAround(links),
    // A forecast leaves out the demands that healing has degraded, and the banner does not.
    risks.every(isDown) && demandsWhere([{ exposed: true }]),
  ]);
  return newest(reading, ([impact, known, exposedNow]) => {
    chips.known = new Map([...known, ...(exposedNow || [])]);
    showImpact(risks, exposedNow ? { ...impact, exposed: [...exposedNow.keys()] } : impact);
    shown();
  });
}

function showImpact(risks, { switched, lost, exposed }) {
  const only = risks.length === 1 && risks[0];
  const down = risks.every(isDown);
  const names = listed(risks.map(({ id }) => riskName(id)));
  const group = (name, ids, title) => outcome(name, ids.length, title, chips.list(ids));
  render(
    dock,
    h(
      "header",
      {},
      h("h2", {}, down ? names : `If ${names} ${only ? "fails" : "fail together"}`),
      only && riskTags(only),
      closeButton(() => set({ riskIds: [] })),
    ),
    !down && h("p.hint", {}, "This is a forecast. Selecting changes nothing in the network."),
    only && remarks(only),
    group("down", lost, down ? "down" : "would be lost"),
    group("switched", switched, down ? "switched to protection" : "would switch to protection"),
    down
      ? outcome(
          "exposed",
          state.counts.exposed,
          "exposed in the whole network",
          chips.list(exposed),
        )
      : group("exposed", exposed, "would be exposed"),
    !down &&
      state.counts.exposed > 0 &&
      h(
        "p.hint",
        {},
        `This leaves out the ${count(state.counts.exposed, "demand")} exposed already.`,
      ),
    exposed.length > 0 && h("p.hint", {}, EXPOSED),
    only && actions(only),
  );
}

function linkFacts({ id, fibers, length_km: length }) {
  const facts = dotted(`${count(fibers, "fibre")} each way`, length != null && kilometres(length));
  const edit = h("button", { onclick: () => editLink(id) }, "Edit link…");
  return h("div.chips", {}, h("span", {}, facts), edit);
}

const remarks = (risk) => [
  state.topology.links.has(risk.id) && linkFacts(risk),
  risk.isGroup && risk.length_km && h("p.hint", {}, `Shared for ${kilometres(risk.length_km)}.`),
  risk.isGroup && h("p.hint", {}, `Links that fail together: ${risk.links.join(", ")}`),
  risk.node && h("p.hint", {}, "Nothing can protect the demands that end at this node."),
  risk.isSupposed &&
    h("p.hint", {}, "This node has no failure weight, so the forecast fails its links instead."),
  !isDown(risk) &&
    isOut(risk) &&
    note("warn", "This link is already down, because its risk group or one of its nodes is."),
];

function actions(risk) {
  const button = (selector, key, text, action) =>
    h(selector, { key, onclick: () => action(risk) }, text);
  return h(
    "div.actions",
    {},
    isInMaintenance(risk) && button("button", "end", "End maintenance…", endMaintenance),
    button("button", "drain", "Drain…", drain),
    isDown(risk)
      ? button("button.primary", "report", "Report repair…", repair)
      : !risk.isSupposed && button("button.danger", "report", "Report cut…", cut),
  );
}
