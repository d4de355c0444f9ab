// One link's spectrum as blocks: a row for each fibre and direction, a column for each slot.
// All blocks of a kind are one SVG path, since a page may hold thousands.

import { h } from "../dom.js";
import { isFlexible } from "../grid.js";

/** A rectangle, less `by` on each side. A narrow one gives up less, so that it never vanishes. */
function inset({ x, y, w, h }, by) {
  const side = Math.min(by, w / 6);
  return { x: x + side, y: y + by, w: w - 2 * side, h: h - 2 * by };
}

const box = ({ x, y, w, h }) => `M${x} ${y}h${w}v${h}h${-w}z`;
const slash = ({ x, y, w, h }) => `M${x} ${y + h}l${w} ${-h}`;
const backslash = ({ x, y, w, h }) => `M${x} ${y}l${w} ${h}`;

/** A dot for one wavelength, which grows into a line along a run of slots. */
function thread({ x, y, w, h }) {
  const length = Math.max(Math.min(2, w), w - h + 2);
  return box({ x: x + (w - length) / 2, y: y + h / 2 - 1, w: length, h: 2 });
}

// Each kind differs in shape as well as in colour.
const KINDS = {
  free: { name: "Free", margin: 0, strokes: [thread] },
  working: { name: "Working", margin: 1, strokes: [box] },
  spare: { name: "Spare", margin: 1.5, strokes: [box] },
  shared: { name: "Shared spare", margin: 1.5, strokes: [box, slash] },
  carrying: { name: "Spare in use", margin: 1.5, strokes: [box, slash, backslash] },
  reserved: { name: "Reserved range", margin: 0, strokes: [box] },
};

export const laneCount = (link) => 2 * link.fibers;
export const kindName = (block) => KINDS[block.kind].name;

function shape(kind, area) {
  const { margin, strokes } = KINDS[kind];
  return strokes.map((stroke) => stroke(inset(area, margin))).join("");
}

function kindOf({ use, demands, carrying }) {
  if (carrying) return "carrying";
  return demands.length > 1 ? "shared" : use;
}

/**
 * Each row of a link as blocks: `{ lane, wavelength, slots, kind, demands, carrying }`. Adjacent
 * slots with the same use and holders are one block, but on a fixed grid unheld ones stay apart.
 */
export function lanesOf(link) {
  const unheld = Array(link.wavelengths).fill({ use: "free", demands: [] });
  for (const [first, last] of link.reserved) {
    unheld.fill({ use: "reserved", demands: [] }, first, last + 1);
  }
  const lanes = Array.from({ length: laneCount(link) }, () => [...unheld]);
  for (const each of link.channels) {
    lanes[2 * each.fiber + Number(each.direction === "reverse")][each.wavelength] = each;
  }
  const useOf = (slot) => JSON.stringify([kindOf(slot), slot.carrying, slot.demands.toSorted()]);
  const joins = (a, b) => (a === b ? isFlexible() : useOf(a) === useOf(b));
  return lanes.map((slots, lane) => {
    const blocks = [];
    slots.forEach((slot, at) => {
      const { demands, carrying } = slot;
      if (at && joins(slots[at - 1], slot)) blocks.at(-1).slots++;
      else blocks.push({ lane, wavelength: at, slots: 1, kind: kindOf(slot), demands, carrying });
    });
    return blocks;
  });
}

/**
 * `cell` is one slot's `{ w, h }`. The `selected` block stands out, with its holders' others. The
 * caret marks slot `at` in it, to scroll to, since a block can be wider than the view.
 */
export function channelGrid({ lanes, wavelengths }, cell, selected, at) {
  const holders = new Set(selected?.demands);
  const outlines = {};
  for (const kind of [...Object.keys(KINDS), "related"]) outlines[kind] = "";
  for (const block of lanes.flat()) {
    const { lane, wavelength, slots, kind, demands } = block;
    const area = { x: wavelength * cell.w, y: lane * cell.h, w: slots * cell.w, h: cell.h };
    outlines[kind] += shape(kind, area);
    if (demands.some((id) => holders.has(id))) outlines.related += box(inset(area, -1));
    if (block !== selected) continue;
    outlines.cursor = box(inset(area, -1));
    outlines.caret = box({ ...area, x: at * cell.w, w: cell.w });
  }
  return h(
    "svg.cells",
    { width: wavelengths * cell.w, height: lanes.length * cell.h, "aria-hidden": "true" },
    Object.entries(outlines).map(([kind, d]) => d && h(`path.${kind}`, { d })),
  );
}

/** Numbers the slots, as often as there is room for. */
export function channelScale(wavelengths, cell) {
  const step = [4, 10, 20, 50, 100, 200].find((slots) => slots * cell.w >= 32) ?? 500;
  const ticks = Array.from({ length: Math.ceil(wavelengths / step) }, (_, at) =>
    h("text", { x: (step * at + 0.5) * cell.w, y: 12 }, step * at),
  );
  return h("svg", { width: wavelengths * cell.w, height: 18 }, ticks);
}

export function channelKey() {
  const icon = { width: 13, height: 13, "aria-hidden": "true" };
  const path = (kind) => h(`path.${kind}`, { d: shape(kind, { x: 0, y: 0, w: 13, h: 13 }) });
  return Object.entries(KINDS).map(([kind, { name }]) =>
    h("li", {}, h("svg.cells", icon, path(kind)), name),
  );
}
