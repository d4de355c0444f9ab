// What the parts of the page share, and how they hear of changes.

export const state = {
  /** "connecting", "live" or "unreachable". */
  connection: "connecting",
  /** Why the service is unreachable, and since when: `{ cause, since }`. */
  outage: null,
  token: null,
  /** Summaries of all topologies; null until they are first read. */
  topologies: null,
  /** The name of the chosen topology. */
  name: null,
  /** That topology, with `nodes`, `links`, `risks` and `supposed` as maps; null while it loads. */
  topology: null,
  /** Each link's channel counts and state, by id. */
  usage: new Map(),
  /** The ids of the risks that are down. */
  down: [],
  /** And of those in maintenance. */
  maintenance: [],
  /** Each pool of regenerators, by its node. */
  pools: new Map(),
  /** Numbers of demands: `{ all, exposed, switched, down }`. */
  counts: null,
  tab: "provision",
  /** What each tab draws on the map. */
  overlays: {},
  /** What the dry run of a change draws instead. */
  preview: null,
  /** Set to `{ condition }` to make Demands list all that are in it. */
  demandsIn: null,
  /** What is selected in Demands, in Spectrum and in Failures. */
  demandId: null,
  linkId: null,
  riskIds: [],
};

const watchers = [];

/** Calls `react` whenever one of these keys of the state changes. */
export function watch(keys, react) {
  watchers.push({ keys, react });
}

/** Calls `opened` once a newly chosen topology is read, and `edited` when that one changes. */
export function watchTopology({ opened, edited }) {
  let previous = null;
  watch(["topology"], () => {
    const react = previous ? edited : opened;
    previous = state.topology;
    if (state.topology) react?.();
  });
}

/** Changes the state. A watcher that fails is reported, and the others go on. */
export function set(changes) {
  const changed = Object.keys(changes).filter((key) => state[key] !== changes[key]);
  Object.assign(state, changes);
  for (const { keys, react } of watchers) {
    try {
      if (keys.some((key) => changed.includes(key))) react();
    } catch (error) {
      reportError(error);
    }
  }
}

export function setOverlay(tab, overlay) {
  set({ overlays: { ...state.overlays, [tab]: overlay } });
}

/**
 * Makes a gate for answers that may arrive out of order. `gate(promise, use)` calls `use` with the
 * answer, or throws its error, unless a later call was made or another topology was chosen.
 * `gate()` only drops what is on its way.
 */
export function newestOnly() {
  let turn = 0;
  return async (promise, use) => {
    const [mine, name] = [++turn, state.name];
    const isWanted = () => mine === turn && name === state.name;
    try {
      const answer = await promise;
      if (isWanted()) use?.(answer);
    } catch (error) {
      if (isWanted()) throw error;
    }
  };
}
