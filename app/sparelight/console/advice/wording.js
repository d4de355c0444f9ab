// Puts the service's messages and suggestions into the words of the console's own forms.

import { inPercent } from "../fields/availability.js";
import { constraintsInWords } from "../fields/constraints.js";
import { fieldTitle } from "../fields/names.js";
import { ALGORITHMS, SCHEMES } from "../fields/settings.js";
import { riskName } from "../risks.js";
import { listed, number } from "../text.js";

/** The service puts quotes around the user's own text, which must stay as it is. */
const QUOTED = /((?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w))/;
const COLUMN_OPTION = /^.column=(.+)=([^=]+).$/;
const FIELD = /\bmcfp\b|\b(?:failure_rates\.)?([a-z]+(?:_[a-z0-9]+)+)\b(?:=true)?/g;
const AVAILABILITY = /(?<=availability (?:of )?|reaches )0\.\d+/g;
const OPTION =
  /(?<=\boptions? )(?:sheet|decimal|encoding|modes|classes|coordinates|reverse_links)\b/g;

const titled = (name) => `“${fieldTitle(name)}”`;

/** Rewords a message. `inText(text)` is for its own words, `inQuotes(quoted, before)` for the rest. */
function reworded(message, inText, inQuotes) {
  const parts = message.split(QUOTED);
  return parts.map((part, at) => (at % 2 ? inQuotes(part, parts[at - 1]) : inText(part))).join("");
}

/** Rewords a message about a demand or a network, which names fields as the API does. */
export function aboutNetwork(message) {
  const inText = (text) =>
    text
      .replace(FIELD, (_, name) => (name ? titled(name) : "MCFP"))
      .replace(AVAILABILITY, (share) => `${inPercent(Number(share))}%`);
  const inQuotes = (quoted, before) => {
    const name = quoted.slice(1, -1);
    const isAlgorithm = /^$|lgorithm $/.test(before) && Object.hasOwn(ALGORITHMS, name);
    return isAlgorithm ? `“${ALGORITHMS[name]}”` : quoted;
  };
  return reworded(message, inText, inQuotes);
}

/** Rewords a message about a file. Headings that it advises stay, since the user must type them. */
export function aboutFile(message) {
  const inQuotes = (quoted, before) => {
    const [, heading, field] = COLUMN_OPTION.exec(quoted) ?? [];
    if (heading === "HEADING") return `a column to ${titled(field)}`;
    if (heading) return `“${heading}” to ${titled(field)}`;
    const isField = /(Did you mean|ask for) $/.test(before) && /^'[a-z_]+'$/.test(quoted);
    return isField && message.includes("column=") ? titled(quoted.slice(1, -1)) : quoted;
  };
  return reworded(message, (text) => text.replace(OPTION, titled), inQuotes);
}

/** Returns the ways to read columns that a message advises, each as `{ heading, field }`. */
export function columnAdvice(message) {
  const options = message.split(QUOTED).map((part) => COLUMN_OPTION.exec(part));
  return options.filter(Boolean).map(([, heading, field]) => ({ heading, field }));
}

/** Says why something was refused, without the suggestions that the service has added. */
export function causeOf({ code, detail, suggestions }) {
  if (code === "invalid_file") return aboutFile(detail);
  let cause = detail;
  for (const suggestion of suggestions ?? []) cause = cause.replace(` ${suggestion.detail}`, "");
  return aboutNetwork(cause);
}

/** Names settings as a form would, such as "MCFP 0.05 and availability 99.9%". */
export function settingsInWords(settings) {
  const inWords = ([name, value]) => {
    switch (name) {
      case "mcfp":
        return `MCFP ${value}`;
      case "availability":
        return value === null ? "no target of availability" : `availability ${inPercent(value)}%`;
      case "algorithm":
        return `the algorithm ${ALGORITHMS[value]}`;
      case "scheme":
        return `${SCHEMES[value].toLowerCase()} spare capacity`;
      case "constraints":
        return constraintsInWords(value).length ? "looser constraints" : "no constraints";
      default:
        return value === true ? titled(name) : `${titled(name)} ${value}`;
    }
  };
  return listed(Object.entries(settings).map(inWords));
}

/** Says what would let a refused demand through, from the fields of one suggestion. */
export function suggestionInWords(suggestion) {
  const { settings = {}, reroute, back_in_service: risks, regenerators, detail } = suggestion;
  if (risks) return `It would fit with ${listed(risks.map(riskName))} back in service.`;
  if (regenerators) return `It would fit with more regenerators: ${sitesInWords(regenerators)}.`;
  const ways = [reroute && "a new route", settingsInWords(settings)].filter(Boolean);
  const constraints = constraintsInWords(settings.constraints);
  return [
    `It would fit with ${ways.join(", with ")}.`,
    constraints.length > 0 && `They would be: ${constraints.join("; ")}.`,
    detail.includes("no protection path") && "It would then have no protection path at all.",
  ]
    .filter(Boolean)
    .join(" ");
}

/** Such as "2 at Denver and 1 at Omaha". */
export const sitesInWords = (counts) =>
  listed(Object.entries(counts).map(([node, units]) => `${number(units)} at ${node}`));
