// Puts the console together.

import { startAddress } from "./address.js";
import { startBanners } from "./banners.js";
import { startDialog } from "./changes/dialog.js";
import { takeAsDemands, takeAsTopology } from "./changes/files.js";
import { startClickGuard } from "./clicks.js";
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

// A panel may have `reset()` for another topology, `adapt()` for an edit of the same one,
// `refresh()` to read its data again, and `pickNode(name)` and `pickLink(id)` for the map's clicks.
const panels = { provision, demands, spectrum, "what-if": whatIf, topologies };

/** A click goes to the open panel if it has a use for it, and else opens the one that has. */
function picker(method, fallback) {
  return (picked) => {
    if (!panels[state.tab][method]) set({ tab: fallback });
    panels[state.tab][method](picked);
  };
}

startBanners();
startHeader();
startClickGuard();
startDialog();
startDropping({ topology: takeAsTopology, demands: takeAsDemands });
startMap({ pickNode: picker("pickNode", "provision"), pickLink: picker("pickLink", "what-if") });
startTabs(panels);
startAddress(Object.keys(panels));
startConnection(() => panels[state.tab].refresh?.());
