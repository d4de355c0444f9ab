// The options with which a file is read. Each field is named as its query parameter.

import { h } from "../dom.js";
import { numberInput, wholeInput } from "./numbers.js";
import { checkbox, fill, input, select, wide } from "./parts.js";

const FORMATS = {
  "": "Automatic",
  csv: "CSV",
  xlsx: "Excel",
  gml: "GML",
  gnpy: "GNPy",
  graphml: "GraphML",
  json: "JSON",
  "node-link": "Node-link JSON",
  net2plan: "Net2Plan",
  ietf: "RFC 8345",
  sndlib: "SNDlib",
  tapi: "TAPI",
};
const FROM_THE_FILE = { min: 0, placeholder: "The file's" };

/** The fields for any table, whether of links or of demands. */
export const readingFields = () => [
  input("Sheet", "sheet", "", { placeholder: "Automatic" }),
  input("Encoding", "encoding", "", { placeholder: "Such as cp1250" }),
  select("Decimal mark", "decimal", "", { "": "Automatic", point: "Point", comma: "Comma" }),
];

/** The fields for a topology. */
export const importOptions = () => [
  wholeInput("Wavelengths or slots", "wavelengths", "", { ...FROM_THE_FILE, min: 1 }),
  fileChoice("Modes", "modes", { "": "The file's", coherent: "Coherent, 100G to 800G" }),
  wholeInput("Regenerators at each node", "regenerators", "", FROM_THE_FILE),
  numberInput("Cuts a year per 1,000 km", "cuts_per_1000km_year", "", FROM_THE_FILE),
  numberInput("Hours to repair", "repair_hours", "", FROM_THE_FILE),
  select("Format", "format", "", FORMATS),
  select("Reverse links", "reverse_links", "", { "": "Automatic", merge: "Merge", keep: "Keep" }),
  select("Coordinates", "coordinates", "", {
    "": "Automatic",
    geographic: "Geographic",
    drawing: "Drawing",
  }),
  wide(checkbox("Longer links are likelier to fail", "weight_by_length")),
];

/** Returns the values of the fields in a container, by name. */
export function valuesIn(container) {
  const valueOf = (field) => (field.type === "checkbox" ? field.checked : field.value.trim());
  const fields = [...container.querySelectorAll("[name]")];
  return Object.fromEntries(fields.map((field) => [field.name, valueOf(field)]));
}

/** A list in which a file of the user's can become one more choice, whose value holds the file. */
export function fileChoice(label, name, options) {
  const field = select(label, name, "", { ...options, choose: "From another file…" });
  const list = field.control;
  list.addEventListener("input", () => {
    if (list.value !== "choose") return;
    list.value = "";
    const picker = h("input", { type: "file", accept: ".json,.csv,.txt,.xlsx,.xls" });
    picker.onchange = async () => {
      const [file] = picker.files;
      const text = await asOption(file);
      list.add(new Option(file.name, text));
      fill(list, text);
    };
    picker.click();
  });
  return field;
}

/** A text file goes as its text, and a workbook as a `data:` URL. */
async function asOption(file) {
  if (!/\.xlsx?$/i.test(file.name)) return file.text();
  const bytes = new Uint8Array(await file.arrayBuffer());
  return `data:;base64,${btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""))}`;
}
