// The network's geometry on the screen: where nodes and links are, and what lies under a point.

import { layOut } from "./layout.js";

const PARALLEL_GAP = 12;
const CURVE_STEPS = 8;

export class Scene {
  /** Nodes have `place` in the layout and `x`, `y` on the screen. Links run from `a` to `b`. */
  constructor(topology) {
    this.nodes = new Map();
    for (const [name, place] of layOut(topology)) {
      this.nodes.set(name, { name, place, degree: place.neighbours.length, x: 0, y: 0 });
    }
    this.links = new Map();
    const bundles = new Map();
    for (const { id, source, target } of topology.links.values()) {
      const ends = [source, target].sort();
      const [a, b] = ends.map((name) => this.nodes.get(name));
      const key = JSON.stringify(ends);
      if (!bundles.has(key)) bundles.set(key, []);
      this.links.set(id, { id, a, b });
      bundles.get(key).push(this.links.get(id));
    }
    for (const bundle of bundles.values()) {
      bundle.forEach((link, at) => (link.bow = (at - (bundle.length - 1) / 2) * PARALLEL_GAP));
    }
  }

  project(viewport) {
    for (const node of this.nodes.values()) Object.assign(node, viewport.toScreen(node.place));
  }

  /** `{ node }`, `{ link }` or `{}`. A node wins over the links that meet in it. */
  at(point, reach) {
    const node = nearest(this.nodes, reach, ({ x, y }) => Math.hypot(x - point.x, y - point.y));
    const link = nearest(this.links, reach, (each) => distanceToLink(point, each));
    return node ? { node } : { link };
  }
}

/** The point a share `t` of the way along a link. Parallel links bow away from each other. */
export function along({ a, b, bow }, t) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const length = Math.hypot(dx, dy) || 1;
  const aside = (4 * t * (1 - t) * bow * Math.min(1, length / 40)) / length;
  return { x: a.x + t * dx - aside * dy, y: a.y + t * dy + aside * dx };
}

export function outline(link) {
  const { a, b } = link;
  const xy = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  if (!link.bow) return `M${xy(a.x, a.y)}L${xy(b.x, b.y)}`;
  const middle = along(link, 0.5);
  const control = xy(2 * middle.x - (a.x + b.x) / 2, 2 * middle.y - (a.y + b.y) / 2);
  return `M${xy(a.x, a.y)}Q${control} ${xy(b.x, b.y)}`;
}

function nearest(named, reach, distanceTo) {
  let found;
  for (const each of named.values()) {
    const distance = distanceTo(each);
    if (distance < reach) [found, reach] = [each, distance];
  }
  return found;
}

function distanceToLink(point, link) {
  const steps = link.bow ? CURVE_STEPS : 1;
  let least = Infinity;
  for (let step = 0; step < steps; step++) {
    const [a, b] = [along(link, step / steps), along(link, (step + 1) / steps)];
    const [dx, dy] = [b.x - a.x, b.y - a.y];
    const share = ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy || 1);
    const t = Math.max(0, Math.min(1, share));
    least = Math.min(least, Math.hypot(a.x + t * dx - point.x, a.y + t * dy - point.y));
  }
  return least;
}
