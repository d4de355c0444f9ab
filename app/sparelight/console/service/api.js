// Requests to the service. URLs are relative to this file, so they work behind a path prefix.

import { askForToken } from "../messages.js";
import { set, state } from "../state.js";
import { recall, remember, ROOT } from "./storage.js";

const READ_TIMEOUT_MS = 30_000;
const WRITE_TIMEOUT_MS = 120_000;
const LARGEST_PAGE = 5000;

/** An error reply with its problem document, or with status 0, the lack of a reply. */
export class ApiError extends Error {
  constructor(status, problem) {
    super(problem.detail);
    this.status = status;
    this.code = problem.code;
    this.problem = problem;
  }
}

export const noAnswer = () =>
  new ApiError(0, { code: "unreachable", detail: "The service does not answer." });

export const path = (...parts) =>
  [`${ROOT}v1/topologies`, ...parts.map(encodeURIComponent)].join("/");

/** A path under the chosen topology. */
export const here = (...parts) => path(state.name, ...parts);

/** Returns the document at a URL. */
export const get = async (url, query) => (await exchange({ method: "GET", url, query })).reply;

export async function getAll(url, query) {
  let [items, cursor] = [[], null];
  do {
    const page = await get(url, { ...query, limit: LARGEST_PAGE, cursor });
    [items, cursor] = [items.concat(page.items), page.next];
  } while (cursor);
  return items;
}

/**
 * Sends a request, which has a `method`, a `url`, and any of `query`, `json`, `body` and `headers`.
 * Returns `{ reply, etag }`.
 */
export async function exchange({ method, url, ...options }) {
  const response = await send(method, url, options);
  if (response.status === 204) return { reply: null, etag: null };
  const reply = await response.json().catch(() => Promise.reject(noAnswer()));
  return { reply, etag: response.headers.get("ETag") };
}

/** As `exchange`, but changes nothing. */
export const dryRun = (request) =>
  exchange({ ...request, query: { ...request.query, dry_run: true } });

/** Returns a successful response. After a 401 it asks for a token and tries again. */
export async function send(method, url, { query = {}, json, body, headers, signal } = {}) {
  const given = Object.entries(query)
    .flatMap(([name, values]) => [values].flat().map((value) => [name, value]))
    .filter(([, value]) => value != null && value !== "");
  const target = given.length ? `${url}?${new URLSearchParams(given)}` : url;
  for (;;) {
    const { token } = state;
    const response = await fetch(target, {
      method,
      body: json ? JSON.stringify(json) : body,
      headers: {
        ...headers,
        ...(json && { "Content-Type": "application/json" }),
        ...(token && { Authorization: `Bearer ${token}` }),
      },
      cache: "no-store",
      signal: signal ?? AbortSignal.timeout(method === "GET" ? READ_TIMEOUT_MS : WRITE_TIMEOUT_MS),
    }).catch(() => Promise.reject(noAnswer()));
    if (response.ok) return response;
    if (response.status !== 401) throw await refusal(response);
    if (token === state.token) keepToken(await askForToken({ refused: Boolean(token) }));
  }
}

export function signOut() {
  keepToken(null);
  location.reload();
}

/** Whether a change that failed in this way may have been made all the same. */
export const isUnsure = ({ status }) => status === 0 || status >= 500;

/** What to tell the user of a change that failed. */
export function explain(error) {
  if (error.code === "read_only") return `${error.message} Sign out to use another.`;
  if (isUnsure(error)) return `${error.message} The change may or may not have been made.`;
  return error.message;
}

async function refusal(response) {
  const problem = await response.json().catch(() => null);
  const fromProxy = { detail: `The request was answered with HTTP ${response.status}.` };
  return new ApiError(response.status, problem?.code ? problem : fromProxy);
}

function keepToken(token) {
  set({ token });
  remember("sessionStorage", "token", token);
}

set({ token: recall("sessionStorage", "token") });
