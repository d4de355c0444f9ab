// Shows a change as a dry run, again whenever its fields are edited, and makes it once confirmed.

import { isWorthRetrying, refusalDetails, refusalOverlay } from "../advice/refusal.js";
import { byId, debounced, h, render, reveal } from "../dom.js";
import { faultIn } from "../fields/parts.js";
import { toast } from "../messages.js";
import { note, stateTag } from "../panels/parts.js";
import { explain, request } from "../service/api.js";
import { refreshNow } from "../service/connection.js";
import { newestOnly, set, watch } from "../state.js";

const TYPING_MS = 250;

const [dialog, fields, outcome, yes, no] = ["", "-fields", "-outcome", "-yes", "-no"].map((part) =>
  byId(`preview${part}`),
);
const reading = byId("preview-reading");
const newest = newestOnly();
const trySoon = debounced(TYPING_MS, tryOut);
let current = null;
/** The reply to the dry run, as a promise. Null once it no longer holds. */
let asking = null;

/**
 * A change has a `title`, a `text`, an `action` for its button, a `method` and a `url`, and:
 *
 * - `fields`, optionally: elements for the user to edit.
 * - `columns`, for a file: its `ColumnChoices`, which are shown first.
 * - `options(fields)`: the request's `json`, `body`, `headers` or `query`, and `dryQuery` for what
 *   the dry run's query has besides. It may return a promise.
 * - `isSearch(fields)`, optionally: whether the dry run takes seconds. After an edit, such a dry run
 *   waits for a button.
 * - `confirmOnly`, optionally: the name of a field that makes no difference to the dry run.
 * - `describe(reply)`: `{ content, overlay, isIdle }`, or a promise of it. The content is in no
 *   tense, since it serves for what was done too. A change that is idle cannot be confirmed.
 * - `exactly(reply)`, optionally: the options of a request that makes just what this dry run showed,
 *   or is refused. Without them, the service works the change out again.
 * - `summary(reply, dryReply)`: a sentence on what was done.
 */
export function preview(change) {
  if (dialog.open) return;
  current = change;
  render(byId("preview-title"), change.title);
  render(byId("preview-text"), change.text);
  render(yes, change.action);
  yes.className = change.dangerous ? "primary danger" : "primary";
  fields.replaceChildren(...h("div", {}, change.fields).children);
  fields.disabled = reading.inert = false;
  render(reading);
  show("Dry run", { content: h("p.hint", {}, "Working it out…") });
  dialog.showModal();
  tryOut();
}

fields.oninput = ({ target }) => {
  if (target.name === current.confirmOnly) {
    if (asking) present();
    return;
  }
  // From the first keystroke, a dry run that no longer answers the fields cannot be confirmed.
  asking = null;
  wait();
  if (!isSearch()) return trySoon();
  const hint = h("span", {}, "A search can take some seconds.");
  show("Not previewed", { content: againButton("New preview", hint) });
};
reading.oninput = (event) => {
  current.columns.take(event);
  fields.oninput(event);
};
no.onclick = () => dialog.close();
dialog.onclose = () => {
  if (dialog.open) return; // The event comes late, and another change may be on show by now.
  current = null;
  newest();
  set({ preview: null });
};
watch(["topology"], () => dialog.close());

const isSearch = () => current.isSearch?.(fields);
const againButton = (text, hint) =>
  h("div.actions", {}, hint, h("button", { onclick: tryOut }, text));

function wait() {
  newest();
  outcome.ariaBusy = "true";
  offer(null);
}

/** Not `disabled`, which would drop the focus. */
function offer(action) {
  yes.onclick = action;
  yes.ariaDisabled = String(!action);
}

function show(stage, { content, overlay }) {
  const isDone = stage === "Done";
  render(byId("preview-stage"), stateTag(isDone ? "working" : "planned", stage));
  render(outcome, content);
  outcome.ariaBusy = null;
  render(no, isDone ? "Close" : "Cancel");
  yes.hidden = isDone;
  set({ preview: overlay ?? null });
}

function tryOut() {
  if (!current || !dialog.open) return;
  asking = null;
  wait();
  const fault = faultIn(fields);
  if (fault) {
    return show("Check the fields", { content: note("bad", `${fault.label}: ${fault.message}`) });
  }
  if (isSearch()) show("Dry run", { content: h("p.hint", {}, "Searching…") });
  asking = dryRun(current);
  present({ isAwaited: isSearch() });
}

async function dryRun(change) {
  const options = (await change.options?.(fields)) ?? {};
  const query = { ...options.query, ...options.dryQuery, dry_run: true };
  return request(change.method, change.url, { ...options, query });
}

/** An outcome that the user has waited for is scrolled to. */
async function present({ isAwaited } = {}) {
  const change = current;
  offer(null);
  const describing = asking.then(async (reply) => [reply, await change.describe(reply)]);
  try {
    await newest(describing, ([reply, described]) => {
      render(reading, change.columns?.view(reply));
      show("Dry run", described);
      if (isAwaited) reveal(outcome);
      if (!described.isIdle) offer(() => make(change, reply));
    });
  } catch (error) {
    if (error.problem?.columns) render(reading, change.columns?.view(error.problem));
    showRefusal("Refused", error, error.message);
  }
}

async function make(change, dryReply) {
  const exact = change.exactly?.(dryReply);
  const options = exact ?? change.options?.(fields);
  const foreseen = outcome.textContent;
  // The user may close the dialog while waiting, and must hear the outcome all the same.
  const isOnShow = () => current === change && dialog.open;
  asking = null;
  wait();
  fields.disabled = reading.inert = true;
  render(no, "Close");
  try {
    const reply = await request(change.method, change.url, await options);
    toast(change.summary(reply, dryReply));
    if (!isOnShow()) return;
    if (exact) return dialog.close();
    const { content, overlay } = await change.describe(reply);
    if (h("div", {}, content).textContent === foreseen) return dialog.close();
    const surprise = note("warn", "The network changed after the dry run. This is what was done.");
    show("Done", { content: [surprise, content], overlay });
    no.focus();
  } catch (error) {
    if (!isOnShow()) return toast(`${change.action} failed. ${explain(error)}`, { bad: true });
    fields.disabled = reading.inert = false;
    if (exact && error.status === 409) {
      const content = [note("warn", error.message), againButton("New preview")];
      return show("Out of date", { content });
    }
    const isUnsure = error.status === 0 || error.status >= 500;
    showRefusal(isUnsure ? "Not confirmed" : "Refused", error, explain(error));
  } finally {
    refreshNow("risk_down");
  }
}

function showRefusal(stage, error, message) {
  const content = [
    note("bad", message),
    refusalDetails(error),
    (isWorthRetrying(error) || isSearch()) && againButton("Try again"),
  ];
  show(stage, { content, overlay: refusalOverlay(error) });
}
