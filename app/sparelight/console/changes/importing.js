// Imports a topology file, as a new topology or over one that exists.

import { aboutFile } from "../advice/wording.js";
import { h } from "../dom.js";
import { ColumnChoices } from "../fields/columns.js";
import { importOptions, readingFields, valuesIn } from "../fields/files.js";
import { checkbox, foldedFields, nameInput, wide } from "../fields/parts.js";
import { note, warningsNote } from "../panels/parts.js";
import { dryRun, path } from "../service/api.js";
import { reconnect } from "../service/connection.js";
import { bytesOf } from "../service/files.js";
import { recall, remember } from "../service/storage.js";
import { set } from "../state.js";
import { count } from "../text.js";
import { propose } from "./dialog.js";
import { changeNotes, isLoss } from "./topology.js";

/** Previews the import of a file. `otherUse` is a button that takes the file as demands instead. */
export function importFile(file, otherUse) {
  const columns = new RememberedColumns();
  const options = foldedFields("Import options", [importOptions(), readingFields()]);
  const keep = wide(checkbox("Keep what the file does not speak of", "keep", true));
  keep.hidden = true;
  let name, body;
  propose({
    title: `Import ${file.name} as a topology?`,
    text: otherUse,
    action: "Import",
    columns,
    fields: [wide(nameInput("Name", nameFor(file))), keep, options],
    async request(elements) {
      name = elements.name.value;
      columns.recallFor(name);
      const column = columns.query(elements.sheet.value);
      const query = { ...valuesIn(options), keep: elements.keep.checked, column };
      const url = path(name, "import");
      body ??= await bytesOf(file);
      return { method: "POST", url, body, query, isExact: true };
    },
    async preview(request) {
      try {
        return await dryRun(request);
      } catch (error) {
        if (error.code !== "invalid_file" || !columns.forgetMissing(error.problem)) throw error;
        request.query.column = columns.query(request.query.sheet ?? "");
        return dryRun(request);
      }
    },
    describe(reply, etag) {
      keep.hidden = !etag;
      const warnings = warningsNote(reply.warnings.map(aboutFile));
      if (etag) return describeReplacement(reply, warnings);
      const content = note("good", `${reply.name} is a new topology, with ${sizeOf(reply)}.`);
      return { content: [content, warnings] };
    },
    advise: ({ code }, elements) =>
      code === "demands_in_the_way" &&
      !elements.keep.checked &&
      note("plain", "The demands may need what the file does not speak of. Try keeping that."),
    confirming: (request, _, etag) =>
      etag ? request : { ...request, headers: { "If-None-Match": "*" } },
    summary: (reply) => `Imported ${reply.name}: ${sizeOf(reply)}.`,
    done(reply) {
      columns.rememberFor(reply.name);
      set({ name: reply.name });
      reconnect();
    },
  });
}

const sizeOf = ({ nodes, links }) =>
  `${count(nodes.length, "node")} and ${count(links.length, "link")}`;

function describeReplacement({ name, changes }, warnings) {
  const text = changes.length
    ? `${name} exists, and its demands stay. To keep both topologies, give another name.`
    : `${name} exists, and this file would change nothing in it.`;
  return {
    content: [h("p", {}, text), changeNotes(changes), warnings],
    button: { action: "Replace", dangerous: isLoss(changes) },
    isIdle: !changes.length,
  };
}

function nameFor(file) {
  const stem = file.name
    .replace(/\.[^.]*$/, "")
    .normalize("NFD")
    .replace(/\p{M}/gu, "");
  const name = stem.replace(/[^\w.-]+/g, "-").replace(/^[_.-]+|-+$/g, "");
  return name.slice(0, 100) || "network";
}

/** Choices of columns that start as they were in this browser's last import of the topology. */
class RememberedColumns extends ColumnChoices {
  #name = null;
  #recalled = new Map();

  /** Takes up the choices for this name in place of the last name's. The user's own stay. */
  recallFor(name) {
    if (name === this.#name) return;
    this.#forget(() => true);
    this.#name = name;
    const kept = JSON.parse(recall("localStorage", `columns of ${name}`) ?? "[]");
    this.#recalled = new Map(kept.filter(([heading]) => !this.chosen.has(heading)));
    for (const [heading, field] of this.#recalled) this.chosen.set(heading, field);
  }

  /** Drops recalled choices for columns that a refused file lacks. Says whether there were any. */
  forgetMissing({ columns = [] }) {
    return this.#forget((heading) => !columns.some((column) => column.heading === heading));
  }

  rememberFor(name) {
    const text = this.chosen.size ? JSON.stringify([...this.chosen]) : null;
    remember("localStorage", `columns of ${name}`, text);
  }

  #forget(isUnwanted) {
    const before = this.chosen.size;
    for (const [heading, field] of this.#recalled) {
      if (isUnwanted(heading) && this.chosen.get(heading) === field) this.chosen.delete(heading);
    }
    return this.chosen.size < before;
  }
}
