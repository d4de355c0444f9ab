// Form fields that Provision and the previews share.

import { h } from "../dom.js";

export const input = (label, name, value, properties) =>
  h("label", {}, label, h("input", { name, value, spellcheck: "false", ...properties }));

export const numberInput = (label, name, value, properties) =>
  input(label, name, value, { type: "number", ...properties });

export const checkbox = (label, name, checked = false) =>
  h("label.check", {}, h("input", { name, type: "checkbox", checked }), label);

/** `options` holds the text of each value. */
export function select(label, name, chosen, options) {
  const option = ([value, text]) => h("option", { value, selected: value === chosen }, text);
  return h("label", {}, label, h("select", { name }, Object.entries(options).map(option)));
}

export const foldedFields = (title, fields) =>
  h("details.wide", {}, h("summary", {}, title), h("div.fields", {}, fields));

export const numberIn = (field) => (field.value === "" ? null : field.valueAsNumber);

/** What is wrong with the first field that is not valid: `{ label, message }`, or null. */
export function faultIn(container) {
  const field = container.querySelector("input:invalid");
  if (!field) return null;
  const label = field.ariaLabel ?? field.labels[0].textContent.trim();
  return { label, message: field.validationMessage };
}
