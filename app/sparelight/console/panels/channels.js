// Draws one link's channels: a row for each fibre and direction, a column for each wavelength.
// All cells of a kind are one SVG path, since a page may hold tens of thousands.

import { h } from "../dom.js";

const square = (x, y, side) => `M${x} ${y}h${side}v${side}h${-side}z`;
const frame = (x, y, size) => square(x + 1.5, y + 1.5, size - 3);
const slash = (x, y, size) => `M${x + 1.5} ${y + size - 1.5}l${size - 3} ${3 - size}`;
const backslash = (x, y, size) => `M${x + 1.5} ${y + 1.5}l${size - 3} ${size - 3}`;

// Each kind differs in shape as well as in colour.
const KINDS = {
  free: { name: "Free", shape: (x, y, size) => square(x + size / 2 - 1, y + size / 2 - 1, 2) },
  working: { name: "Working", shape: (x, y, size) => square(x + 1, y + 1, size - 2) },
  spare: { name: "Spare", shape: frame },
  shared: { name: "Shared spare", shape: (...cell) => frame(...cell) + slash(...cell) },
  carrying: {
    name: "Spare in use",
    shape: (...cell) => frame(...cell) + slash(...cell) + backslash(...cell),
  },
};

export const laneCount = (link) => 2 * link.fibers;
export const laneOf = ({ fiber, direction }) => 2 * fiber + Number(direction === "reverse");
export const kindName = (channel) => KINDS[kindOf(channel)].name;

function kindOf(channel) {
  if (!channel) return "free";
  if (channel.carrying) return "carrying";
  return channel.demands.length > 1 ? "shared" : channel.use;
}

/** `cursor` is the selected cell if it is on this link; cells held by one of `holders` stand out. */
export function channelGrid(link, size, cursor, holders) {
  const held = new Map(link.channels.map((each) => [`${laneOf(each)} ${each.wavelength}`, each]));
  const outlines = { related: "" };
  for (const kind in KINDS) outlines[kind] = "";
  for (let lane = 0; lane < laneCount(link); lane++) {
    for (let wavelength = 0; wavelength < link.wavelengths; wavelength++) {
      const [channel, x, y] = [held.get(`${lane} ${wavelength}`), wavelength * size, lane * size];
      outlines[kindOf(channel)] += KINDS[kindOf(channel)].shape(x, y, size);
      if (channel?.demands.some((id) => holders.has(id)))
        outlines.related += square(x - 1, y - 1, size + 2);
    }
  }
  return h(
    "svg.cells",
    { width: link.wavelengths * size, height: laneCount(link) * size, "aria-hidden": "true" },
    Object.entries(outlines).map(([kind, d]) => d && h(`path.${kind}`, { d })),
    cursor &&
      h("path.cursor", {
        d: square(cursor.wavelength * size - 1, cursor.lane * size - 1, size + 2),
      }),
  );
}

export function channelKey() {
  const icon = { width: 13, height: 13, "aria-hidden": "true" };
  return Object.entries(KINDS).map(([kind, { name, shape }]) =>
    h("li", {}, h("svg.cells", icon, h(`path.${kind}`, { d: shape(0, 0, 13) })), name),
  );
}
