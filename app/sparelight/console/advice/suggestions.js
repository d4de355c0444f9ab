// A refusal's suggestions, each with the buttons that follow it.

import { endMaintenance, repair } from "../changes/reports.js";
import { addRegenerators } from "../changes/topology.js";
import { h } from "../dom.js";
import { riskName } from "../risks.js";
import { state } from "../state.js";
import { settingsInWords, suggestionInWords } from "./wording.js";

/**
 * Lists suggestions. `useSettings(suggestion)` follows one that changes the demand. Without it, as
 * for a sheet's row, only those that change the network have a button.
 */
export function suggestionList(suggestions, useSettings) {
  const item = (suggestion) =>
    h(
      "li",
      {},
      h("p", {}, suggestionInWords(suggestion)),
      h("div.chips", {}, buttonsFor(suggestion, useSettings)),
    );
  return suggestions?.length > 0 && h("ul.advice", {}, suggestions.map(item));
}

function buttonsFor(suggestion, useSettings) {
  const { settings = {}, reroute, back_in_service: risks, regenerators } = suggestion;
  if (risks) return risks.map(returnButtons);
  if (regenerators) return button("Add the regenerators…", () => addRegenerators(regenerators));
  if (!useSettings) return null;
  const named = settingsInWords(settings);
  const text = reroute ? `Reroute${named && ` with ${named}`}…` : `Use ${named}`;
  return button(text, () => useSettings(suggestion));
}

const returnButtons = (id) => [
  state.down.includes(id) && button(`Report ${riskName(id)} as repaired…`, () => repair({ id })),
  state.maintenance.includes(id) &&
    button(`End the maintenance of ${riskName(id)}…`, () => endMaintenance({ id })),
];

const button = (text, onclick) => h("button", { key: text, onclick }, text);
