// Reads a topology's event stream. `EventSource` cannot send a token, so this uses `fetch`.

import { ApiError, noAnswer, path, send } from "./api.js";

// The service sends a comment every 10 s, so a longer silence is a dead connection.
const SILENCE_MS = 25_000;

/**
 * Yields the set of event types in each piece that arrives, starting with an empty one once the
 * stream is open. The console reads the state itself, so it needs neither their data nor their ids.
 */
export async function* eventTypes(name, signal) {
  const silence = new AbortController();
  const inTime = async (promise) => {
    const timer = setTimeout(() => silence.abort(), SILENCE_MS);
    return promise.finally(() => clearTimeout(timer));
  };
  try {
    const options = { signal: AbortSignal.any([signal, silence.signal]) };
    const response = await inTime(send("GET", path(name, "events"), options));
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    yield new Set();
    for (let unfinished = ""; ;) {
      const { value, done } = await inTime(reader.read()).catch(() => Promise.reject(noAnswer()));
      if (done) return;
      const blocks = (unfinished + value).split("\n\n");
      unfinished = blocks.pop();
      yield new Set(blocks.map(typeOf).filter(Boolean));
    }
  } finally {
    silence.abort();
  }
}

function typeOf(block) {
  const field = (name) =>
    block
      .split("\n")
      .find((line) => line.startsWith(`${name}: `))
      ?.slice(name.length + 2);
  const type = field("event");
  if (type !== "error") return type;
  const problem = JSON.parse(field("data"));
  throw new ApiError(problem.status, problem);
}
