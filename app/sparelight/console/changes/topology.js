// Edits, copies and removes the chosen topology.

import { aboutNetwork, sitesInWords } from "../advice/wording.js";
import { h } from "../dom.js";
import { numberIn, numberInput, wholeInput } from "../fields/numbers.js";
import { checkbox, nameInput, wide } from "../fields/parts.js";
import { note, warningsNote } from "../panels/parts.js";
import { exchange, get, here } from "../service/api.js";
import { set, state } from "../state.js";
import { count } from "../text.js";
import { propose } from "./dialog.js";

const TONES = { Lost: "bad", Altered: "warn", Added: "good" };

/** Lists what the service says that an edit of a topology loses, alters and adds. */
export function changeNotes(changes) {
  return Object.entries(TONES).map(([verb, tone]) => {
    const own = changes.filter((change) => change.startsWith(`${verb}: `));
    const items = own.map((change) => h("li", {}, change.slice(verb.length + 2)));
    return items.length > 0 && note(tone, h("b", {}, verb), h("ul", {}, items));
  });
}

/** Whether an edit takes anything away. */
export const isLoss = (changes) => changes.some((change) => change.startsWith("Lost: "));

/** Edits a link's fibres and length. The form starts with `more` fibres than the link has. */
export function editLink(id, { more = 0 } = {}) {
  const [url, link] = [here("links", id), state.topology.links.get(id)];
  propose({
    title: more ? `Add a fibre to ${id}?` : `Edit the link ${id}`,
    text: "No demand moves. A change that would harm a demand is refused.",
    action: "Save",
    fields: [
      wholeInput("Fibres in each direction", "fibers", link.fibers + more, {
        min: 1,
        required: true,
      }),
      numberInput("Length in km", "length_km", link.length_km, { min: 0 }),
    ],
    request(elements) {
      const json = {};
      for (const name of ["fibers", "length_km"]) {
        if (numberIn(elements[name]) !== link[name]) json[name] = numberIn(elements[name]);
      }
      return { method: "PATCH", url, json, isExact: true };
    },
    describe: (reply) => ({ ...describeEdit(reply), overlay: { subject: id, selected: [id] } }),
    summary: () => `Saved the link ${id}.`,
  });
}

/** Edits the rates at which links fail and are repaired. */
export function editRates() {
  const rates = state.topology.failure_rates;
  const field = (label, name) => numberInput(label, name, rates?.[name], { min: 0 });
  const edit = (stored, elements) => {
    const given = { ...stored.failure_rates };
    for (const name of ["cuts_per_1000km_year", "repair_hours"]) {
      const value = numberIn(elements[name]);
      if (value !== (rates?.[name] ?? null)) given[name] = value;
    }
    const isEmpty = Object.values(given).every((value) => value === null);
    return { failure_rates: isEmpty ? null : given };
  };
  proposeEdit(edit, {
    title: `Failure rates of ${state.name}`,
    text: "They apply to links with no figures of their own. For example, 2 and 12.",
    action: "Save rates",
    fields: [
      field("Cuts a year per 1,000 km", "cuts_per_1000km_year"),
      field("Hours to repair", "repair_hours"),
    ],
    summary: () => "Saved the failure rates.",
  });
}

/** Turns auto-heal on or off. */
export function switchAutoHeal(isOn) {
  const action = isOn ? "Turn on" : "Turn off";
  proposeEdit(() => ({ auto_heal: isOn }), {
    title: `${action} auto-heal for ${state.name}?`,
    text: isOn
      ? "Each reported cut or repair will give hurt demands new paths at once. Healed demands do not move back after a repair."
      : "Demands will still switch to their protection paths, but will get new paths only when you press Heal.",
    action,
    summary: () => `Auto-heal is ${isOn ? "on" : "off"}.`,
  });
}

/** Adds so many regenerators at each node. The new sizes are fixed now, so none is added twice. */
export function addRegenerators(counts) {
  const sizes = new Map();
  for (const [name, more] of Object.entries(counts)) {
    sizes.set(name, (state.topology.nodes.get(name).regenerators ?? 0) + more);
  }
  const enlarged = (node) => ({
    ...node,
    regenerators: Math.max(node.regenerators ?? 0, sizes.get(node.name) ?? 0),
  });
  proposeEdit((stored) => ({ nodes: stored.nodes.map(enlarged) }), {
    title: `Add regenerators to ${state.name}?`,
    text: `This records ${sitesInWords(counts)} as installed. Any demand may then use them.`,
    action: "Add",
    summary: () => "Added the regenerators.",
  });
}

/** Copies the topology with its demands, and shows the copy. */
export function copyTopology() {
  const { name } = state;
  const [url, demandsUrl] = [here("copy"), here("demands")];
  propose({
    title: `Copy ${name} with its demands?`,
    text: "The copy has the same cuts and maintenance. Changes to it never affect the original.",
    action: "Copy",
    fields: [wide(nameInput("Name of the copy", `${name}-copy`))],
    request: (elements) => ({
      method: "POST",
      url,
      json: { name: elements.name.value },
      isExact: true,
    }),
    preview: () => exchange({ method: "GET", url: demandsUrl, query: { limit: 1 } }),
    describe: ({ total }) => ({ content: note("plain", `It has ${count(total, "demand")} now.`) }),
    summary: (copy) => `Copied ${name} to ${copy.name}. You now see the copy.`,
    done: (copy) => set({ name: copy.name }),
  });
}

/** Removes the topology. Its demands go with it only if the user says so. */
export function removeTopology() {
  const { name } = state;
  const [url, demandsUrl] = [here(), here("demands")];
  const consent = wide(checkbox("Delete its demands too", "force"));
  consent.hidden = true;
  propose({
    title: `Remove ${name}?`,
    text: "Its nodes, links and events are deleted for good.",
    action: "Remove",
    dangerous: true,
    fields: [consent],
    request: ({ force }) => ({
      method: "DELETE",
      url,
      query: { force: force.checked },
      isExact: true,
    }),
    async preview() {
      const { etag } = await exchange({ method: "GET", url });
      return { reply: await get(demandsUrl, { limit: 1 }), etag };
    },
    describe({ total }) {
      consent.hidden = total === 0 && !consent.control.checked;
      const content = total
        ? note("warn", `It has ${count(total, "demand")}, which can only be deleted with it.`)
        : note("plain", "It has no demands.");
      return { content, isIdle: total > 0 && !consent.control.checked };
    },
    summary: () => `Removed ${name}.`,
    done() {
      if (state.name === name) set({ name: null });
    },
  });
}

/** `edit(stored, elements)` returns the fields to replace in the topology as it is stored now. */
function proposeEdit(edit, change) {
  const url = here();
  propose({
    ...change,
    async request(elements) {
      const { reply: stored, etag } = await exchange({ method: "GET", url });
      const json = { ...stored, ...edit(stored, elements) };
      return { method: "PUT", url, json, headers: { "If-Match": etag }, isExact: true };
    },
    describe: describeEdit,
  });
}

function describeEdit({ changes, warnings }) {
  if (!changes.length) return { content: note("plain", "Nothing would change."), isIdle: true };
  return {
    content: [changeNotes(changes), warningsNote(warnings.map(aboutNetwork))],
    button: { dangerous: isLoss(changes) },
  };
}
