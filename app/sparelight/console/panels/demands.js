// The table of demands, and the one that is selected.

import { explain, get, here, request } from "../api.js";
import { refreshNow } from "../connection.js";
import { confirmed, toast } from "../dialogs.js";
import { byId, debounced, h, render, reveal } from "../dom.js";
import { isFlexible, span } from "../grid.js";
import { newestOnly, set, setOverlay, state, watch } from "../state.js";
import { count, dotted, ends, gigabits, probability } from "../text.js";
import { closeButton, empty, Pages, reload, stateTag, stepThroughRows, table } from "./parts.js";
import { routeDetails, routeOverlay } from "./route.js";

const PAGE_SIZE = 25;

const [list, search, stateChoice] = ["demand-list", "demand-search", "demand-state"].map(byId);
const [newestPage, newestDemand] = [newestOnly(), newestOnly()];
const pages = new Pages(() => reload(readPage).then(() => list.scrollTo(0, 0)));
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
stepThroughRows(list);
watch(["demandId"], () => {
  showSelected(rows.find(({ id }) => id === state.demandId) ?? null);
  if (state.topology && rows.length) showRows();
  isUnseen = true;
  reload(demands.refresh);
});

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
  const filter = { search: search.value.trim(), state: stateChoice.value, ...place };
  const query = { ...filter, limit: PAGE_SIZE, cursor: pages.cursor };
  await newestPage(get(here("demands"), query), ({ items, next, total }) => {
    if (!items.length && !pages.isFirst) return filterBy(place);
    rows = withFocusedRow(items);
    render(byId("demand-pages"), total > 0 && pages.controls(count(total, "demand"), next));
    if (rows.length) showRows();
    else if (Object.values(filter).some(Boolean))
      render(list, empty("No demand matches", "Try fewer words or filters."));
    else render(list, empty("No demands yet", "Reserve the first one under Provision."));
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
  const columns = [
    ["Demand"],
    ["State", "state-column"],
    isFlexible() ? ["Slots", "number"] : ["λ", "number narrow"],
    ["MCFP", "number"],
  ];
  const row = (demand) => ({
    key: demand.id,
    isChosen: demand.id === state.demandId,
    choose: () => choose(demand.id),
    cells: [
      [
        h("span", {}, ends(demand)),
        h("code", {}, dotted(demand.rate_gbps && gigabits(demand.rate_gbps), demand.id)),
      ],
      stateTag(demand.state),
      span(demand.working),
      probability(demand.mcfp),
    ],
  });
  render(list, table("Demands", columns, rows.map(row)));
}

async function readSelected() {
  const id = state.demandId;
  if (id === null || selected?.state === "released") return newestDemand();
  const reading = get(here("demands", id)).catch((error) => {
    if (error.code !== "unknown_demand") throw error;
    return { ...selected, id, state: "released" };
  });
  return newestDemand(reading, showSelected);
}

function showSelected(demand) {
  selected = demand;
  drawOverlay();
  if (!demand) return render(byId("demand-detail"));
  const isLive = !["released", "gone"].includes(demand.state);
  render(
    byId("demand-detail"),
    h(
      "header",
      {},
      h("h2", {}, demand.working ? ends(demand) : demand.id),
      stateTag(demand.state),
      closeButton(() => set({ demandId: null })),
    ),
    demand.working && routeDetails(demand),
    h(
      "div.actions",
      {},
      h("code", {}, demand.id),
      isLive && h("button.danger", { onclick: () => release(demand) }, "Release…"),
    ),
  );
}

function drawOverlay() {
  const filter = { selected: place.link && [place.link] };
  setOverlay("demands", selected?.working ? routeOverlay(selected) : filter);
}

async function release(demand) {
  const url = here("demands", demand.id);
  const question = {
    title: `Release ${ends(demand)}?`,
    text: `Demand ${demand.id} gives up its spectrum at once, and others may take it.`,
    action: "Release",
  };
  if (!(await confirmed(question))) return;
  try {
    await request("DELETE", url);
    toast(`Released ${demand.id}.`);
    rows = rows.filter(({ id }) => id !== demand.id);
    list.focus();
    set({ demandId: null });
  } catch (error) {
    toast(explain(error), { bad: true });
  }
  refreshNow();
}
