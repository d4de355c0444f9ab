// Opens one panel at a time.

import { byId } from "./dom.js";
import { reload } from "./panels/parts.js";
import { set, state, watch, watchTopology } from "./state.js";

export function startTabs(panels) {
  const names = Object.keys(panels);
  for (const name of names) {
    byId(`tab-${name}`).onclick = () => set({ tab: name });
    byId(`tab-${name}`).onkeydown = (event) => step(event, names);
  }
  watch(["topology"], () => {
    if (!state.topology) set({ overlays: {}, demandId: null, linkId: null, riskIds: [] });
  });
  for (const panel of Object.values(panels)) {
    watchTopology({ opened: panel.reset, edited: panel.adapt });
  }
  watch(["tab", "topology", "topologies"], () => show(names));
  watch(["tab"], () => reload(panels[state.tab].refresh));
  show(names);
}

function show(names) {
  const isEmpty = state.topologies?.length === 0;
  if (isEmpty) set({ tab: "topologies" });
  const hadFocus = document.activeElement.closest("[role=tabpanel]");
  for (const name of names) {
    const [tab, panel, isOpen] = [byId(`tab-${name}`), byId(name), name === state.tab];
    tab.ariaSelected = String(isOpen);
    tab.tabIndex = isOpen ? 0 : -1;
    tab.disabled = isEmpty && !isOpen;
    panel.hidden = !isOpen;
    panel.inert = !state.topology && name !== "topologies";
  }
  if (hadFocus?.hidden) byId(`tab-${state.tab}`).focus();
}

function step(event, names) {
  const at = names.indexOf(state.tab);
  const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % names.length, Home: 0, End: -1 }[
    event.key
  ];
  if (to === undefined || event.altKey) return;
  event.preventDefault();
  set({ tab: names.at(to) });
  byId(`tab-${state.tab}`).focus();
}
