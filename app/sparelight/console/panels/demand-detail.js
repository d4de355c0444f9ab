// The selected demand, and what can be done with it.

import { edit, release, reroute } from "../changes/demand.js";
import { h } from "../dom.js";
import { set } from "../state.js";
import { ends } from "../text.js";
import { historyDetails } from "./history.js";
import { closeButton, demandTags } from "./parts.js";
import { routeDetails } from "./route.js";

/** Draws a demand with its buttons. Calls `released` once the user has released it. */
export function demandDetail(demand, released) {
  const isLive = !["released", "gone", "unknown"].includes(demand.state);
  return [
    h(
      "header",
      {},
      h("h2", {}, demand.working ? ends(demand) : demand.id),
      demandTags(demand),
      closeButton(() => set({ demandId: null })),
    ),
    demand.state === "unknown" && h("p.hint", {}, "No demand has this id now."),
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
