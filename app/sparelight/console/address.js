// Keeps the topology, the panel and its selection in the page's address: `#eon19/demands?id=d1`.

import { set, state, watch } from "./state.js";

/** Where in the state each panel keeps its selection: an id, or a list of them. */
const SELECTIONS = { demands: "demandId", spectrum: "linkId", "what-if": "riskIds" };

/** A selection from the address, which waits until its topology is read. */
let waiting = {};

export function startAddress(tabs) {
  const read = () => {
    const [place, query] = location.hash.slice(1).split("?");
    const [name, tab] = place.split("/");
    // The name comes first, or the panel would read the new topology while the old is on show.
    if (name) set({ name });
    if (tabs.includes(tab)) set({ tab });
    const key = SELECTIONS[state.tab];
    const ids = new URLSearchParams(query).getAll("id");
    waiting = key ? { [key]: Array.isArray(state[key]) ? ids : (ids[0] ?? null) } : {};
    select();
    write();
  };
  watch(["name"], () => (waiting = {}));
  watch(["topology"], select);
  watch(["name", "tab", ...Object.values(SELECTIONS)], write);
  addEventListener("hashchange", read);
  read();
}

function select() {
  if (!state.topology) return;
  set(waiting);
  waiting = {};
}

function write() {
  const key = SELECTIONS[state.tab];
  const ids = [waiting[key] ?? state[key] ?? []].flat();
  const query = ids.length ? `?${new URLSearchParams(ids.map((id) => ["id", id]))}` : "";
  history.replaceState(null, "", `#${state.name ?? ""}/${state.tab}${query}`);
}
