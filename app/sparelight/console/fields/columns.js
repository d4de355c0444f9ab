// Shows how each column of a file was read, with a choice of another field beside each heading.

import { h } from "../dom.js";

/** The fields that the user has chosen for the columns of one file. */
export class ColumnChoices {
  #fields = new Map();
  #sheet = "";

  /** Takes an `input` event from a choice in `view`. */
  take({ target }) {
    const { heading } = target.dataset;
    if (target.value) this.#fields.set(heading, target.value);
    else this.#fields.delete(heading);
    // An element that the user has set ignores `selected`, so the next view must replace it.
    if (!target.value) target.dataset.key = "reset";
  }

  /** The values of the query parameter `column`. Another sheet has other columns. */
  query(sheet) {
    if (sheet !== this.#sheet) this.#fields.clear();
    this.#sheet = sheet;
    return [...this.#fields].map(([heading, field]) => `${heading}=${field}`);
  }

  /** Of a reply, or of the problem document of a refusal. */
  view({ understood, columns = [], column_choices: offered = [] }) {
    const titles = ["Column", "Read as", "Unit"].map((title) => h("th", { scope: "col" }, title));
    const rows = columns.map((column) => this.#row(column, offered));
    return [
      understood && h("p.understood", {}, h("b", {}, "Read "), understood),
      rows.length > 0 &&
        h(
          "table.columns",
          { "aria-label": "How each column was read" },
          h("thead", {}, h("tr", {}, titles)),
          h("tbody", {}, rows),
        ),
    ];
  }

  #row({ heading, read_as: readAs, unit }, offered) {
    const shown = this.#fields.get(heading) ?? readAs ?? "";
    const option = (value) =>
      h("option", { value, selected: value === shown }, value || (shown ? "Automatic" : "Not read"));
    const choice = h(
      "select",
      { "data-heading": heading, "aria-label": `Read ${heading} as` },
      [...new Set(["", ...offered, shown])].map(option),
    );
    const cells = [choice, unit].map((content) => h("td", {}, content));
    return h("tr", { key: heading }, h("th", { scope: "row" }, heading), cells);
  }
}
