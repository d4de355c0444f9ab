// The stored topologies, and what can be done with the chosen one.

import { takeAsTopology } from "../changes/files.js";
import { optimize } from "../changes/optimizing.js";
import { copyTopology, editRates, removeTopology } from "../changes/topology.js";
import { byId, h, render } from "../dom.js";
import { onFileChosen } from "../dropping.js";
import { unit } from "../grid.js";
import { get, here, send } from "../service/api.js";
import { listTopologies } from "../service/connection.js";
import { saveFile } from "../service/files.js";
import { newestOnly, set, state, watch } from "../state.js";
import { count, dotted, number } from "../text.js";
import { Order } from "./order.js";
import { note, reload, stepThroughRows, table } from "./parts.js";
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

onFileChosen(byId("topology-file"), takeAsTopology);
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
  const button = (text, action) => h("button", { onclick: () => reload(action) }, text);
  const exporter = (text, format) =>
    button(text, () => download(here("export"), `${name}.${format}`, format));
  const nodeRisks = [...topology.risks.values()].filter(({ node }) => node).length;
  const facts = dotted(
    widthInWords(topology),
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
      h("p.hint", {}, facts, h("br"), ratesInWords(topology)),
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
      h(
        "div.chips",
        {},
        button("Failure rates…", editRates),
        button("Audit every guarantee", audit),
      ),
      h("div.notes", { role: "status" }, auditResult),
      h(
        "div.actions",
        {},
        button("Optimise…", optimize),
        button("Copy…", copyTopology),
        h("button.danger", { onclick: removeTopology }, "Remove…"),
      ),
    ),
  );
}

/** Links may have counts of their own, which the topology's count then does not describe. */
function widthInWords({ links, wavelengths }) {
  const widths = [...links.values()].map((link) => link.wavelengths ?? wavelengths);
  const [least, most] = [Math.min(...widths), Math.max(...widths)];
  return least < most ? `${number(least)} to ${count(most, unit())}` : count(most, unit());
}

function ratesInWords({ failure_rates: rates }) {
  const { cuts_per_1000km_year: cuts, repair_hours: hours } = rates ?? {};
  const figures = dotted(
    cuts != null && `${cuts} cuts a year per 1,000 km`,
    hours != null && `${hours} hours to repair`,
  );
  return figures || "No general failure rates";
}

/** A plain link could not carry the token. */
async function download(url, fileName, format) {
  const response = await send("GET", url, { query: { format } });
  saveFile(fileName, await response.blob());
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
