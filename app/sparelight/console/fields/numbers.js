// Fields for numbers. They are text fields, since a browser's number field reads "1,5" as 15, and
// takes what is no number for an empty field.

import { h } from "../dom.js";

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** A field for any number. `limits` may hold `min`, `max`, `required` and a `placeholder`. */
export const numberInput = (label, name, value, limits) =>
  h("label", {}, label, h("input", { name, value, inputmode: "decimal", ...limits }));

/** As `numberInput`, for a whole number. */
export const wholeInput = (label, name, value, limits) =>
  numberInput(label, name, value, { ...limits, inputmode: "numeric" });

/** The number in a field that has no fault, or null if it is empty. */
export const numberIn = (field) => (field.value.trim() === "" ? null : Number(field.value));

/** Says what is wrong with the text of a number field, or returns "". */
export function numberFault(field) {
  const [text, value] = [field.value.trim(), numberIn(field)];
  if (!text) return field.required ? "Enter a number." : "";
  if (text.includes(",")) return "Write it without a comma, as in 1500 or 1.5.";
  if (!DECIMAL.test(text) || !Number.isFinite(value)) return `“${text}” is not a number.`;
  if (field.inputMode === "numeric" && !Number.isInteger(value)) return "Enter a whole number.";
  if (field.min && value < Number(field.min)) return `Enter at least ${field.min}.`;
  if (field.max && value > Number(field.max)) return `Enter at most ${field.max}.`;
  return "";
}
