// Demands that a reply gives only by id, as buttons that add their ends and preview their routes.

import { h } from "../dom.js";
import { get, here } from "../service/api.js";
import { set, setOverlay, state } from "../state.js";
import { count, ends, number, particulars } from "../text.js";
import { note, outcome } from "./parts.js";
import { routeOverlay } from "./route.js";

const [FEW, MOST_SHOWN] = [6, 500];
// Beyond these, a demand goes by its id alone.
const [LINKS_READ, DEMANDS_READ] = [4, 1000];

/** The demands that pass any of these filters, by id. */
export async function demandsWhere(filters) {
  const read = (filter) => get(here("demands"), { ...filter, limit: DEMANDS_READ });
  const pages = await Promise.all(filters.map(read));
  return new Map(pages.flatMap(({ items }) => items).map((demand) => [demand.id, demand]));
}

/** Those whose paths use these links. */
export const demandsOn = (links) =>
  demandsWhere(links.slice(0, LINKS_READ).map((link) => ({ link })));

/** All if they are few, since a failure also exposes demands that do not use its links. */
export const demandsAround = (links) =>
  state.counts.all <= DEMANDS_READ ? demandsWhere([{}]) : demandsOn(links);

/** Makes a failed reading an empty one. Without their ends, demands still go by their ids. */
export const orNone = (reading) => reading.catch(() => new Map());

export function demandName(id, known) {
  const demand = known.get(id);
  return demand ? [`${ends(demand)} `, h("code", {}, particulars(demand))] : h("code", {}, id);
}

export function demandGroup(tone, title, ids, known) {
  const chip = (id) => h("span.chip", {}, demandName(id, known));
  return outcome(tone, ids.length, title, folded("div.chips", ids, chip));
}

/** Names the demands whose protection makes room for this one. `verb` gives the tense. */
export function movedNote({ moved }, verb) {
  if (!moved) return null;
  const text = `To make room, the idle protection of ${count(moved.length, "demand")} ${verb}:`;
  const chip = (id) => h("span.chip", {}, h("code", {}, id));
  return note("warn", h("p", {}, text), folded("div.chips", moved, chip));
}

/** A long list is folded after its first few items, so that what follows it stays in sight. */
export function folded(selector, items, show) {
  const part = (from, to) => h(selector, {}, items.slice(from, to).map(show));
  if (items.length <= FEW + 2) return part(0);
  const unlisted = items.length - MOST_SHOWN;
  return [
    part(0, FEW),
    h(
      "details.rest",
      {},
      h("summary", {}, `and ${number(items.length - FEW)} more`),
      part(FEW, MOST_SHOWN),
      unlisted > 0 && h("p.hint", {}, `The last ${number(unlisted)} are not listed.`),
    ),
  ];
}

export class DemandChips {
  /** What is known of the demands: the result of `demandsWhere`. */
  known = new Map();
  #overlay = {};
  #previewed = null;

  /** A chip in `container` draws its route on the map of `tab` while pointed at or focused. */
  constructor(tab, container) {
    this.tab = tab;
    const preview = (element) => {
      this.#previewed = element?.closest("button.chip");
      this.draw(this.#overlay);
    };
    for (const type of ["pointerover", "focusin"]) {
      container.addEventListener(type, ({ target }) => preview(target));
    }
    for (const type of ["pointerleave", "focusout"]) {
      container.addEventListener(type, () => preview(null));
    }
  }

  /** Sets the tab's overlay, to which a preview is added. */
  draw(overlay) {
    this.#overlay = overlay;
    const demand = this.#previewed?.isConnected && this.known.get(this.#previewed.dataset.key);
    setOverlay(this.tab, { ...(demand && state.topology && routeOverlay(demand)), ...overlay });
  }

  list(ids, remarkOn = () => null) {
    const chip = (id) =>
      h(
        "button.chip",
        { key: id, onclick: () => set({ tab: "demands", demandId: id }) },
        demandName(id, this.known),
        remarkOn(id),
      );
    return folded("div.chips", ids, chip);
  }
}
