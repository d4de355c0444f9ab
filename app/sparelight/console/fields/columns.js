// Shows how each column of a file was read, with a choice of another field beside each heading.

import { columnAdvice } from "../advice/wording.js";
import { h } from "../dom.js";
import { fieldTitle } from "./names.js";
import { fill } from "./parts.js";

/** The fields that the user has chosen for the columns of one file. */
export class ColumnChoices {
  /** By heading. */
  chosen = new Map();
  #sheet = "";

  /** Takes an `input` event from a choice in `view`. */
  take({ target }) {
    const { heading } = target.dataset;
    if (target.value) this.chosen.set(heading, target.value);
    else this.chosen.delete(heading);
    // An element that the user has set ignores `selected`, so the next view must replace it.
    if (!target.value) target.dataset.key = "reset";
  }

  /** Returns the values of the query parameter `column`. Another sheet has other columns. */
  query(sheet) {
    if (sheet !== this.#sheet) this.chosen.clear();
    this.#sheet = sheet;
    return [...this.chosen].map(([heading, field]) => `${heading}=${field}`);
  }

  /** Draws the columns of a reply or a refusal, and marks those on which it gives advice. */
  view({ understood, columns = [], column_choices: offered = [], detail = "", warnings = [] }) {
    const advice = [detail, ...warnings].flatMap(columnAdvice);
    const row = (column) => {
      const own = advice.filter(({ heading }) => heading === column.heading);
      const isAtFault = own.length > 0 || detail.includes(`column '${column.heading}'`);
      const advised = [...new Set(own.map(({ field }) => field))];
      return this.#row(column, { offered, advised, isAtFault });
    };
    const titles = ["Column", "Read as", "Unit"].map((title) => h("th", { scope: "col" }, title));
    return [
      understood && h("p.understood", {}, h("b", {}, "Read "), understood),
      columns.length > 0 &&
        h(
          "table.columns",
          { "aria-label": "How each column was read" },
          h("thead", {}, h("tr", {}, titles)),
          h("tbody", {}, columns.map(row)),
        ),
    ];
  }

  #row({ heading, read_as: readAs, unit }, { offered, advised, isAtFault }) {
    const shown = this.chosen.get(heading) ?? readAs ?? "";
    const blank = shown ? "Automatic" : "Not read";
    const option = (value) =>
      h("option", { value, selected: value === shown }, value ? fieldTitle(value) : blank);
    const choice = h(
      "select",
      {
        "data-heading": heading,
        "aria-label": `Read ${heading} as`,
        "aria-invalid": isAtFault && "true",
      },
      [...new Set(["", ...offered, ...advised, shown])].map(option),
    );
    const follow = (field) => {
      const onclick = ({ target }) => fill(target.closest("td").querySelector("select"), field);
      return h("button.chip", { key: field, onclick }, `Read as ${fieldTitle(field)}`);
    };
    return h(
      "tr",
      { key: heading },
      h("th", { scope: "row" }, heading),
      h("td", {}, choice, advised.length > 0 && h("div.chips", {}, advised.map(follow))),
      h("td", {}, unit),
    );
  }
}
