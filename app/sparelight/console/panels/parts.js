// Pieces that several panels use.

import { h } from "../dom.js";
import { toast } from "../messages.js";
import { ApiError } from "../service/api.js";
import { reconnect } from "../service/connection.js";
import { state } from "../state.js";
import { count, number } from "../text.js";

const STATES = {
  working: "Working",
  exposed: "Exposed",
  switched: "Switched",
  down: "Down",
  released: "Released",
  gone: "Gone",
  unknown: "Not found",
  maintenance: "Maintenance",
};

/** Each state has a shape of its own in the style sheet. */
export const stateTag = (name, text = STATES[name]) =>
  h("span.state", { "data-state": name }, text);

/** A demand's state, except that one which works but lacks what it was promised is "exposed". */
export const conditionOf = (demand) =>
  demand.state === "working" && demand.exposed ? "exposed" : demand.state;

/** Green is only for a demand that has a protection path. */
export const demandTags = (demand) => [
  conditionOf(demand) === "working" && !demand.protection
    ? stateTag("unprotected", STATES.working)
    : stateTag(conditionOf(demand)),
  demand.state === "switched" && demand.exposed && stateTag("exposed"),
];

/** The demands to which one thing happens, under their number. `tone` is a state's name. */
export const outcome = (tone, total, title, content) =>
  h(
    "section.outcome",
    { "data-outcome": tone },
    h("h3", {}, stateTag(total ? tone : "none", `${number(total)} ${title}`)),
    content,
  );

/** An item of a `ul.facts`. */
export function fact(icon, title, items) {
  const item = (text, at) => [" ", h("span.id", {}, text, at < items.length - 1 && ",")];
  return h("li", {}, icon, h("span", {}, h("b", {}, title), items.map(item)));
}

/** An item of a `dl.numbers`. */
export const figure = (name, value) => h("div", {}, h("dt", {}, name), h("dd", {}, value));

export const note = (tone, ...children) => h(`div.note.${tone}`, {}, ...children);

export function warningsNote(warnings) {
  const items = warnings.map((text) => h("li", {}, text));
  return (
    items.length > 0 && note("warn", h("b", {}, count(items.length, "warning")), h("ul", {}, items))
  );
}

export const empty = (title, text) => h("div.empty", {}, h("h2", {}, title), h("p", {}, text));

/** Offers the names that may have been meant. */
export function whichOne(names, choose) {
  const chip = (name) => h("button.chip", { key: name, onclick: () => choose(name) }, name);
  return h("div.empty", {}, h("h2", {}, "Did you mean…"), h("div.chips", {}, names.map(chip)));
}

export const closeButton = (onclick) =>
  h("button.plain.close", { onclick, "aria-label": "Close", title: "Close" }, "×");

/** Runs a panel's `refresh` for something that the user did. */
export async function reload(refresh) {
  try {
    if (state.topology) await refresh?.();
  } catch (error) {
    if (!(error instanceof ApiError)) reportError(error);
    else if (error.status === 0) reconnect();
    else toast(error.message, { bad: true });
  }
}

/** A table whose rows can be chosen, and with an `Order` sorted. A column is `[heading, class]`. */
export function table(label, columns, rows, order) {
  const heading = (column) =>
    h(
      "th",
      { scope: "col", class: column[1], "aria-sort": order?.direction(column) },
      order?.button(column) ?? column[0],
    );
  // The rows are one stop for the Tab key; see `stepThroughRows`.
  const tabStop = (rows.find(({ isChosen }) => isChosen) ?? rows[0]).key;
  const row = ({ key, isChosen, choose, cells: [first, ...rest] }) =>
    h(
      "tr",
      { key, onclick: choose, "data-chosen": isChosen },
      h(
        "td",
        {},
        h(
          "button.row",
          { "aria-pressed": String(isChosen), tabindex: key === tabStop ? 0 : -1 },
          first,
        ),
      ),
      rest.map((cell, at) => h("td", { class: columns[at + 1][1] }, cell)),
    );
  return h(
    "table",
    { "aria-label": label },
    h("thead", {}, h("tr", {}, columns.map(heading))),
    h("tbody", {}, rows.map(row)),
  );
}

/** Lets the up and down keys move between the rows of a table inside `container`. */
export function stepThroughRows(container) {
  container.addEventListener("keydown", (event) => {
    const row = event.target.closest("tr");
    const next = { ArrowDown: row?.nextElementSibling, ArrowUp: row?.previousElementSibling };
    if (!next[event.key]) return;
    event.preventDefault();
    next[event.key].querySelector("button").focus();
  });
}

/** Remembers the way back through a list that is paged by cursor. */
export class Pages {
  #cursors = [];

  constructor(turned) {
    this.turned = turned;
  }

  get cursor() {
    return this.#cursors.at(-1);
  }

  get isFirst() {
    return !this.#cursors.length;
  }

  rewind() {
    this.#cursors = [];
  }

  /** The page of a list that is all at hand. Its cursors are positions. */
  cut(all, size) {
    const end = (this.cursor ?? 0) + size;
    return { items: all.slice(end - size, end), next: end < all.length && end, total: all.length };
  }

  /** `summary` says what is listed, and `next` is the cursor of the following page. */
  controls(summary, next) {
    const earlier = this.#cursors;
    const button = (text, cursors) => {
      const onclick = () => {
        if (!cursors) return;
        this.#cursors = cursors;
        this.turned();
      };
      // Not `disabled`, which would drop the focus on reaching the last page.
      return h("button", { onclick, "aria-disabled": String(!cursors) }, text);
    };
    if (this.isFirst && !next) return h("span", {}, summary);
    return [
      h("span", {}, `${summary} · page ${number(earlier.length + 1)}`),
      button("Previous", !this.isFirst && earlier.slice(0, -1)),
      button("Next", next && [...earlier, next]),
    ];
  }
}
