// A demand's labels as rows of a name and a text. There is always an empty row for one more.

import { h } from "../dom.js";

const row = ([name, text] = []) =>
  h(
    "div.label-row",
    {},
    h("input", { value: name, "aria-label": "Label name", placeholder: "Name" }),
    h("input", { value: text, "aria-label": "Label text", placeholder: "Text" }),
  );

const rowsIn = (container) =>
  [...container.querySelectorAll(".label-row")].map(({ children: [name, text] }) => ({
    field: name,
    name: name.value.trim(),
    text: text.value.trim(),
  }));

export function labelFields(labels = {}) {
  const rows = [...Object.entries(labels).map(row), row()];
  const group = h("fieldset.label-rows.wide", {}, h("legend", {}, "Labels"), rows);
  group.addEventListener("input", () => {
    const seen = new Set();
    for (const { field, name, text } of rowsIn(group)) {
      if (!name) field.setCustomValidity(text && "Name this label, or clear its text.");
      else field.setCustomValidity(seen.has(name) ? `Two labels are named “${name}”.` : "");
      seen.add(name);
    }
    if (rowsIn(group).at(-1).name) group.append(row());
  });
  return group;
}

export const labelsIn = (container) =>
  Object.fromEntries(rowsIn(container).flatMap(({ name, text }) => (name ? [[name, text]] : [])));
