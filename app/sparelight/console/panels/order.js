// Sorts a table by the column whose heading was pressed. A third press brings back the first order.

import { h } from "../dom.js";

const collator = new Intl.Collator("en", { numeric: true });

/** A column that sorts is `[heading, class, valueOf]`. A text column has no class. */
export class Order {
  #column = null;
  #isDescending = false;

  constructor(changed) {
    this.changed = changed;
  }

  /** The column that sorts now, or null. */
  get column() {
    return this.#column;
  }

  sorted(items) {
    if (!this.#column) return items;
    const [, , valueOf] = this.#column;
    const compare = (a, b) => (typeof a === "string" ? collator.compare(a, b) : a - b);
    const sign = this.#isDescending ? -1 : 1;
    return items.toSorted((a, b) => sign * compare(valueOf(a), valueOf(b)));
  }

  /** The column's `aria-sort`. */
  direction(column) {
    return column === this.#column && (this.#isDescending ? "descending" : "ascending");
  }

  button(column) {
    const [heading, kind] = column;
    const onclick = () => {
      // Text starts from A, and figures from the largest.
      const isAgain = column === this.#column;
      this.#column = isAgain && this.#isDescending !== Boolean(kind) ? null : column;
      this.#isDescending = isAgain !== Boolean(kind);
      this.changed();
    };
    return h("button.sort", { onclick }, heading);
  }
}
