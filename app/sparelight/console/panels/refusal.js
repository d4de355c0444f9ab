// Where a blocked request is stuck, in words and as an overlay for the map.

import { h } from "../dom.js";
import { constraintTitle } from "../fields/constraints.js";
import { badgeIcon } from "../map/legend.js";
import { placesOf, riskName } from "../risks.js";
import { fact } from "./parts.js";

export function refusalOverlay({ problem }) {
  if (!problem?.bottlenecks?.length) return null;
  return { subject: `blocked ${problem.bottlenecks}`, blocked: placesOf(problem.bottlenecks) };
}

export function refusalDetails({ problem }) {
  const [bottlenecks, constraint] = [problem?.bottlenecks ?? [], problem?.constraint];
  return h(
    "ul.facts",
    {},
    bottlenecks.length > 0 && fact(badgeIcon("blocked"), "In the way:", bottlenecks.map(riskName)),
    constraint && fact(null, "Ruled out by the constraint:", [constraintTitle(constraint)]),
  );
}
