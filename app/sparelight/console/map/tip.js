// The card that describes the node or link under the pointer.

import { byId, h, render } from "../dom.js";
import { poolInWords } from "../panels/pools.js";
import { nodeRiskId, placesOf } from "../risks.js";
import { state } from "../state.js";
import { count, dotted, kilometres, percent, probability } from "../text.js";

const GAP = 14;
const tip = byId("tip");

export function hideTip() {
  tip.hidden = true;
}

export function showTip({ node, link }, point, { width, height }) {
  tip.hidden = !node && !state.usage.has(link?.id);
  if (tip.hidden) return;
  render(tip, node ? aboutNode(node) : aboutLink(state.usage.get(link.id)));
  const beside = (at, size, room) =>
    at + GAP + size > room ? Math.max(0, at - GAP - size) : at + GAP;
  const [x, y] = [
    beside(point.x, tip.offsetWidth, width),
    beside(point.y, tip.offsetHeight, height),
  ];
  tip.style.translate = `${Math.round(x)}px ${Math.round(y)}px`;
}

const maintenance = (id) => placesOf(state.maintenance).includes(id) && "In maintenance";

function aboutNode({ name, degree, isGuessed }) {
  const risk = state.topology.risks.get(nodeRiskId(name));
  return [
    h("strong", {}, name),
    h(
      "p",
      {},
      dotted(
        state.down.includes(risk?.id) && "Down",
        maintenance(nodeRiskId(name)),
        count(degree, "link"),
        risk && `share of all failures: ${probability(risk.failure_probability)}`,
        isGuessed && "drawn near its neighbours, not at its true place",
      ),
    ),
    state.pools.has(name) && h("p", {}, `Regenerators: ${poolInWords(state.pools.get(name))}`),
  ];
}

function aboutLink(usage) {
  const length = state.topology.links.get(usage.id).length_km;
  const facts = [
    usage.state === "down" && "Down",
    maintenance(usage.id),
    `${percent(usage.load)} full`,
    length != null && kilometres(length),
  ];
  const direction = (end, { working, spare, reserved, free }) => {
    const kept = reserved ? `${reserved} reserved, ` : "";
    return h("p", {}, `To ${end}: ${working} working, ${spare} spare, ${kept}${free} free`);
  };
  return [
    h("strong", {}, usage.id),
    h("p", {}, dotted(...facts)),
    direction(usage.target, usage.forward),
    direction(usage.source, usage.reverse),
  ];
}
