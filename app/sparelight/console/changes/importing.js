// Imports a topology file that is dropped on the page or chosen, and shows how it was read.

import { byId, h, render } from "../dom.js";
import { onFileChosen } from "../dropping.js";
import { ColumnChoices } from "../fields/columns.js";
import { confirmed } from "../messages.js";
import { note, warningsNote } from "../panels/parts.js";
import { explain, path, request } from "../service/api.js";
import { reconnect } from "../service/connection.js";
import { set, state } from "../state.js";
import { count } from "../text.js";
import { placeSheet } from "./sheet.js";

const form = byId("import");
const result = byId("import-result");
/** Kept so that it can be read again with the option that a warning asks for. */
let lastFile = null;
let columns = new ColumnChoices();

export function startImporting() {
  onFileChosen(form.elements.file, importFile);
  result.oninput = (event) => columns.take(event);
  form.elements.modes.onchange = ({ target }) => target.value === "choose" && chooseModes(target);
  form.onsubmit = (event) => {
    event.preventDefault();
    if (lastFile) importFile(lastFile);
  };
}

/** The chosen file becomes one more choice in the list, whose value is the file's text. */
function chooseModes(list) {
  list.value = "";
  const picker = h("input", { type: "file", accept: ".json,.csv,.txt" });
  picker.onchange = async () => {
    const [file] = picker.files;
    list.add(new Option(file.name, await file.text(), false, true));
  };
  picker.click();
}

export async function importFile(file) {
  set({ tab: "topologies" });
  if (file !== lastFile) columns = new ColumnChoices();
  lastFile = file;
  Object.assign(byId("import-again"), { hidden: false, textContent: `Import ${file.name} again` });
  if (!form.checkValidity()) return fail(file, "One of the import options is not valid.");
  const { file: _, topology, ...options } = Object.fromEntries(new FormData(form));
  const name = topology || nameFor(file);
  const column = columns.query(options.sheet);
  render(result, note("plain", `Reading ${file.name}…`));
  try {
    // Read first, since `fetch` reports a folder or a moved file as a failure of the network.
    const imported = await upload(name, await file.arrayBuffer(), { ...options, column });
    if (!imported)
      return render(
        result,
        note(
          "plain",
          "Nothing was imported. To keep both, give another name under Import options.",
        ),
      );
    showImported(name, imported);
    set({ name });
    reconnect();
  } catch (error) {
    fail(file, explain(error), error.problem);
  }
}

/** Returns null if the name is taken and the user would rather keep what it holds. */
async function upload(name, body, query) {
  const post = (headers) => request("POST", path(name, "import"), { body, query, headers });
  try {
    return await post({ "If-None-Match": "*" });
  } catch (error) {
    if (error.code !== "topology_exists") throw error;
  }
  const text =
    "A topology of this name exists. Its demands stay, and a file that would break one is refused.";
  return (await confirmed({ title: `Replace ${name}?`, text, action: "Replace" })) ? post() : null;
}

function nameFor(file) {
  const stem = file.name
    .replace(/\.[^.]*$/, "")
    .normalize("NFD")
    .replace(/\p{M}/gu, "");
  const name = stem.replace(/[^\w.-]+/g, "-").replace(/^[_.-]+|-+$/g, "");
  return name.slice(0, 100) || "network";
}

function showImported(name, imported) {
  const { nodes, links, warnings } = imported;
  const size = `${count(nodes.length, "node")} and ${count(links.length, "link")}`;
  const done = note("good", `Imported ${name}: ${size}.`);
  render(result, done, reading(imported), warningsNote(warnings));
}

/** The button submits the form, which imports the last file again. */
function reading(reply) {
  const again = reply.columns?.length > 0 && h("button", {}, "Import with these columns");
  return [columns.view(reply), again];
}

function fail(file, cause, problem = {}) {
  const asSheet = () => {
    set({ tab: "demands" });
    placeSheet(file);
  };
  render(
    result,
    note("bad", h("b", {}, `Could not import ${file.name}. `), cause),
    reading(problem),
    state.topology &&
      /demand|request/.test(cause) &&
      h("button", { type: "button", onclick: asSheet }, `Try it as demands for ${state.name}…`),
  );
  if (cause.includes("option")) form.querySelector("details").open = true;
}
