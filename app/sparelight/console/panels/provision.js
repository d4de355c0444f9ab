// Asks for a dry run as the form changes, and reserves exactly the route that it showed.

import { explain, here, request } from "../api.js";
import { refreshNow } from "../connection.js";
import { toast } from "../dialogs.js";
import { byId, debounced, h, render, reveal } from "../dom.js";
import { lookUp, meanings } from "../search.js";
import { newestOnly, set, setOverlay, state } from "../state.js";
import { ends } from "../text.js";
import { empty, note, stateTag, whichOne } from "./parts.js";
import { routeDetails, routeOverlay } from "./route.js";
import { resetSize, sizeObstacle, wantedSize } from "./size.js";

const TYPING_MS = 250;

const form = byId("request");
const fields = form.elements;
const newest = newestOnly();
const planSoon = debounced(TYPING_MS, () => isEdited && plan());
let isEdited = false;
let isReserving = false;
/** The overlay of what the panel shows now. */
let shown = null;

export const provision = {
  reset() {
    for (const field of [fields.source, fields.destination]) if (!nodeIn(field)) field.value = "";
    fields.metric.value = state.topology.candidates.metric;
    resetSize();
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

const nodeIn = (field) => lookUp(state.topology.nodes, field.value);
const planAndReveal = () => plan().then(() => reveal(byId("plan")));

function wanted() {
  return {
    source: nodeIn(fields.source),
    destination: nodeIn(fields.destination),
    ...wantedSize(),
    mcfp: fields.mcfp.valueAsNumber,
    metric: fields.metric.value,
    algorithm: fields.algorithm.value,
    scheme: fields.scheme.value,
    bidirectional: fields.bidirectional.checked,
    constraints: fields.node_disjoint.checked ? { node_disjoint: true } : null,
    id: fields.demand.value.trim() || null,
  };
}

/** What keeps the form from being a request, if anything. */
function obstacle({ source, destination }) {
  const unknown = [fields.source, fields.destination].find(
    (field) => field.value && !nodeIn(field),
  );
  if (unknown) return unknownNode(unknown);
  if (!source || !destination) {
    const title = source ? "Pick the other end" : "Pick two nodes";
    return empty(
      title,
      "Click on the map, or type a name. You see the route before anything is reserved.",
    );
  }
  if (source === destination) return empty("Pick two different nodes", "Both ends are the same.");
  if (!fields.mcfp.validity.valid) return empty("Check the MCFP", "It is a number from 0 to 1.");
  return sizeObstacle();
}

function unknownNode(field) {
  const names = meanings(state.topology.nodes, field.value);
  if (!names.length) return empty("No such node", `No node is named “${field.value}”.`);
  return whichOne(names, (name) => {
    field.value = name;
    plan();
  });
}

async function plan({ afterConflict = false } = {}) {
  if (!state.topology) return;
  isEdited = false;
  const json = wanted();
  const onlyEnds = { ends: [json.source, json.destination] };
  const problem = obstacle(json);
  if (problem) {
    newest();
    return show(onlyEnds, problem);
  }
  byId("plan").ariaBusy = "true";
  try {
    const asking = request("POST", here("demands"), { json, query: { dry_run: true } });
    await newest(asking, (demand) => showPlan(demand, json, afterConflict));
  } catch (error) {
    show(onlyEnds, refusal(error));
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
  setOverlay("provision", overlay);
}

function showRoute(demand, tag, ...footer) {
  const header = h("header", {}, h("h2", {}, ends(demand)), tag);
  show(routeOverlay(demand), h("article.card", {}, header, routeDetails(demand), footer));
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
    stateTag("planned", "Dry run"),
    afterConflict &&
      note("warn", "The network changed, so nothing was reserved. This is the route now."),
    actions(afterConflict && whicheverFits, reserveButton(demand, demand)),
  );
}

function showFailure(demand, json, error) {
  const isUnsure = error.status === 0 || error.status >= 500;
  showRoute(
    demand,
    stateTag("planned", isUnsure ? "Not confirmed" : "Dry run"),
    note("bad", explain(error), isUnsure && " Pressing Reserve again cannot reserve it twice."),
    actions(reserveButton(demand, json)),
  );
}

function showReserved(demand) {
  fields.demand.value = "";
  const open = () => set({ tab: "demands", demandId: demand.id });
  showRoute(
    demand,
    stateTag("working", "Reserved"),
    note("good", "Reserved as ", h("code", {}, demand.id), "."),
    actions(
      h("button", { onclick: open }, "Show in Demands"),
      h("button", { onclick: () => plan() }, "Plan another"),
    ),
  );
}

function refusal(error) {
  const lowest = error.problem?.lowest_feasible_mcfp;
  const isBlocked = error.status === 409 && error.code !== "id_in_use";
  const retry = (text, field, value) => {
    const onclick = () => {
      if (field) field.value = value;
      plan();
    };
    return h(field ? "button.primary" : "button", { onclick }, text);
  };
  let remedy = null;
  if (error.code === "search_exhausted") {
    remedy = retry("Use the exact algorithm", fields.algorithm, "exact");
  } else if (error.code === "no_feasible_mode" && wantedSize().mode) {
    remedy = retry("Use any mode", fields.mode, "any");
  } else if (lowest != null) {
    // Rounded up, or it would fall just short. The small term absorbs the error of floats.
    const mcfp = Math.max(0, Math.ceil(lowest * 1e6 - 1e-4) / 1e6);
    remedy = retry(`Use MCFP ${mcfp}`, fields.mcfp, mcfp);
  }
  return h(
    "article.card",
    {},
    h(
      "header",
      {},
      h("h2", {}, ends(wanted())),
      stateTag("down", isBlocked ? "Blocked" : "No dry run"),
    ),
    h("p", {}, error.message),
    actions(retry("Try again"), remedy),
  );
}
