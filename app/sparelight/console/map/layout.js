// Gives each node a place in the plane: its own if it has one, else one that suits its links.

const ROUNDS = 30;
const LAST_STEP = 0.02;
// Bounds the work: beyond it, only some nodes keep their distance to all others.
const MOST_PAIRS = 150_000;
const NEAREST = 12;
const GOLDEN_ANGLE = 2.39996;

/** Returns a map from node name to `{ x, y }`, with y growing downwards. */
export function layOut({ nodes, links }) {
  const places = givenPlaces([...nodes.values()]);
  const points = new Map();
  for (const name of nodes.keys()) {
    const { x = NaN, y = NaN } = places.get(name) ?? {};
    points.set(name, { x, y, isFixed: places.has(name), neighbours: [] });
  }
  for (const { source, target } of links.values()) {
    points.get(source).neighbours.push(points.get(target));
    points.get(target).neighbours.push(points.get(source));
  }
  const all = [...points.values()];
  const hop = typicalHop(all);
  if (places.size < all.length) {
    const random = seededRandom();
    scatter(all, hop, random);
    relax(wantedDistances(all, places.size === 0), hop, random);
  }
  if (!places.size) level(all);
  separateTwins(all, hop);
  return points;
}

/** Degrees and drawing units cannot be mixed, so the kind that more nodes have is used. */
function givenPlaces(nodes) {
  const onEarth = nodes.filter((node) => node.latitude != null && node.longitude != null);
  const drawn = nodes.filter((node) => node.x != null && node.y != null);
  const places =
    onEarth.length >= drawn.length ? mercator(onEarth) : drawn.map((node) => [node.name, node]);
  const isSpread = places.some(([, { x, y }]) => x !== places[0][1].x || y !== places[0][1].y);
  return new Map(isSpread ? places.map(([name, { x, y }]) => [name, { x, y }]) : []);
}

function mercator(nodes) {
  // The map is cut at the widest gap, so that a network across the Pacific stays in one piece.
  const sorted = nodes.map((node) => node.longitude).sort((a, b) => a - b);
  const gaps = sorted.map((each, at) => each - (at ? sorted[at - 1] : sorted.at(-1) - 360));
  const west = sorted[gaps.indexOf(Math.max(...gaps))];
  const radians = Math.PI / 180;
  return nodes.map(({ name, latitude, longitude }) => {
    const x = (longitude < west ? longitude + 360 : longitude) * radians;
    const y = -Math.asinh(Math.tan(Math.max(-85, Math.min(85, latitude)) * radians));
    return [name, { x, y }];
  });
}

function typicalHop(points) {
  const fixed = points.filter((point) => point.isFixed);
  const lengths = (others) =>
    fixed
      .flatMap((a) => others(a).map((b) => Math.hypot(a.x - b.x, a.y - b.y)))
      .filter((length) => length > 0)
      .sort((a, b) => a - b);
  const linked = lengths((point) => point.neighbours);
  const found = linked.length ? linked : lengths(() => [fixed[0]]);
  return found[found.length >> 1] ?? 1;
}

/** Starts each free node beside a neighbour that has a place, working outwards. */
function scatter(points, hop, random) {
  const placed = points.filter((point) => point.isFixed);
  const origin = placed[0] ?? { x: 0, y: 0 };
  const putNear = (point, { x, y }, distance) => {
    const angle = 2 * Math.PI * random();
    Object.assign(point, { x: x + distance * Math.cos(angle), y: y + distance * Math.sin(angle) });
    placed.push(point);
  };
  let done = 0;
  const spread = () => {
    for (; done < placed.length; done++) {
      for (const next of placed[done].neighbours)
        if (Number.isNaN(next.x)) putNear(next, placed[done], hop);
    }
  };
  spread();
  for (const point of points) {
    if (Number.isNaN(point.x)) putNear(point, origin, 2 * hop);
    spread();
  }
}

/** For each free node, the others to which its distance should match the hops between them. */
function wantedDistances(points, withFarPairs) {
  const stride = Math.ceil(points.length ** 2 / MOST_PAIRS);
  const wanted = (start, index) => {
    const reachesAll = withFarPairs && index % stride === 0;
    const hops = new Map([[start, 0]]);
    for (const [point, distance] of hops) {
      if (!reachesAll && hops.size > NEAREST) break;
      for (const next of point.neighbours) if (!hops.has(next)) hops.set(next, distance + 1);
    }
    const unconnected = Math.max(1 + [...hops.values()].at(-1), Math.sqrt(points.length) / 2);
    const near = reachesAll ? points : [...hops.keys()].slice(0, 2 * NEAREST);
    const others = near.filter((other) => other !== start);
    return { start, others, hops: others.map((other) => hops.get(other) ?? unconnected) };
  };
  return points.filter((point) => !point.isFixed).map(wanted);
}

/** Stress minimisation by stochastic gradient descent (Zheng, Pawar and Goodman, 2018). */
function relax(distances, hop, random) {
  const firstStep = Math.max(1, ...distances.map(({ hops }) => Math.max(...hops))) ** 2;
  for (let round = 0; round < ROUNDS; round++) {
    const step = firstStep * (LAST_STEP / firstStep) ** (round / (ROUNDS - 1));
    for (let left = distances.length; left > 0; left--) {
      const at = Math.floor(random() * left);
      [distances[at], distances[left - 1]] = [distances[left - 1], distances[at]];
      adjust(distances[left - 1], hop, step);
    }
  }
}

function adjust({ start, others, hops }, hop, step) {
  for (let at = 0; at < others.length; at++) {
    const other = others[at];
    const dx = start.x - other.x;
    const dy = start.y - other.y;
    const length = Math.sqrt(dx * dx + dy * dy) || hop;
    const pull = (Math.min(1, step / (hops[at] * hops[at])) * (1 - (hops[at] * hop) / length)) / 2;
    start.x -= pull * dx;
    start.y -= pull * dy;
    if (other.isFixed) continue;
    other.x += pull * dx;
    other.y += pull * dy;
  }
}

/** Turns the drawing so that its longest axis lies across the screen. */
function level(points) {
  const mean = (of) => points.reduce((sum, point) => sum + of(point), 0) / points.length;
  const [cx, cy] = [mean(({ x }) => x), mean(({ y }) => y)];
  const slant = mean(({ x, y }) => 2 * (x - cx) * (y - cy));
  const angle =
    Math.atan2(
      slant,
      mean(({ x, y }) => (x - cx) ** 2 - (y - cy) ** 2),
    ) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  for (const point of points) {
    [point.x, point.y] = [point.x * cos + point.y * sin, point.y * cos - point.x * sin];
  }
}

/** Nodes at one address move a little, so that zooming in tells them apart. */
function separateTwins(points, hop) {
  const seen = new Map();
  for (const point of points) {
    const address = `${point.x} ${point.y}`;
    const before = seen.get(address) ?? 0;
    seen.set(address, before + 1);
    point.x += 0.1 * hop * Math.sqrt(before) * Math.cos(before * GOLDEN_ANGLE);
    point.y += 0.1 * hop * Math.sqrt(before) * Math.sin(before * GOLDEN_ANGLE);
  }
}

/** The same topology is drawn the same way every time. */
function seededRandom() {
  let seed = 20_040_101;
  return () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
}
