// The network's geometry on the screen: where nodes and links are, and what lies under a point.

import { layOut } from "./layout.js";

const PARALLEL_GAP = 12;
const CURVE_STEPS = 8;
// A link bends to pass other nodes by this share of its length, or it would seem to end at them.
const CLEARANCE = 0.05;
const MOST_CLEARANCE_CHECKS = 30_000;

export class Scene {
  /** Nodes have `place` in the layout and `x`, `y` on the screen. Links run from `a` to `b`. */
  constructor(topology) {
    this.nodes = new Map();
    const places = layOut(topology);
    const hasTruePlaces = [...places.values()].some(({ isFixed }) => isFixed);
    for (const [name, place] of places) {
      const [degree, isGuessed] = [place.neighbours.length, hasTruePlaces && !place.isFixed];
      this.nodes.set(name, { name, place, degree, isGuessed, x: 0, y: 0 });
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
    const isSmall = this.nodes.size * bundles.size <= MOST_CLEARANCE_CHECKS;
    const obstacles = isSmall ? [...this.nodes.values()].map(({ place }) => place) : [];
    for (const bundle of bundles.values()) {
      const bend = bendAround(obstacles, bundle[0].a.place, bundle[0].b.place);
      bundle.forEach((link, at) => {
        Object.assign(link, { bend, offset: (at - (bundle.length - 1) / 2) * PARALLEL_GAP });
      });
    }
  }

  project(viewport) {
    for (const node of this.nodes.values()) Object.assign(node, viewport.toScreen(node.place));
  }

  /** The point nearest to a link's middle that has no node within `room`, or else the middle. */
  clearSpot(link, room) {
    const spots = [0.5, 0.38, 0.62, 0.26, 0.74].map((t) => along(link, t));
    return spots.find((spot) => !this.#nodeNear(spot, room)) ?? spots[0];
  }

  /** `{ node }`, `{ link }` or `{}`. A node wins over the links that meet in it. */
  at(point, reach) {
    const node = this.#nodeNear(point, reach);
    const link = nearest(this.links, reach, (each) => distanceToLink(point, each));
    return node ? { node } : { link };
  }

  #nodeNear(point, reach) {
    return nearest(this.nodes, reach, ({ x, y }) => Math.hypot(x - point.x, y - point.y));
  }
}

/**
 * The point a share `t` of the way along a link. Its middle lies off the straight line by `bend`
 * times its length, plus `offset` pixels that keep parallel links apart.
 */
export function along({ a, b, bend, offset }, t) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const length = Math.hypot(dx, dy);
  const aside = 4 * t * (1 - t) * (bend + offset / Math.max(length, 30));
  return { x: a.x + t * dx - aside * dy, y: a.y + t * dy + aside * dx };
}

export function outline(link) {
  const { a, b } = link;
  const xy = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  if (isStraight(link)) return `M${xy(a.x, a.y)}L${xy(b.x, b.y)}`;
  const middle = along(link, 0.5);
  const control = xy(2 * middle.x - (a.x + b.x) / 2, 2 * middle.y - (a.y + b.y) / 2);
  return `M${xy(a.x, a.y)}Q${control} ${xy(b.x, b.y)}`;
}

const isStraight = ({ bend, offset }) => !bend && !offset;

/** The slightest bend that clears every obstacle between `a` and `b`, or none if none does. */
function bendAround(obstacles, a, b) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const squared = dx * dx + dy * dy;
  const between = obstacles
    .map(({ x, y }) => ({
      t: ((x - a.x) * dx + (y - a.y) * dy) / squared,
      aside: ((y - a.y) * dx - (x - a.x) * dy) / squared,
    }))
    .filter(({ t }) => t > 0.15 && t < 0.85);
  const clears = (bend) =>
    between.every(({ t, aside }) => Math.abs(4 * t * (1 - t) * bend - aside) > CLEARANCE);
  return [0, 0.03, -0.03, 0.06, -0.06, 0.09, -0.09].find(clears) ?? 0;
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
  const steps = isStraight(link) ? 1 : CURVE_STEPS;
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
