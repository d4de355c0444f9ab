// Asks for a dry run as the form changes, and reserves exactly the route that it showed.

import { isWorthRetrying, refusalDetails, refusalOverlay } from "../advice/refusal.js";
import { suggestionList } from "../advice/suggestions.js";
import { causeOf } from "../advice/wording.js";
import { byId, debounced, h, render, reveal } from "../dom.js";
import { fill } from "../fields/parts.js";
import { fillSettings } from "../fields/settings.js";
import { toast } from "../messages.js";
import { movedNote } from "../panels/chips.js";
import { demandTags, note, stateTag } from "../panels/parts.js";
import { routeDetails, routeOverlay } from "../panels/route.js";
import { ApiError, dryRun, exchange, explain, get, here, isUnsure } from "../service/api.js";
import { refreshNow } from "../service/connection.js";
import { newestOnly, set, setOverlay, state, watch } from "../state.js";
import { ends } from "../text.js";
import {
  adaptForm,
  clearIdentity,
  fields,
  form,
  nodeIn,
  obstacle,
  resetForm,
  wanted,
} from "./request.js";
import { wantedSize } from "./size.js";

const TYPING_MS = 250;

const [newest, newestStored] = [newestOnly(), newestOnly()];
const planSoon = debounced(TYPING_MS, () => isEdited && plan());
let isEdited = false;
let isReserving = false;
let isRefused = false;
/** The overlay of what the panel shows now. */
let shown = null;
/** While the panel shows a demand that is reserved: `{ demand, notes }`. */
let stored = null;

export const provision = {
  reset() {
    resetForm();
    plan();
  },

  adapt() {
    adaptForm();
    if (!stored) plan();
  },

  /** Follows the demand that is on show as reserved, which anyone may change or release. */
  async refresh() {
    if (!stored) return;
    const { demand, notes } = stored;
    try {
      await newestStored(get(here("demands", demand.id)), (now) =>
        now.created_at === demand.created_at ? showStored(now, notes) : showReleased(demand),
      );
    } catch (error) {
      if (error.code !== "unknown_demand") throw error;
      showReleased(demand);
    }
  },

  /** The first click sets the source, the second the destination, and a third starts again. */
  pickNode(name) {
    const [source, destination] = [nodeIn(fields.source), nodeIn(fields.destination)];
    if (source && !destination && source !== name) fields.destination.value = name;
    else fields.source.value = name;
    if (source && destination) fields.destination.value = "";
    if (fields.destination.value) planAndReveal();
    else plan();
  },
};

form.oninput = () => {
  // From the first keystroke, a route that no longer answers the form cannot be reserved.
  isEdited = true;
  newest();
  leaveStored();
  byId("plan").inert = true;
  planSoon();
};
form.onsubmit = (event) => {
  event.preventDefault();
  planAndReveal();
};
byId("swap").onclick = () => {
  [fields.source.value, fields.destination.value] = [fields.destination.value, fields.source.value];
  plan();
};
// A repair, or the end of a maintenance, may open the route that a refused request lacks.
watch(["down", "maintenance"], () => isRefused && plan());

const planAndReveal = () => plan().then(() => reveal(byId("plan")));

async function plan({ afterConflict = false } = {}) {
  if (!state.topology) return;
  isEdited = isRefused = false;
  leaveStored();
  const json = wanted();
  const onlyEnds = { ends: [json.source, json.destination] };
  const problem = obstacle(json, plan);
  if (problem) {
    newest();
    return show(onlyEnds, problem);
  }
  byId("plan").ariaBusy = "true";
  try {
    const asking = dryRun({ method: "POST", url: here("demands"), json });
    await newest(asking, ({ reply, etag }) => {
      // Only a stored demand has a tag, so the request repeats one that has this id.
      if (etag) showStored(reply, note("plain", "A demand with this id is reserved already."));
      else showPlan(reply, json, afterConflict);
    });
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    isRefused = true;
    show({ ...onlyEnds, ...refusalOverlay(error) }, refusal(error));
  }
}

function leaveStored() {
  stored = null;
  newestStored();
}

async function reserve(demand, json) {
  if (isReserving || byId("plan").ariaBusy) return;
  isReserving = true;
  const before = shown;
  // The user may move on while waiting, and must hear the outcome all the same.
  const hasMovedOn = () => shown !== before || isEdited || byId("plan").ariaBusy || !state.topology;
  try {
    // With the dry run's id, pressing again after a lost answer cannot reserve twice.
    const request = { method: "POST", url: here("demands"), json: { ...json, id: demand.id } };
    const reserved = (await exchange(request)).reply;
    if (hasMovedOn()) toast(`Reserved ${ends(reserved)} as ${reserved.id}.`);
    else showReserved(reserved);
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    if (hasMovedOn()) toast(`Reserving ${ends(demand)} failed. ${explain(error)}`, { bad: true });
    else if (error.status === 409) await plan({ afterConflict: true });
    else showFailure(demand, json, error);
  } finally {
    isReserving = false;
    refreshNow();
  }
}

function show(overlay, ...content) {
  if (overlay.subject !== shown?.subject || !stored) byId("plan").scrollTo(0, 0);
  shown = overlay;
  Object.assign(byId("plan"), { inert: false, ariaBusy: null });
  render(byId("plan"), content);
  setOverlay("provision", overlay);
}

function showRoute(demand, tag, notes, ...buttons) {
  const header = h("header", {}, h("h2", {}, ends(demand)), tag);
  show(routeOverlay(demand), header, notes, routeDetails(demand), actions(buttons));
}

const actions = (...buttons) => h("div.actions", {}, buttons);
const reserveButton = (demand, json) =>
  h("button.primary", { onclick: () => reserve(demand, json) }, "Reserve");

function showPlan(demand, json, afterConflict) {
  // On a busy network, the channels of each dry run may be gone before anyone can press a button.
  const whicheverFits = h(
    "button",
    { onclick: () => reserve(demand, json) },
    "Take any route that fits",
  );
  showRoute(
    demand,
    stateTag("planned", "Not reserved yet"),
    [
      afterConflict &&
        note("warn", "The network changed, so nothing was reserved. This is the route now."),
      movedNote(demand, "would move"),
    ],
    afterConflict && !demand.moved && whicheverFits,
    // Paths that are given must be free already, so room is made only for the request itself.
    reserveButton(demand, demand.moved ? json : demand),
  );
}

function showFailure(demand, json, error) {
  showRoute(
    demand,
    stateTag("planned", isUnsure(error) ? "Not confirmed" : "Not reserved yet"),
    note(
      "bad",
      explain(error),
      isUnsure(error) && " Pressing Reserve again cannot reserve it twice.",
    ),
    reserveButton(demand, json),
  );
}

function showReserved(demand) {
  clearIdentity();
  const done = note("good", "Reserved as ", h("code", {}, demand.id), ".");
  showStored(demand, [done, movedNote(demand, "moved")]);
}

/** The place of Reserve stays empty, so that a second press does nothing. */
function showStored(demand, notes) {
  stored = { demand, notes };
  const open = () => set({ tab: "demands", demandId: demand.id });
  showRoute(
    demand,
    demandTags(demand),
    notes,
    h("button", { key: "show", onclick: open }, "Show in Demands"),
    h("button", { key: "another", onclick: planAnother }, "Plan another"),
    h("span"),
  );
}

function showReleased(demand) {
  stored = null;
  show(
    {},
    h("header", {}, h("h2", {}, ends(demand)), stateTag("released")),
    h("p", {}, h("code", {}, demand.id), " has been released."),
    actions(h("button", { onclick: planAnother }, "Plan another")),
  );
}

function planAnother() {
  clearIdentity();
  plan();
}

function refusal(error) {
  const isBlocked = error.status === 409 && error.code !== "id_in_use";
  const useSettings = ({ settings }) => {
    fillSettings(fields, settings);
    plan();
  };
  const anyMode = () => fill(fields.mode, "any");
  const isModeToBlame = error.code === "no_feasible_mode" && wantedSize().mode;
  return [
    h(
      "header",
      {},
      h("h2", {}, ends(wanted())),
      stateTag("down", isBlocked ? "Blocked" : "Not planned"),
    ),
    h("p", {}, causeOf(error.problem)),
    refusalDetails(error),
    suggestionList(error.problem.suggestions, useSettings),
    actions(
      isModeToBlame && h("button", { onclick: anyMode }, "Try any mode"),
      isWorthRetrying(error) && h("button", { onclick: () => plan() }, "Try again"),
    ),
  ];
}
