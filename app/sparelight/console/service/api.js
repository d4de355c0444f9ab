// Requests to the service. URLs are relative to this file, so they work behind a path prefix.

import { askForToken } from "../messages.js";
import { set, state } from "../state.js";

const ROOT = new URL("../..", import.meta.url).pathname;
const TOKEN_KEY = `sparelight-token ${ROOT}`;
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

export const get = (url, query) => request("GET", url, { query });

export async function getAll(url, query) {
  let [items, cursor] = [[], null];
  do {
    const page = await get(url, { ...query, limit: LARGEST_PAGE, cursor });
    [items, cursor] = [items.concat(page.items), page.next];
  } while (cursor);
  return items;
}

export async function request(method, url, options) {
  const response = await send(method, url, options);
  if (response.status === 204) return null;
  return response.json().catch(() => Promise.reject(noAnswer()));
}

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

/** What to tell the user of a change that failed. */
export function explain(error) {
  if (error.code === "read_only") return `${error.message} Sign out to use another.`;
  if (error.status === 0) return `${error.message} The change may or may not have been made.`;
  return error.message;
}

async function refusal(response) {
  const problem = await response.json().catch(() => null);
  const fromProxy = { detail: `The request was answered with HTTP ${response.status}.` };
  return new ApiError(response.status, problem?.code ? problem : fromProxy);
}

function keepToken(token) {
  set({ token });
  withStorage((kept) => (token ? kept.setItem(TOKEN_KEY, token) : kept.removeItem(TOKEN_KEY)));
}

function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null; // The browser blocks storage, so a token lasts until the next reload.
  }
}

set({ token: withStorage((kept) => kept.getItem(TOKEN_KEY)) });
