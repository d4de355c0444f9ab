// Where a blocked request is stuck, in words and on the map, and whether to try it again.

import { h } from "../dom.js";
import { fieldTitle } from "../fields/names.js";
import { badgeIcon } from "../map/legend.js";
import { fact } from "../panels/parts.js";
import { placesOf, riskName } from "../risks.js";

/** The conflicts that no release of another demand would end. */
const LASTING = [
  "no_route",
  "no_feasible_mode",
  "no_protection_route",
  "availability_unreachable",
  "search_exhausted",
  "id_in_use",
];

/** Whether the same request may pass later: the service was in trouble, or others had the room. */
export function isWorthRetrying({ status, code, problem }) {
  if (status === 409) return !LASTING.includes(code) && problem.fits_when_empty !== false;
  return [0, 408, 412, 429].includes(status) || status >= 500;
}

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
    constraint && fact(null, "Ruled out by the constraint:", [fieldTitle(constraint)]),
  );
}
