// What healing does, and why it or a drain leaves some demands behind.

import { causeOf, suggestionInWords } from "../advice/wording.js";
import { h } from "../dom.js";
import { demandGroup, demandName, folded } from "../panels/chips.js";
import { note, outcome } from "../panels/parts.js";
import { count, number } from "../text.js";

const adviceInWords = ({ suggestions = [] }) =>
  suggestions.map((suggestion) => h("p.hint", {}, suggestionInWords(suggestion)));

/** Lists what healing does. `advise(failure)` may draw the advice for a demand that it leaves. */
export function healingOutcome({ restored, reprotected, failed, degraded = [] }, known, advise) {
  const late = failed.filter(({ code }) => code === "unfinished").length;
  const lasting = `Healing moves ${count(degraded.length, "demand")} to paths with too little protection. The repair will not bring that protection back, so heal again after it.`;
  const limit = `Healing has a time limit, and did not reach ${count(late, "demand")}. How far it gets varies from run to run. Press Heal afterwards to go on.`;
  return [
    degraded.length > 0 && note("warn", lasting),
    late > 0 && note("warn", limit),
    degraded.length > 0 &&
      demandGroup("exposed", "short of protection until healed again", degraded, known),
    demandGroup("working", "restored", restored, known),
    demandGroup("working", "protected again", reprotected, known),
    failureGroup("down", "not fully healed", failed, known, advise),
  ];
}

/** Sums up what healing did, in a sentence. */
export const healingSummary = ({ restored, reprotected, failed }) =>
  `Healed: ${number(restored.length)} restored, ${number(reprotected.length)} protected again, ${number(failed.length)} not fully healed.`;

/** Lists demands that were left behind, each with the cause and with what would help. */
export function failureGroup(tone, title, failed, known, advise = adviceInWords) {
  const item = (failure) =>
    h(
      "li",
      {},
      h("b", {}, demandName(failure.id, known)),
      h("p", {}, causeOf(failure)),
      advise(failure),
    );
  return outcome(tone, failed.length, title, folded("ul.reasons", failed, item));
}
