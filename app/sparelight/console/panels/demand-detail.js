// The selected demand, and what can be done with it.

import { edit, reroute } from "../changes/demand.js";
import { h } from "../dom.js";
import { confirmed, toast } from "../messages.js";
import { explain, here, request } from "../service/api.js";
import { refreshNow } from "../service/connection.js";
import { set } from "../state.js";
import { ends } from "../text.js";
import { historyDetails } from "./history.js";
import { closeButton, demandTags } from "./parts.js";
import { routeDetails } from "./route.js";

/** Calls `released` once the user has released it. */
export function demandDetail(demand, released) {
  const isLive = !["released", "gone"].includes(demand.state);
  return [
    h(
      "header",
      {},
      h("h2", {}, demand.working ? ends(demand) : demand.id),
      demandTags(demand),
      closeButton(() => set({ demandId: null })),
    ),
    demand.working && routeDetails(demand),
    demand.history && historyDetails(demand.history),
    h(
      "div.actions",
      {},
      h("code", {}, demand.id),
      isLive && [
        h("button", { onclick: () => edit(demand) }, "Edit…"),
        h("button", { onclick: () => reroute(demand) }, "Reroute…"),
        h("button.danger", { onclick: () => release(demand, released) }, "Release…"),
      ],
    ),
  ];
}

async function release(demand, released) {
  const url = here("demands", demand.id);
  const question = {
    title: `Release ${ends(demand)}?`,
    text: `Demand ${demand.id} gives up its spectrum at once, and others may take it.`,
    action: "Release",
  };
  if (!(await confirmed(question))) return;
  try {
    await request("DELETE", url);
    toast(`Released ${demand.id}.`);
    released(demand);
  } catch (error) {
    toast(explain(error), { bad: true });
  }
  refreshNow();
}
