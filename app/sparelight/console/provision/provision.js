// Asks for a dry run as the form changes, and reserves exactly the route that it showed.

import { isWorthRetrying, refusalDetails, refusalOverlay } from "../advice/refusal.js";
import { byId, debounced, h, render, reveal } from "../dom.js";
import { toast } from "../messages.js";
import { folded } from "../panels/chips.js";
import { note, stateTag } from "../panels/parts.js";
import { routeDetails, routeOverlay } from "../panels/route.js";
import { explain, here, request } from "../service/api.js";
import { refreshNow } from "../service/connection.js";
import { newestOnly, set, setOverlay, state, watch } from "../state.js";
import { count, ends, nines } from "../text.js";
import { fields, form, nodeIn, obstacle, resetForm, wanted } from "./request.js";
import { wantedSize } from "./size.js";

const TYPING_MS = 250;

const newest = newestOnly();
const planSoon = debounced(TYPING_MS, () => isEdited && plan());
let isEdited = false;
let isReserving = false;
let isRefused = false;
/** The overlay of what the panel shows now. */
let shown = null;

export const provision = {
  reset() {
    resetForm();
    plan();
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
  const json = wanted();
  const onlyEnds = { ends: [json.source, json.destination] };
  const problem = obstacle(json, plan);
  if (problem) {
    newest();
    return show(onlyEnds, problem);
  }
  byId("plan").ariaBusy = "true";
  try {
    const asking = request("POST", here("demands"), { json, query: { dry_run: true } });
    await newest(asking, (demand) => showPlan(demand, json, afterConflict));
  } catch (error) {
    isRefused = true;
    show({ ...onlyEnds, ...refusalOverlay(error) }, refusal(error));
  }
}

async function reserve(demand, json) {
  if (isReserving || byId("plan").ariaBusy) return;
  isReserving = true;
  const before = shown;
  // The user may move on while waiting, and must hear the outcome all the same.
  const hasMovedOn = () => shown !== before || isEdited || byId("plan").ariaBusy || !state.topology;
  try {
    // With the dry run's id, pressing again after a lost answer cannot reserve twice.
    const reserved = await request("POST", here("demands"), { json: { ...json, id: demand.id } });
    if (hasMovedOn()) toast(`Reserved ${ends(reserved)} as ${reserved.id}.`);
    else showReserved(reserved);
  } catch (error) {
    if (hasMovedOn()) toast(`Reserving ${ends(demand)} failed. ${explain(error)}`, { bad: true });
    else if (error.status === 409) await plan({ afterConflict: true });
    else showFailure(demand, json, error);
  } finally {
    isReserving = false;
    refreshNow();
  }
}

function show(overlay, ...content) {
  shown = overlay;
  Object.assign(byId("plan"), { inert: false, ariaBusy: null });
  render(byId("plan"), content);
  byId("plan").scrollTo(0, 0);
  setOverlay("provision", overlay);
}

function showRoute(demand, tag, notes, ...buttons) {
  const header = h("header", {}, h("h2", {}, ends(demand)), tag);
  show(routeOverlay(demand), header, notes, routeDetails(demand), actions(buttons));
}

const actions = (...buttons) => h("div.actions", {}, buttons);
const reserveButton = (demand, json) =>
  h("button.primary", { onclick: () => reserve(demand, json) }, "Reserve");

/** `verb` says whether they have moved or would. */
function movedNote({ moved }, verb) {
  if (!moved) return null;
  const chip = (id) =>
    h("button.chip", { onclick: () => set({ tab: "demands", demandId: id }) }, h("code", {}, id));
  const text = `To make room, the idle protection of ${count(moved.length, "demand")} ${verb}:`;
  return note("warn", h("p", {}, text), folded("div.chips", moved, chip));
}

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
  const isUnsure = error.status === 0 || error.status >= 500;
  showRoute(
    demand,
    stateTag("planned", isUnsure ? "Not confirmed" : "Not reserved yet"),
    note("bad", explain(error), isUnsure && " Pressing Reserve again cannot reserve it twice."),
    reserveButton(demand, json),
  );
}

function showReserved(demand) {
  fields.demand.value = "";
  const open = () => set({ tab: "demands", demandId: demand.id });
  showRoute(
    demand,
    stateTag("working", "Reserved"),
    [note("good", "Reserved as ", h("code", {}, demand.id), "."), movedNote(demand, "moved")],
    h("button", { onclick: open }, "Show in Demands"),
    h("button", { onclick: () => plan() }, "Plan another"),
  );
}

function refusal(error) {
  const lowest = error.problem?.lowest_feasible_mcfp;
  const highest = error.problem?.highest_feasible_availability;
  const isBlocked = error.status === 409 && error.code !== "id_in_use";
  const retry = (text, field, value) => {
    const onclick = () => {
      if (field) field.value = value;
      field?.dispatchEvent(new Event("input"));
      plan();
    };
    return h(field ? "button.primary" : "button", { onclick }, text);
  };
  let remedy = null;
  if (error.code === "search_exhausted" && highest == null) {
    remedy = retry("Use the exact algorithm", fields.algorithm, "exact");
  } else if (error.message.includes("'balanced' would place it")) {
    remedy = retry("Use the balanced algorithm", fields.algorithm, "balanced");
  } else if (error.code === "no_feasible_mode" && wantedSize().mode) {
    remedy = retry("Use any mode", fields.mode, "any");
  } else if (highest != null) {
    remedy = retry(`Use availability ${nines(highest)}%`, fields.availability, nines(highest));
  } else if (lowest != null) {
    // Rounded up, or it would fall just short. The small term absorbs the error of floats.
    const mcfp = Math.max(0, Math.ceil(lowest * 1e6 - 1e-4) / 1e6);
    remedy = retry(`Use MCFP ${mcfp}`, fields.mcfp, mcfp);
  }
  return [
    h(
      "header",
      {},
      h("h2", {}, ends(wanted())),
      stateTag("down", isBlocked ? "Blocked" : "Not planned"),
    ),
    h("p", {}, error.message),
    refusalDetails(error),
    actions(isWorthRetrying(error) && retry("Try again"), remedy),
  ];
}
