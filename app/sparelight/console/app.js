// Puts the console together.

import { startAddress } from "./address.js";
import { startBanners } from "./banners.js";
import { importFile } from "./changes/importing.js";
import { placeSheet } from "./changes/sheet.js";
import { startDropping } from "./dropping.js";
import { startHeader } from "./header.js";
import { startMap } from "./map/map.js";
import { demands } from "./panels/demands.js";
import { spectrum } from "./panels/spectrum.js";
import { topologies } from "./panels/topologies.js";
import { whatIf } from "./panels/what-if.js";
import { provision } from "./provision/provision.js";
import { startConnection } from "./service/connection.js";
import { set, state } from "./state.js";
import { startTabs } from "./tabs.js";

// A panel may have `reset()` for a new topology, `refresh()` to read its data again, and
// `pickNode(name)` and `pickLink(id)` for clicks on the map.
const panels = { provision, demands, spectrum, "what-if": whatIf, topologies };

/** A click goes to the open panel if it has a use for it, and else opens the one that has. */
function picker(method, fallback) {
  return (picked) => {
    if (!panels[state.tab][method]) set({ tab: fallback });
    panels[state.tab][method](picked);
  };
}

startHeader();
startBanners();
startDropping({ topology: importFile, demands: placeSheet });
startMap({ pickNode: picker("pickNode", "provision"), pickLink: picker("pickLink", "what-if") });
startTabs(panels);
startAddress(Object.keys(panels));
startConnection(() => panels[state.tab].refresh?.());
