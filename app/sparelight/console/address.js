// Keeps the topology, the panel and its selection in the page's address: `#eon19/demands?id=d1`.

import { set, state, watch } from "./state.js";

/** Where in the state each panel keeps its selection. */
const SELECTIONS = { demands: "demandId", spectrum: "linkId", "what-if": "riskId" };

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
    waiting = key ? { [key]: new URLSearchParams(query).get("id") } : {};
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
  const id = waiting[key] ?? state[key];
  const query = id ? `?${new URLSearchParams({ id })}` : "";
  history.replaceState(null, "", `#${state.name ?? ""}/${state.tab}${query}`);
}
