// Keeps the shared state in step with the service.
//
// Events only say that something changed; the state is then read again. So a thousand events cost
// no more than one, and a stream that breaks is simply opened afresh.

import { toast } from "../messages.js";
import { risksOf } from "../risks.js";
import { newestOnly, set, state, watch } from "../state.js";
import { ApiError, exchange, get, getAll, here, path } from "./api.js";
import { eventTypes } from "./events.js";

const SHORTEST_REST_MS = 1000;
// After reading for a time, rest this many times as long, which spares a busy service.
const REST_FACTOR = 4;
const LONGEST_REST_MS = 10_000;
const RETRY_MS = [200, 1000, 2000, 4000];
const EMPTY_POLL_MS = 3000;
const BLANK = {
  topology: null,
  usage: new Map(),
  pools: new Map(),
  down: [],
  maintenance: [],
  counts: null,
};

const newestList = newestOnly();
let refreshPanel;
let attempt = new AbortController();
let failures = 0;
let topologyText = null;
/** The tag of the topology on show, and the one that the user's last change gave it. */
let [shownTag, ownTag] = [null, null];
/** Event types that have arrived since the state was last read. */
let news = new Set();
/** Each ends a wait of the reading loop: for news, and before reading again. */
let [wake, hurry] = [() => {}, () => {}];

export function startConnection(refreshOpenPanel) {
  refreshPanel = refreshOpenPanel;
  watch(["name"], () => {
    topologyText = null;
    set(BLANK);
    reconnect();
  });
  // A browser has six connections to a host, and each open stream holds one.
  document.addEventListener("visibilitychange", reconnect);
  reconnect();
}

export async function reconnect() {
  attempt.abort();
  if (document.hidden) return;
  const mine = (attempt = new AbortController());
  let delay = RETRY_MS[0];
  try {
    await listTopologies();
    if (mine.signal.aborted) return;
    if (state.name) {
      await follow(mine.signal);
    } else {
      delay = EMPTY_POLL_MS;
      setLive();
    }
  } catch (error) {
    if (mine.signal.aborted) return;
    delay = RETRY_MS[Math.min(failures++, RETRY_MS.length - 1)];
    // These follow when the topology is removed or changed in mid-read, and the next try is fine.
    const isPassing = [404, 410, 422].includes(error.status) && failures === 1;
    if (!(error instanceof ApiError)) reportError(error);
    else if (!isPassing) setUnreachable(error);
  }
  mine.abort();
  setTimeout(() => attempt === mine && reconnect(), delay);
}

/** Reads the list, and chooses the first topology if the chosen one is not in it. */
export async function listTopologies() {
  await newestList(getAll(path()), (topologies) => {
    const chosen = topologies.find(({ name }) => name === state.name) ?? topologies[0];
    if (state.name && state.name !== chosen?.name)
      toast(`There is no topology ${state.name} now.`, { bad: true });
    set({ topologies, name: chosen?.name ?? null });
  });
}

/** Shows the user's own change without the usual rest. `madeTag` is the `ETag` of its reply. */
export function refreshNow({ hasRiskNews = false, madeTag = null } = {}) {
  news.add(hasRiskNews ? "risk_down" : "own_change");
  ownTag = madeTag ?? ownTag;
  wake();
  hurry();
}

/** Whether the topology on show is as the user's own change left it. */
export const isOwnEdit = () => shownTag === ownTag;

async function follow(signal) {
  const stream = eventTypes(state.name, signal);
  await stream.next(); // Open it before reading, so that no change falls in between.
  signal.throwIfAborted();
  news = new Set(["topology_changed"]);
  const listen = async () => {
    for await (const types of stream) {
      for (const type of types) news.add(type);
      if (news.size) wake();
    }
  };
  await Promise.race([listen(), keepReading(signal)]);
}

async function keepReading(signal) {
  while (!signal.aborted) {
    if (!news.size) await new Promise((resolve) => (wake = resolve));
    if (signal.aborted) return;
    const [types, started] = [news, performance.now()];
    const hurried = new Promise((resolve) => (hurry = resolve));
    news = new Set();
    await read(types, signal);
    const rest = Math.min(REST_FACTOR * (performance.now() - started), LONGEST_REST_MS);
    const rested = new Promise((resolve) => setTimeout(resolve, Math.max(rest, SHORTEST_REST_MS)));
    await Promise.race([rested, hurried]);
  }
}

async function read(types, signal) {
  const isReshaped = types.has("topology_changed");
  const hasRiskNews = isReshaped || types.has("risk_down") || types.has("risk_up");
  const total = async (filter) => (await get(here("demands"), { limit: 1, ...filter })).total;
  const hasPools = isReshaped || state.pools.size > 0;
  const [described, risks, links, pools, all, exposed] = await Promise.all([
    isReshaped && exchange({ method: "GET", url: here() }),
    hasRiskNews && getAll(here("risks")),
    getAll(here("links")),
    hasPools ? getAll(here("regenerators")) : [],
    total(),
    total({ exposed: true }),
  ]);
  signal.throwIfAborted();
  const idsOf = (test) => risks.filter(test).map(({ id }) => id);
  const down = risks ? idsOf((risk) => risk.state === "down") : state.down;
  const [switched, lost] = down.length
    ? await Promise.all([{ state: "switched" }, { state: "down" }].map(total))
    : [0, 0];
  signal.throwIfAborted();
  if (described) shownTag = described.etag;
  set({
    topology: described ? indexed(described.reply) : state.topology,
    usage: new Map(links.map((link) => [link.id, { ...link, load: loadOf(link) }])),
    pools: new Map(pools.map((pool) => [pool.node, pool])),
    down,
    maintenance: risks ? idsOf((risk) => risk.maintenance) : state.maintenance,
    counts: { all, exposed, switched, down: lost },
  });
  try {
    await refreshPanel();
  } catch (error) {
    if (error instanceof ApiError) throw error;
    reportError(error);
  }
  signal.throwIfAborted();
  setLive();
}

/** An unchanged topology stays the same object, so a reconnection keeps the view and selections. */
function indexed(described) {
  const text = JSON.stringify(described);
  if (text === topologyText) return state.topology;
  topologyText = text;
  const { nodes, links } = described;
  return {
    ...described,
    nodes: new Map(nodes.map((node) => [node.name, node])),
    links: new Map(links.map((link) => [link.id, link])),
    ...risksOf(described),
  };
}

/** The share of channels that are held or reserved in the link's fuller direction. */
function loadOf({ forward, reverse }) {
  const share = ({ working, spare, reserved = 0, free }) =>
    1 - free / (working + spare + reserved + free);
  return Math.max(share(forward), share(reverse));
}

function setLive() {
  failures = 0;
  set({ connection: "live", outage: null });
}

function setUnreachable(error) {
  const since = state.outage?.since ?? new Date();
  set({ connection: "unreachable", outage: { cause: error.message, since } });
}
