// What is always in view: the topology, the connection and the main figures.

import { byId, h, render } from "./dom.js";
import { isFlexible } from "./grid.js";
import { signOut } from "./service/api.js";
import { listTopologies, reconnect } from "./service/connection.js";
import { set, state, watch } from "./state.js";
import { number, percent } from "./text.js";

const CONNECTION = { connecting: "Connecting", live: "Live", unreachable: "Unreachable" };

export function startHeader() {
  const choice = byId("topology");
  choice.onchange = () => set({ name: choice.value });
  choice.onfocus = () => listTopologies().catch(reconnect);
  byId("sign-out").onclick = signOut;
  watch(["topologies", "name"], showChoice);
  watch(["connection", "outage", "token"], showConnection);
  watch(["usage", "counts"], showFigures);
  watch(["topology"], listNames);
  watch(["topology"], () => (byId("auto-heal").hidden = !state.topology?.auto_heal));
  showConnection();
}

function showChoice() {
  const [choice, names] = [byId("topology"), (state.topologies ?? []).map(({ name }) => name)];
  render(
    choice,
    names.map((name) => h("option", { key: name }, name)),
  );
  choice.value = state.name;
  choice.hidden = !names.length;
  byId("no-topology").hidden = state.topologies?.length !== 0;
  document.title = state.name ? `${state.name} · Sparelight` : "Sparelight";
}

function showConnection() {
  const { connection, outage, token } = state;
  document.body.dataset.connection = connection;
  render(byId("connection"), CONNECTION[connection]);
  byId("sign-out").hidden = !token;
  byId("unreachable").hidden = !outage;
  if (!outage) return;
  const since = outage.since.toLocaleTimeString();
  const stale = state.topology ? " What you see may be out of date." : "";
  render(
    byId("unreachable"),
    h("strong", {}, `Unreachable since ${since}.`),
    h("span", {}, `${outage.cause}${stale} Trying again.`),
    h("button", { onclick: reconnect }, "Try now"),
  );
}

function showFigures() {
  const { counts, usage } = state;
  if (!counts) return render(byId("figures"));
  const channels = { working: 0, spare: 0, reserved: 0, free: 0 };
  for (const { forward, reverse } of usage.values()) {
    for (const use in channels) channels[use] += (forward[use] ?? 0) + (reverse[use] ?? 0);
  }
  const all = channels.working + channels.spare + channels.reserved + channels.free;
  const units = () => h("span.units", {}, isFlexible() ? " slots" : " channels");
  const figure = (name, value, tone) =>
    h("div", { "data-tone": tone }, h("dt", {}, name), h("dd", {}, value));
  render(
    byId("figures"),
    figure("Demands", number(counts.all)),
    figure("Exposed", number(counts.exposed), counts.exposed > 0 && "warn"),
    figure("Switched", number(counts.switched), counts.switched > 0 && "warn"),
    figure("Down", number(counts.down), counts.down > 0 && "bad"),
    figure(["Working", units()], percent(channels.working / all)),
    figure(["Spare", units()], percent(channels.spare / all)),
  );
}

function listNames() {
  const options = (named) =>
    [...(named?.keys() ?? [])].sort().map((value) => h("option", { value }));
  render(byId("node-names"), options(state.topology?.nodes));
  render(byId("link-ids"), options(state.topology?.links));
}
