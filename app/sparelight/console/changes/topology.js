// Changes the settings of the chosen topology.

import { confirmed, toast } from "../messages.js";
import { explain, here, request, send } from "../service/api.js";
import { refreshNow } from "../service/connection.js";
import { state } from "../state.js";

/** Sets fields of the chosen topology. The ETag keeps this from undoing another client's change. */
export async function changeTopology(fields) {
  const url = here();
  const stored = await send("GET", url);
  const json = { ...(await stored.json()), ...fields };
  await request("PUT", url, { json, headers: { "If-Match": stored.headers.get("ETag") } });
  refreshNow("topology_changed");
}

export async function switchAutoHeal(isOn) {
  const action = isOn ? "Turn on" : "Turn off";
  const text = isOn
    ? "Each reported cut or repair will give hurt demands new paths at once. Healed demands do not move back after a repair."
    : "Demands will still switch to their protection paths, but will get new paths only when you press Heal.";
  const title = `${action} auto-heal for ${state.name}?`;
  if (!(await confirmed({ title, text, action, dangerous: false }))) return;
  await changeTopology({ auto_heal: isOn }).catch((error) => toast(explain(error), { bad: true }));
}
