// What has happened to the selected demand, newest first.

import { h } from "../dom.js";
import { fieldTitle } from "../fields/names.js";
import { riskName } from "../risks.js";
import { count, dotted, duration, nines } from "../text.js";

const REASONS = {
  changed: "Edited",
  rerouted: "Rerouted",
  restored: "Restored by healing",
  reprotected: "Protected again by healing",
  promoted: "Its protection path became its working path",
  drained: "Moved by a drain",
  moved: "Its protection was moved",
  unprotected: "It gave up its protection",
};

const when = (time) => new Date(time).toLocaleString();

/** Draws a history, folded under its time down. */
export function historyDetails(history) {
  const { items, omitted, since, down_seconds: down, measured_availability: measured } = history;
  const record = down ? `down for ${duration(down)}, up ${nines(measured)}%` : "never down";
  return h(
    "details.history",
    {},
    h("summary", {}, `History: ${record}`),
    h("ul.reasons", {}, items.map((item, at) => itemRow(item, items[at - 1])).toReversed()),
    h(
      "p.hint",
      {},
      dotted(`Measured since ${when(since)}`, omitted && `${count(omitted, "older item")} dropped`),
    ),
  );
}

function itemRow(item, previous) {
  const { time, risk, altered } = item;
  const what = altered.length > 0 && `Changed: ${altered.map(fieldTitle).join(", ")}`;
  const facts = dotted(what, risk && riskName(risk), when(time));
  return h("li", {}, titleOf(item, previous), " ", h("small", {}, facts));
}

function titleOf({ type, reason, state }, previous) {
  if (reason) return REASONS[reason] ?? fieldTitle(reason);
  if (type === "provisioned") return "Reserved";
  if (state === "down") return "Down";
  const wasDown = previous?.state === "down";
  if (state === "switched") {
    return wasDown ? "Up again, on its protection path" : "Switched to protection";
  }
  return wasDown ? "Up again, on its working path" : "Back on its working path";
}
