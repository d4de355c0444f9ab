// Links by wavelengths, and who holds the selected channel.

import { get, here } from "../api.js";
import { byId, debounced, h, render } from "../dom.js";
import { newestOnly, state } from "../state.js";
import { count, dotted, endsUnlessNamed, lookUp, terahertz } from "../text.js";
import { channelGrid, channelKey, kindName, laneCount, laneOf } from "./channels.js";
import { DemandChips, demandsOn } from "./chips.js";
import { empty, Pages, reload } from "./parts.js";

const [MOST_LINKS, MOST_CELLS] = [40, 12_000];
const [SMALLEST_CELL, LARGEST_CELL] = [8, 18];

const [grid, field] = [byId("spectrum-grid"), byId("spectrum-link")];
const [newest, newestHolders] = [newestOnly(), newestOnly()];
const chips = new DemandChips("spectrum", byId("channel"));
const readHoldersSoon = debounced(120, () => reload(readHolders));
const pages = new Pages(() => reload(spectrum.refresh).then(() => grid.scrollTo(0, 0)));
let links = [];
let size = SMALLEST_CELL;
/** The selected channel: `{ id, lane, wavelength }`, where `id` is its link's. */
let cursor = null;

export const spectrum = {
  reset() {
    [links, cursor, field.value] = [[], null, ""];
    pages.rewind();
    show();
  },

  async refresh() {
    const link = lookUp(state.topology.links, field.value);
    const reading =
      field.value && !link
        ? { items: [] }
        : get(here("spectrum"), { link, limit: pageSize(), cursor: pages.cursor });
    await newest(reading, ({ items, next, total }) => {
      links = items;
      render(byId("spectrum-pages"), total > 0 && pages.controls(count(total, "link"), next));
      show();
    });
    await readHolders();
  },

  pickLink(id) {
    field.value = id;
    filter();
  },
};

async function readHolders() {
  if (!cursor) return;
  await newestHolders(demandsOn([cursor.id]), (known) => {
    chips.known = known;
    show();
  });
}

function filter() {
  pages.rewind();
  pages.turned();
}

field.oninput = debounced(200, filter);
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
  select(link, Math.floor((event.clientY - top) / size), Math.floor((event.clientX - left) / size));
};

grid.onkeydown = (event) => {
  const step = {
    ArrowLeft: [0, -1],
    ArrowRight: [0, 1],
    ArrowUp: [-1, 0],
    ArrowDown: [1, 0],
    Home: [0, -Infinity],
    End: [0, Infinity],
  }[event.key];
  if (!step || !links.length || event.altKey) return;
  event.preventDefault();
  const at = links.findIndex(({ id }) => id === cursor?.id);
  if (at < 0) return select(links[0], 0, 0);
  const [lane, wavelength] = [cursor.lane + step[0], cursor.wavelength + step[1]];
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
  grid.querySelector(".cursor").scrollIntoView({ block: "nearest", inline: "nearest" });
}

function show() {
  if (!links.some(({ id }) => id === cursor?.id)) cursor = null;
  const channel = links
    .find(({ id }) => id === cursor?.id)
    ?.channels.find(
      (each) => laneOf(each) === cursor.lane && each.wavelength === cursor.wavelength,
    );
  const shown = cursor?.id ?? (field.value && links[0]?.id);
  chips.draw(shown ? { subject: shown, selected: [shown] } : {});
  render(
    byId("channel"),
    cursor
      ? describe(channel)
      : h(
          "p.hint",
          {},
          "Select a cell to see who holds it. Each link has a row for either direction.",
        ),
  );
  if (links.length) showGrid(new Set(channel?.demands));
  else render(grid, field.value && empty("No such link", `No link has the id “${field.value}”.`));
}

function showGrid(holders) {
  const widest = Math.max(...links.map((link) => link.wavelengths));
  const room = grid.clientWidth - parseFloat(getComputedStyle(grid).getPropertyValue("--margins"));
  size = Math.max(SMALLEST_CELL, Math.min(LARGEST_CELL, Math.floor(room / widest)));
  const ticks = Array.from({ length: Math.ceil(widest / 4) }, (_, at) =>
    h("text", { x: (4 * at + 0.5) * size, y: 12 }, 4 * at),
  );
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
        ends && h("small", {}, ends),
      ),
      channelGrid(link, size, cursor?.id === link.id && cursor, holders),
    );
  };
  const scale = h("svg", { width: widest * size, height: 18 }, ticks);
  render(
    grid,
    h("div.scale", { "aria-hidden": "true" }, h("span", {}, "Wavelength"), scale),
    links.map(row),
  );
}

function describe(channel) {
  const { source, target, fibers } = state.topology.links.get(cursor.id);
  const { start_thz: start, spacing_ghz: spacing } = state.topology.grid;
  const facts = [
    `λ ${cursor.wavelength}`,
    terahertz(start + (cursor.wavelength * spacing) / 1000),
    fibers > 1 && `fibre ${cursor.lane >> 1}`,
    `link ${cursor.id}`,
  ];
  const holders = channel?.demands ?? [];
  const remarkOn = (id) => [
    holders.length === 1 && chips.known.has(id) && h("code", {}, ` ${id}`),
    id === channel.carrying && " (on it now)",
  ];
  return [
    h(
      "header",
      {},
      h("h2", {}, cursor.lane % 2 ? `${target} → ${source}` : `${source} → ${target}`),
      h("b", {}, kindName(channel)),
    ),
    h("p.hint", {}, dotted(...facts)),
    chips.list(holders, remarkOn),
  ];
}
