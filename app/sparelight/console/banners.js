// The banners for what needs an operator: failures, hurt demands, maintenance, and faults.

import { heal } from "./changes/healing.js";
import { byId, h, render, reveal } from "./dom.js";
import { riskName } from "./risks.js";
import { set, state, watch } from "./state.js";
import { count, number } from "./text.js";

const RISKS_NAMED = 4;

export function startBanners() {
  watch(["down", "counts"], showAlarm);
  watch(["maintenance"], showMaintenance);
  addEventListener("error", ({ error }) => error && showFault(error));
  addEventListener("unhandledrejection", ({ reason }) => showFault(reason));
}

/** An error in the console's own code says nothing about the service or the network. */
function showFault(error) {
  const banner = byId("fault");
  banner.hidden = false;
  render(
    banner,
    h("strong", {}, "The console could not draw a part of this page."),
    h("span", {}, `That part may be out of date. The rest goes on. (${error.message})`),
    h("button", { onclick: () => (banner.hidden = true) }, "Dismiss"),
  );
}

function showAlarm() {
  const { down, counts } = state;
  const isHurt = counts?.down + counts?.switched + counts?.exposed > 0;
  byId("alarm").hidden = !down.length && !isHurt;
  render(
    byId("alarm"),
    down.length > 0 && h("strong", {}, `✕ ${count(down.length, "failure")}`),
    riskButtons(down),
    isHurt &&
      h(
        "div.hurt",
        {},
        ["down", "exposed"].map(demandsButton),
        h("button.primary", { key: "heal", onclick: heal }, "Heal…"),
      ),
  );
}

function showMaintenance() {
  const { maintenance } = state;
  byId("maintenance").hidden = !maintenance.length;
  render(
    byId("maintenance"),
    maintenance.length > 0 && h("strong", {}, "In maintenance"),
    riskButtons(maintenance),
  );
}

function riskButtons(ids) {
  const open = (id) =>
    h("button", { key: id, onclick: () => set({ tab: "what-if", riskIds: [id] }) }, riskName(id));
  return [
    ids.slice(0, RISKS_NAMED).map(open),
    ids.length > RISKS_NAMED && h("span", {}, `and ${number(ids.length - RISKS_NAMED)} more`),
  ];
}

function demandsButton(condition) {
  const onclick = () => {
    set({ tab: "demands", demandId: null, demandsIn: { condition } });
    reveal(byId("demands"));
  };
  const total = state.counts[condition];
  const text = `${count(total, "demand")} ${condition}`;
  return total > 0 && h("button", { key: condition, onclick }, text);
}
