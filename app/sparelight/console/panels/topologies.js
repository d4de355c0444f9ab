// The stored topologies, and what can be done with the chosen one.

import { startImporting } from "../changes/importing.js";
import { optimize } from "../changes/optimizing.js";
import { byId, h, render } from "../dom.js";
import { unit } from "../grid.js";
import { confirmed, toast } from "../messages.js";
import { explain, get, here, request, send } from "../service/api.js";
import { listTopologies, reconnect } from "../service/connection.js";
import { newestOnly, set, state, watch } from "../state.js";
import { count, dotted, number } from "../text.js";
import { copyFields } from "./copying.js";
import { Order } from "./order.js";
import { note, stepThroughRows, table } from "./parts.js";
import { ratesFields } from "./rates.js";
import { totalFigures } from "./totals.js";

const COLUMNS = [
  ["Topology", null, ({ name }) => name],
  ["Nodes", "number", ({ nodes }) => nodes],
  ["Links", "number", ({ links }) => links],
  ["Demands", "number", ({ demands }) => demands],
];
const VIOLATIONS_SHOWN = 20;

const [newestAudit, newestSummary] = [newestOnly(), newestOnly()];
const order = new Order(showList);
let [summary, auditResult] = [null, null];

export const topologies = { refresh: () => Promise.all([listTopologies(), readSummary()]) };

startImporting();
stepThroughRows(byId("topology-list"));
watch(["topologies", "name"], showList);
watch(["topology"], () => {
  summary = auditResult = null;
  showTools();
});

function readSummary() {
  return newestSummary(get(here("summary")), (reply) => {
    summary = reply;
    showTools();
  });
}

function showList() {
  const rows = order.sorted(state.topologies ?? []).map(({ name, nodes, links, demands }) => ({
    key: name,
    isChosen: name === state.name,
    choose: () => set({ name }),
    cells: [h("span", {}, name), ...[nodes, links, demands].map(number)],
  }));
  render(byId("topology-list"), rows.length > 0 && table("Topologies", COLUMNS, rows, order));
}

function showTools() {
  const { name, topology } = state;
  if (!topology) return render(byId("topology-tools"));
  const button = (text, action, selector = "button") => {
    const onclick = () => action().catch((error) => toast(explain(error), { bad: true }));
    return h(selector, { onclick }, text);
  };
  const exporter = (text, format) =>
    button(text, () => download(here("export"), `${name}.${format}`, format));
  const nodeRisks = [...topology.risks.values()].filter(({ node }) => node).length;
  const facts = dotted(
    count(topology.wavelengths, unit()),
    topology.modes.length && count(topology.modes.length, "mode"),
    topology.reserved.length && count(topology.reserved.length, "reserved range"),
    count(topology.risk_groups.length, "risk group"),
    nodeRisks && count(nodeRisks, "node that can fail", "nodes that can fail"),
    `auto-heal ${topology.auto_heal ? "on" : "off"}`,
  );
  render(
    byId("topology-tools"),
    h(
      "article.card",
      {},
      h("header", {}, h("h2", {}, name)),
      h("p.hint", {}, facts),
      h("dl.numbers", {}, summary && totalFigures(summary)),
      h(
        "div.chips",
        { role: "group", "aria-label": "Download" },
        h("span.hint", {}, "Download"),
        exporter("JSON", "json"),
        exporter("GraphML", "graphml"),
        exporter("CSV", "csv"),
        button("Demands", () => download(here("export", "demands"), `${name}-demands.csv`, "csv")),
      ),
      ratesFields(topology),
      copyFields(topology),
      h("div.notes", { role: "status" }, auditResult),
      h(
        "div.actions",
        {},
        h("button", { onclick: optimize }, "Optimise…"),
        button("Audit every guarantee", audit),
        button("Remove…", remove, "button.danger"),
      ),
    ),
  );
}

/** A plain link could not carry the token. */
async function download(url, fileName, format) {
  const response = await send("GET", url, { query: { format } });
  const href = URL.createObjectURL(await response.blob());
  h("a", { href, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function audit() {
  return newestAudit(get(here("audit")), ({ ok, violations, demands, exposed }) => {
    const when = `At ${new Date().toLocaleTimeString()}`;
    const listed = violations.slice(0, VIOLATIONS_SHOWN).map(({ detail }) => h("li", {}, detail));
    const verdict = ok
      ? note(
          "good",
          `${when}, the guarantee held for ${count(demands - exposed.length, "demand")}.`,
        )
      : note(
          "bad",
          `${when}, the audit found ${count(violations.length, "violation")}:`,
          h("ul", {}, listed),
        );
    const caveat = `Failures have left ${count(exposed.length, "demand")} exposed.`;
    auditResult = [verdict, exposed.length > 0 && note("warn", caveat)];
    showTools();
  });
}

async function remove() {
  const [{ name }, url] = [state, here()];
  const text = "Its nodes, links and events are deleted for good.";
  if (!(await confirmed({ title: `Remove ${name}?`, text, action: "Remove" }))) return;
  try {
    await request("DELETE", url);
  } catch (error) {
    if (error.code !== "topology_in_use") throw error;
    return toast(`${name} still has demands. Release them first.`, { bad: true });
  }
  toast(`Removed ${name}.`);
  if (state.name === name) set({ name: null });
  else reconnect();
}
