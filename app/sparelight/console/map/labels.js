// Places node names so that none overlaps another. Those with no room appear on zooming in.

import { shortened } from "../text.js";
import { along } from "./scene.js";

const LONGEST = 30;
const MOST_LABELS = 120;
// With more nodes in view than this, labels stand well apart and may cover small nodes.
const CROWD = 150;
const CELL = 2;
// Covering the selected route is this many times as bad as covering another link.
const ROUTE_INK = 8;
// Where a label may go, as the side of the node that it is on; the best-liked first.
const SIDES = [
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
  [1, -1],
  [1, 1],
  [-1, -1],
  [-1, 1],
];

const ruler = new OffscreenCanvas(1, 1).getContext("2d");

/**
 * Returns `{ node, text, x, y }` for each label, where x and y are its centre. `radiusOf(node)` is
 * the size of a node's mark, `obstacles` are boxes to keep clear, and higher `rankOf(node)` go first.
 */
export function placeLabels(scene, viewport, { font, radiusOf, rankOf, obstacles, route }) {
  const nodes = [...scene.nodes.values()].filter((node) => viewport.contains(node));
  const isCrowded = nodes.length > CROWD;
  const [taken, ink] = [new Raster(viewport), new Raster(viewport)];
  const square = ({ x, y }, radius) => ({ x, y, width: 2 * radius, height: 2 * radius });
  for (const node of nodes) {
    (isCrowded && !rankOf(node) ? ink : taken).fill(square(node, radiusOf(node)));
  }
  for (const box of obstacles) taken.fill(box);
  if (!isCrowded) for (const link of scene.links.values()) ink.trace(link, 1);
  for (const link of route) ink.trace(link, ROUTE_INK);

  ruler.font = `600 ${font.fontSize} ${font.fontFamily}`;
  const height = parseFloat(font.fontSize) + 2;
  const labels = [];
  nodes.sort((a, b) => rankOf(b) - rankOf(a) || b.degree - a.degree);
  for (const node of nodes.slice(0, 10 * MOST_LABELS)) {
    const text = shortened(node.name, LONGEST);
    const size = { width: ruler.measureText(text).width, height };
    const [box] = boxesAround(node, radiusOf(node) + 2 * CELL, size)
      .filter((each) => taken.holds(each) && taken.isClear(each))
      .map((each) => ({ ...each, cost: ink.sum(each) + each.dislike }))
      .sort((a, b) => a.cost - b.cost);
    if (!box) continue;
    const margin = isCrowded && !rankOf(node) ? 44 : 2;
    taken.fill({ ...box, width: box.width + 2 * margin, height: box.height + margin });
    if (labels.push({ node, text, x: box.x, y: box.y }) === MOST_LABELS) break;
  }
  return labels;
}

function boxesAround(node, gap, { width, height }) {
  return SIDES.map(([dx, dy], order) => {
    const reach = dx && dy ? gap - 2 : gap;
    const x = node.x + dx * (reach + width / 2);
    const y = node.y + dy * (dx ? reach + height / 4 : reach + height / 2);
    return { x, y, width, height, dislike: order / 2 };
  });
}

/** A coarse picture of the view, which says how much is drawn inside a box. */
class Raster {
  constructor(viewport) {
    this.viewport = viewport;
    this.columns = Math.ceil(viewport.width / CELL) + 1;
    this.cells = new Uint8Array(this.columns * (Math.ceil(viewport.height / CELL) + 1));
  }

  holds({ x, y, width, height }) {
    const corner = (sign) => ({ x: x + (sign * width) / 2, y: y + (sign * height) / 2 });
    return this.viewport.contains(corner(-1)) && this.viewport.contains(corner(1));
  }

  fill(box, weight = 1) {
    this.#some(box, (cell) => {
      this.cells[cell] = weight;
    });
  }

  isClear(box) {
    return !this.#some(box, (cell) => this.cells[cell]);
  }

  sum(box) {
    let total = 0;
    this.#some(box, (cell) => {
      total += this.cells[cell];
    });
    return total;
  }

  trace(link, weight) {
    if (!this.viewport.contains(link.a) && !this.viewport.contains(link.b)) return;
    const steps = Math.min(2000, Math.hypot(link.a.x - link.b.x, link.a.y - link.b.y) / CELL);
    for (let step = 1; step < steps; step++) {
      const point = along(link, step / steps);
      if (this.viewport.contains(point)) this.fill({ ...point, width: 0, height: 0 }, weight);
    }
  }

  /** Visits the cells under a box until `visit` returns true, and says whether it did. */
  #some({ x, y, width, height }, visit) {
    const index = (at, most) => Math.floor(Math.max(0, Math.min(most, at)) / CELL);
    const [left, right] = [x - width / 2, x + width / 2].map((at) =>
      index(at, this.viewport.width),
    );
    const [top, end] = [y - height / 2, y + height / 2].map((at) =>
      index(at, this.viewport.height),
    );
    for (let row = top; row <= end; row++) {
      for (let column = left; column <= right; column++) {
        if (visit(row * this.columns + column)) return true;
      }
    }
    return false;
  }
}
