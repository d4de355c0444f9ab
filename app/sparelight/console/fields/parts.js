// Form fields that Provision and the dialog share.

import { h, render } from "../dom.js";
import { numberFault } from "./numbers.js";

const NAME_RULES = {
  required: true,
  maxlength: 100,
  pattern: "[A-Za-z0-9][A-Za-z0-9._\\-]*",
  title: "Use letters, digits, dots, hyphens and underscores, and start with a letter or a digit.",
};

export const input = (label, name, value, properties) =>
  h("label", {}, label, h("input", { name, value, spellcheck: "false", ...properties }));

/** A field for a topology's name. */
export const nameInput = (label, value) => input(label, "name", value, NAME_RULES);

export const checkbox = (label, name, checked = false) =>
  h("label.check", {}, h("input", { name, type: "checkbox", checked }), label);

/** A list to choose from. `options` holds the text of each value. */
export function select(label, name, chosen, options) {
  const option = ([value, text]) => h("option", { value, selected: value === chosen }, text);
  return h("label", {}, label, h("select", { name }, Object.entries(options).map(option)));
}

/** Gives a field the whole width of its form. */
export function wide(field) {
  field.classList.add("wide");
  return field;
}

/** Fields under a title that unfolds them. The title names those that are set, so none is unseen. */
export function foldedFields(title, fields) {
  const [named, group] = [h("b.set"), h("div.fields", {}, fields)];
  group.addEventListener("input", () => {
    const titles = [...group.querySelectorAll("input, select")].filter(isSet).map(titleOf);
    render(named, [...new Set(titles)].join(" · "));
  });
  return h("details.wide", {}, h("summary", {}, h("span", {}, title), named), group);
}

/** Puts a value in a field, as if the user had. */
export function fill(field, value) {
  if (field.type === "checkbox") field.checked = Boolean(value);
  else field.value = value ?? "";
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

/** Says what is wrong with the first field that is not valid: `{ label, message }`, or null. */
export function faultIn(container) {
  for (const field of container.querySelectorAll("input[inputmode]")) {
    field.setCustomValidity(numberFault(field));
  }
  const field = container.querySelector("input:invalid");
  if (!field) return null;
  const message = field.validity.patternMismatch ? field.title : field.validationMessage;
  return { label: field.ariaLabel ?? titleOf(field), message };
}

function isSet(field) {
  if (field.type === "checkbox") return field.checked !== field.defaultChecked;
  if (field.type !== "select-one") return field.value !== field.defaultValue;
  const usual = [...field.options].find((option) => option.defaultSelected) ?? field.options[0];
  return !usual.selected;
}

function titleOf(field) {
  const caption = field.closest("label") ?? field.closest("fieldset").querySelector("legend");
  return [...caption.childNodes].find((node) => node instanceof Text).data.trim();
}
