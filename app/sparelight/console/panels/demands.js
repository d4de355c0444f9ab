// The table of demands, and which one is selected.

import { takeAsDemands } from "../changes/files.js";
import { byId, debounced, h, render, reveal } from "../dom.js";
import { onFileChosen } from "../dropping.js";
import { inPercent } from "../fields/availability.js";
import { isFlexible, span } from "../grid.js";
import { get, getAll, here } from "../service/api.js";
import { newestOnly, set, setOverlay, state, watch } from "../state.js";
import { count, ends, particulars, probability } from "../text.js";
import { demandDetail } from "./demand-detail.js";
import { Order } from "./order.js";
import { conditionOf, demandTags, empty, Pages, reload, stepThroughRows, table } from "./parts.js";
import { routeOverlay } from "./route.js";

const PAGE_SIZE = 25;
const OUTAGE_TICK_MS = 1000;
const BEST_FIRST = ["working", "exposed", "switched", "down"];
const SAFEST_FIRST = ["Full", "Partial", "In use", "Unusable", "None"];
const FILTERS = {
  working: { state: "working", exposed: false },
  exposed: { exposed: true },
  switched: { state: "switched" },
  down: { state: "down" },
};
const COLUMNS = {
  demand: ["Demand", null, ends],
  state: ["State", "state-column", (demand) => BEST_FIRST.indexOf(conditionOf(demand))],
  slots: ["Slots", "number", (demand) => pathInUse(demand).wavelength],
  wavelength: ["λ", "number narrow", (demand) => pathInUse(demand).wavelength],
  protection: ["Protection", "number", (demand) => SAFEST_FIRST.indexOf(protectionOf(demand))],
};

const [list, search, stateChoice] = ["demand-list", "demand-search", "demand-state"].map(byId);
const [newestPage, newestDemand] = [newestOnly(), newestOnly()];
const pages = new Pages(() => reload(readPage).then(() => list.scrollTo(0, 0)));
const order = new Order(() => filterBy(place));
// No event says that an outage has lasted longer, so the history of a down demand is read again.
const tickSoon = debounced(OUTAGE_TICK_MS, () => {
  if (state.tab === "demands" && !document.hidden) reload(readSelected);
});
/** A filter picked on the map: `{ node }`, `{ link }` or `{}`. */
let place = {};
let rows = [];
let selected = null;
/** Whether the selection has yet to be scrolled to. */
let isUnseen = false;

export const demands = {
  reset() {
    [place, rows, search.value, stateChoice.value] = [{}, [], "", ""];
    pages.rewind();
    for (const id of ["demand-list", "demand-pages"]) render(byId(id));
    showPlace();
  },
  adapt() {
    const { nodes, links } = state.topology;
    if (!nodes.has(place.node) && !links.has(place.link)) place = {};
    showPlace();
  },
  async refresh() {
    await Promise.all([readPage(), readSelected()]);
    if (!selected || !isUnseen) return;
    isUnseen = false;
    reveal(list.querySelector("[data-chosen]"), byId("demand-detail"));
  },
  pickNode: (node) => filterBy({ node }).then(() => reveal(list)),
  pickLink: (link) => filterBy({ link }).then(() => reveal(list)),
};

search.oninput = debounced(200, () => filterBy(place));
stateChoice.onchange = () => filterBy(place);
byId("add-sheet").onclick = () => byId("sheet-file").click();
onFileChosen(byId("sheet-file"), takeAsDemands);
stepThroughRows(list);
watch(["demandId"], () => {
  showSelected(rows.find(({ id }) => id === state.demandId) ?? null);
  if (state.topology && rows.length) showRows();
  isUnseen = true;
  reload(demands.refresh);
});
watch(["demandsIn"], () => {
  [search.value, stateChoice.value] = ["", state.demandsIn.condition];
  filterBy({});
});

const pathInUse = (demand) => (demand.state === "switched" ? demand.protection : demand.working);

function protectionOf(demand) {
  if (!demand.protection) return "None";
  if (demand.state === "switched") return "In use";
  if (!demand.protection_available) return "Unusable";
  return demand.unprotected_risks.length ? "Partial" : "Full";
}

/** What a demand asked for. Beside a target, an MCFP of 1 says nothing. */
function promisesOf({ mcfp, availability }) {
  const promises = availability ? [`Target ${inPercent(availability)}%`] : [];
  if (mcfp > 0 && (mcfp < 1 || !availability)) promises.push(`MCFP ${probability(mcfp)}`);
  return promises;
}

function choose(demandId) {
  if (demandId === state.demandId) reveal(byId("demand-detail"));
  set({ demandId });
}

function filterBy(picked) {
  place = picked;
  pages.rewind();
  showPlace();
  return pages.turned();
}

function showPlace() {
  const name = place.node ?? place.link;
  const clear = { onclick: () => filterBy({}), "aria-label": `Stop filtering by ${name}` };
  render(byId("demand-filter"), name && h("button.chip", clear, `Through ${name} ×`));
  drawOverlay();
}

async function readPage() {
  const filter = { search: search.value.trim(), ...FILTERS[stateChoice.value], ...place };
  // The service lists only oldest first, so any other order takes the whole list.
  const reading = order.column
    ? getAll(here("demands"), filter).then((all) => pages.cut(order.sorted(all), PAGE_SIZE))
    : get(here("demands"), { ...filter, limit: PAGE_SIZE, cursor: pages.cursor });
  await newestPage(reading, ({ items, next, total }) => {
    if (!items.length && !pages.isFirst) return filterBy(place);
    rows = withFocusedRow(items);
    render(byId("demand-pages"), total > 0 && pages.controls(count(total, "demand"), next));
    if (rows.length) showRows();
    else if (Object.values(filter).some(Boolean))
      render(list, empty("No demand matches", "Try fewer words or filters."));
    else
      render(
        list,
        empty("No demands yet", "Reserve one under Provision, or drop a sheet of them here."),
      );
  });
}

/** A row that has the focus stays until the user leaves it, even if its demand has left the list. */
function withFocusedRow(items) {
  const id = list.querySelector("tr:focus-within")?.dataset.key;
  const at = rows.findIndex((row) => row.id === id);
  if (at < 0 || items.some((item) => item.id === id)) return items;
  const earlier = new Set(rows.slice(0, at).map((row) => row.id));
  const index = items.findLastIndex((item) => earlier.has(item.id)) + 1;
  return items.toSpliced(index, 0, { ...rows[at], state: "gone" });
}

function showRows() {
  const spectrum = isFlexible() ? COLUMNS.slots : COLUMNS.wavelength;
  const columns = [COLUMNS.demand, COLUMNS.state, spectrum, COLUMNS.protection];
  const row = (demand) => ({
    key: demand.id,
    isChosen: demand.id === state.demandId,
    choose: () => choose(demand.id),
    cells: [
      [h("span", {}, ends(demand)), h("code", {}, particulars(demand))],
      demandTags(demand),
      span(pathInUse(demand)),
      [protectionOf(demand), promisesOf(demand).map((text) => h("small", {}, text))],
    ],
  });
  render(list, table("Demands", columns, rows.map(row), order));
}

async function readSelected() {
  const id = state.demandId;
  if (id === null) return newestDemand();
  const reading = Promise.all([get(here("demands", id)), get(here("demands", id, "history"))]).then(
    ([demand, history]) => ({ ...demand, history }),
    (error) => {
      if (error.code !== "unknown_demand") throw error;
      return { ...selected, id, state: selected?.working ? "released" : "unknown", history: null };
    },
  );
  return newestDemand(reading, showSelected);
}

function showSelected(demand) {
  selected = demand;
  if (demand?.state === "down") tickSoon();
  drawOverlay();
  render(byId("demand-detail"), demand && demandDetail(demand, forget));
}

function forget(released) {
  rows = rows.filter(({ id }) => id !== released.id);
  list.focus();
  set({ demandId: null });
}

function drawOverlay() {
  const filter = { selected: place.link && [place.link] };
  setOverlay("demands", selected?.working ? routeOverlay(selected) : filter);
}
