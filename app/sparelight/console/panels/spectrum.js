// The spectrum of each link, and who holds the selected block.

import { byId, debounced, h, render, reveal } from "../dom.js";
import { blockBand, blockName, isFlexible, unit } from "../grid.js";
import { lookUp, suggestions } from "../search.js";
import { get, here } from "../service/api.js";
import { newestOnly, set, state, watch } from "../state.js";
import { count, dotted, endsUnlessNamed, percent } from "../text.js";
import { channelGrid, channelKey, channelScale, kindName, laneCount, lanesOf } from "./channels.js";
import { DemandChips, demandsOn } from "./chips.js";
import { closeButton, empty, Pages, reload, whichOne } from "./parts.js";
import { showPools } from "./pools.js";

// The service lists links only in their own order, so each link of a page takes a request.
const [MOST_LINKS, MOST_CELLS] = [20, 12_000];
// In pixels. A slot can be narrower than a wavelength, since most blocks have several.
const [NARROWEST_SLOT, NARROWEST_WAVELENGTH, LARGEST_CELL, LOWEST_ROW] = [3, 8, 18, 12];

const [grid, field, wholeBand] = ["spectrum-grid", "spectrum-link", "whole-band"].map(byId);
const [newest, newestHolders] = [newestOnly(), newestOnly()];
const chips = new DemandChips("spectrum", byId("channel"));
const readHoldersSoon = debounced(120, () => reload(readHolders));
const pages = new Pages(() => reload(spectrum.refresh).then(() => grid.scrollTo(0, 0)));
/** The ids of all links, fullest first. */
let ranking = [];
let links = [];
/** The size at which one slot is drawn: `{ w, h }`. */
let cell;
/** The selected slot: `{ id, lane, wavelength }`, where `id` is its link's. */
let cursor = null;

export const spectrum = {
  reset() {
    [links, cursor, field.value] = [[], null, ""];
    pages.rewind();
    show();
  },

  adapt() {
    [links, ranking] = [links.filter(({ id }) => isLink(id)), ranking.filter(isLink)];
    show();
  },

  async refresh() {
    // While a block is selected, the rows keep their places.
    if (!cursor) ranking = [...state.usage.values()].sort(fullestFirst).map(({ id }) => id);
    const ids = field.value ? [typedLink()].filter(Boolean) : ranking;
    const { items, next, total } = pages.cut(ids, pageSize());
    const reading = Promise.all(items.map((link) => get(here("spectrum"), { link })));
    await newest(reading, (replies) => {
      links = replies.map(({ items: [link] }) => ({ ...link, lanes: lanesOf(link) }));
      const order = cursor ? "held in place while a block is selected" : "fullest first";
      const summary = total > 1 ? `${count(total, "link")}, ${order}` : "1 link";
      render(byId("spectrum-pages"), total > 0 && pages.controls(summary, next));
      show();
    });
    await readHolders();
  },

  pickLink(id) {
    field.value = id;
    filter().then(() => reveal(grid));
  },
};

async function readHolders() {
  if (!cursor) return;
  await newestHolders(demandsOn([cursor.id]), (known) => {
    chips.known = known;
    show();
  });
}

const fullestFirst = (a, b) => b.load - a.load;
const isLink = (id) => state.topology.links.has(id);
const typedLink = () => lookUp(state.topology.links, field.value);

function filter() {
  set({ linkId: typedLink() });
  pages.rewind();
  return pages.turned();
}

field.oninput = debounced(200, () => state.topology && filter());
// The address can name a link too.
watch(["linkId"], () => {
  if (state.topology && state.linkId !== typedLink()) spectrum.pickLink(state.linkId ?? "");
});
wholeBand.onchange = show;
showPools();
render(byId("spectrum-key"), channelKey());
addEventListener(
  "resize",
  debounced(100, () => state.topology && show()),
);

grid.onclick = (event) => {
  const cells = event.target.closest(".cells");
  if (!cells) return;
  const { left, top } = cells.getBoundingClientRect();
  const link = links.find(({ id }) => id === cells.parentElement.dataset.key);
  const [x, y] = [event.clientX - left, event.clientY - top];
  select(link, Math.floor(y / cell.h), Math.floor(x / cell.w));
  reveal(byId("channel"));
};

grid.onkeydown = (event) => {
  if (event.key === "Escape") return clearSelection();
  const block = selectedBlock();
  const to = {
    ArrowLeft: () => [cursor.lane, block.wavelength - 1],
    ArrowRight: () => [cursor.lane, block.wavelength + block.slots],
    ArrowUp: () => [cursor.lane - 1, cursor.wavelength],
    ArrowDown: () => [cursor.lane + 1, cursor.wavelength],
    Home: () => [cursor.lane, 0],
    End: () => [cursor.lane, Infinity],
  }[event.key];
  if (!to || !links.length || event.altKey) return;
  event.preventDefault();
  if (!block) return select(links[0], 0, 0);
  const at = links.findIndex(({ id }) => id === cursor.id);
  const [lane, wavelength] = to();
  if (lane < 0 && at > 0) return select(links[at - 1], Infinity, wavelength);
  if (lane === laneCount(links[at]) && links[at + 1]) return select(links[at + 1], 0, wavelength);
  select(links[at], lane, wavelength);
};

function pageSize() {
  let largest = 1;
  for (const link of state.topology.links.values()) {
    largest = Math.max(largest, laneCount(link) * (link.wavelengths ?? state.topology.wavelengths));
  }
  return Math.min(MOST_LINKS, Math.ceil(MOST_CELLS / largest));
}

function select(link, lane, wavelength) {
  const within = (value, limit) => Math.max(0, Math.min(limit - 1, value));
  if (link.id !== cursor?.id) readHoldersSoon();
  cursor = {
    id: link.id,
    lane: within(lane, laneCount(link)),
    wavelength: within(wavelength, link.wavelengths),
  };
  show();
  reveal(grid.querySelector(".caret"));
}

function clearSelection() {
  cursor = null;
  show();
  grid.focus();
  reload(spectrum.refresh);
}

function selectedBlock() {
  const lane = links.find(({ id }) => id === cursor?.id)?.lanes[cursor.lane];
  return lane?.findLast(({ wavelength }) => wavelength <= cursor.wavelength);
}

function show() {
  const block = selectedBlock();
  if (!block) cursor = null;
  const shown = cursor?.id ?? (field.value && links[0]?.id);
  chips.draw(shown ? { subject: shown, selected: [shown] } : {});
  const hint = "Select a block to see who holds it. Each link has a row for either direction.";
  render(byId("channel"), block ? describe(block) : h("p.hint", {}, hint));
  if (links.length) showGrid(block);
  else render(grid, field.value && unknownLink());
}

function unknownLink() {
  const ids = suggestions(state.topology.links, field.value);
  if (ids.length) return whichOne(ids, spectrum.pickLink);
  return empty("No such link", `No link has the id or the ends “${field.value}”.`);
}

function showGrid(block) {
  const widest = Math.max(...links.map((link) => link.wavelengths));
  const margins = parseFloat(getComputedStyle(grid).getPropertyValue("--margins"));
  const room = Math.max(1, grid.clientWidth - margins);
  const narrowest = isFlexible() ? NARROWEST_SLOT : NARROWEST_WAVELENGTH;
  const fits = widest * narrowest <= room;
  const w = Math.max(narrowest, Math.min(LARGEST_CELL, Math.floor(room / widest)));
  cell = { w: wholeBand.checked && !fits ? room / widest : w, h: Math.max(LOWEST_ROW, w) };
  wholeBand.parentElement.hidden = fits;
  const row = (link) => {
    const usage = state.usage.get(link.id);
    const [isDown, ends] = [usage?.state === "down", usage && endsUnlessNamed(usage)];
    return h(
      "div.lanes",
      { key: link.id, "data-down": isDown },
      h(
        "span",
        { title: dotted(link.id, ends) },
        isDown && "✕ ",
        link.id,
        usage && h("small", {}, dotted(ends, percent(usage.load))),
      ),
      channelGrid(link, cell, block, cursor?.wavelength),
    );
  };
  const scale = [h("span", {}, unit()), channelScale(widest, cell)];
  render(grid, h("div.scale", { "aria-hidden": "true" }, scale), links.map(row));
}

function describe(block) {
  const { source, target, fibers } = state.topology.links.get(cursor.id);
  const facts = [
    blockName(block),
    ...blockBand(block),
    fibers > 1 && `fibre ${cursor.lane >> 1}`,
    `link ${cursor.id}`,
  ];
  const remarkOn = (id) => id === block.carrying && " (on it now)";
  return [
    h(
      "header",
      {},
      h("h2", {}, cursor.lane % 2 ? `${target} → ${source}` : `${source} → ${target}`),
      h("b", {}, kindName(block)),
      closeButton(clearSelection),
    ),
    h("p.hint", {}, dotted(...facts)),
    chips.list(block.demands, remarkOn),
  ];
}
