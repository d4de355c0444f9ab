// Demands that a reply gives only by id, as buttons that add their ends and preview their routes.

import { get, here } from "../api.js";
import { h } from "../dom.js";
import { set, setOverlay, state } from "../state.js";
import { ends, number } from "../text.js";
import { routeOverlay } from "./route.js";

const MOST_SHOWN = 60;
// Beyond these, a demand goes by its id alone.
const [LINKS_READ, DEMANDS_READ] = [4, 1000];

/** The demands whose paths use these links, by id. */
export async function demandsOn(links) {
  const read = (link) => get(here("demands"), { link, limit: DEMANDS_READ });
  const pages = await Promise.all(links.slice(0, LINKS_READ).map(read));
  return new Map(pages.flatMap(({ items }) => items).map((demand) => [demand.id, demand]));
}

export class DemandChips {
  /** What is known of the demands: the result of `demandsOn`. */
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
        this.known.has(id) && `${ends(this.known.get(id))} `,
        h("code", {}, id),
        remarkOn(id),
      );
    const more = ids.length > MOST_SHOWN && `and ${number(ids.length - MOST_SHOWN)} more`;
    return h("div.chips", {}, ids.slice(0, MOST_SHOWN).map(chip), more);
  }
}
