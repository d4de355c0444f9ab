// One change, from its preview to the service's answer.

import { isWorthRetrying, refusalDetails, refusalOverlay } from "../advice/refusal.js";
import { causeOf } from "../advice/wording.js";
import { debounced, h, render } from "../dom.js";
import { faultIn } from "../fields/parts.js";
import { toast } from "../messages.js";
import { note } from "../panels/parts.js";
import { ApiError, dryRun, exchange, explain, isUnsure } from "../service/api.js";
import { refreshNow } from "../service/connection.js";
import { newestOnly } from "../state.js";
import {
  cancel,
  nameButton,
  offer,
  reading,
  revealOutcome,
  showChange,
  showStage,
  showWaiting,
} from "./frame.js";

const TYPING_MS = 250;
const CHANGED_MEANWHILE = "This has been changed since the preview, so this request did nothing.";

export class Proposal {
  /** Whether the change was sent, and is not known to be refused. Its fields are then fixed. */
  isSent = false;
  #isOnShow = false;
  #change;
  #form;
  #close;
  #newest = newestOnly();
  #previewSoon = debounced(TYPING_MS, () => this.#preview({ isTyped: true }));
  /** The preview, as a promise of `{ request, reply, etag }`. Null once it no longer holds. */
  #asking = null;

  /** `change` is described at `propose`. `close()` takes this proposal out of the dialog. */
  constructor(change, close) {
    this.#change = change;
    this.#close = close;
    this.#form = h("fieldset.fields", { "aria-labelledby": "preview-title" }, change.fields);
    change.prepare?.(this.#form);
    this.#form.oninput = (event) => this.#edited(event);
  }

  /** Takes over the dialog, and asks for a new preview. */
  show() {
    this.#isOnShow = true;
    showChange(this.#change, this.#form);
    reading.oninput = (event) => {
      this.#change.columns.take(event);
      this.#edited(event);
    };
    this.#setSent(false);
    showStage("Dry run", { content: h("p.hint", {}, "Working it out…") });
    this.#preview();
  }

  /** Gives up the dialog. The outcome of a change that is under way is then told in a toast. */
  hide() {
    this.#isOnShow = false;
    this.#newest();
  }

  /** Withdraws the preview, for the reason given, until the user asks for a new one. */
  outdate(reason) {
    this.#withdraw();
    showStage("Out of date", { content: [note("warn", reason), this.#againButton("New preview")] });
  }

  get #isSearch() {
    return this.#change.isSearch?.(this.#form.elements);
  }

  #againButton(text, hint) {
    return h("div.actions", {}, hint, h("button", { onclick: () => this.#preview() }, text));
  }

  #withdraw() {
    this.#asking = null;
    this.#newest();
    showWaiting();
  }

  #setSent(isSent) {
    this.isSent = this.#form.disabled = reading.inert = isSent;
  }

  #edited({ target }) {
    if (this.#change.confirmOnly?.includes(target.name)) {
      if (this.#asking) this.#present({ isTyped: true });
      return;
    }
    // From the first keystroke, a preview that no longer answers the fields cannot be confirmed.
    this.#withdraw();
    if (!this.#isSearch) return this.#previewSoon();
    const hint = h("span", {}, "A search can take some seconds.");
    showStage("Not previewed", { content: this.#againButton("New preview", hint) });
  }

  #preview({ isTyped = false } = {}) {
    if (!this.#isOnShow || this.isSent) return;
    this.#withdraw();
    nameButton(this.#change);
    const fault = faultIn(this.#form);
    if (fault) {
      const content = note("bad", `${fault.label}: ${fault.message}`);
      return showStage("Check the fields", { content });
    }
    if (this.#isSearch) showStage("Dry run", { content: h("p.hint", {}, "Searching…") });
    this.#asking = this.#ask();
    this.#present({ isTyped });
  }

  async #ask() {
    const { preview = dryRun } = this.#change;
    const request = await this.#change.request(this.#form.elements, this.#form);
    return { request, ...(await preview(request)) };
  }

  async #present({ isTyped }) {
    const change = this.#change;
    offer(null);
    const describing = this.#asking.then(async (preview) => {
      const described = await change.describe(preview.reply, preview.etag);
      return { ...preview, ...described, text: textOf(described.content) };
    });
    try {
      await this.#newest(describing, (preview) => {
        render(reading, change.columns?.view(preview.reply));
        showStage("Dry run", preview);
        nameButton({ ...change, ...preview.button });
        if (!isTyped) revealOutcome();
        if (!preview.isIdle) this.#offerToMake(preview);
      });
    } catch (error) {
      if (!(error instanceof ApiError)) return this.#showFault(error, "Nothing was changed.");
      if (error.problem.columns) render(reading, change.columns?.view(error.problem));
      this.#showRefusal(error);
    }
  }

  /** The request is fixed here, so that a repeat of it is the same, with the same ids. */
  #offerToMake(preview) {
    const { reply, etag } = preview;
    const request = this.#change.confirming?.(preview.request, reply, etag) ?? preview.request;
    const headers = { ...request.headers, ...(etag && { "If-Match": etag }) };
    offer(() => this.#make({ ...request, headers }, preview, { isRepeat: false }));
  }

  async #make(request, preview, { isRepeat }) {
    this.#withdraw();
    this.#setSent(true);
    render(cancel, "Close");
    let answer;
    try {
      answer = await exchange(request);
    } catch (error) {
      const isGone = isRepeat && request.method === "DELETE" && error.status === 404;
      if (!isGone) return this.#failed(error, request, preview, { isRepeat });
    } finally {
      refreshNow({ hasRiskNews: true, madeTag: answer?.etag });
    }
    const reply = answer?.reply;
    try {
      toast(this.#change.summary(reply, preview.reply));
      if (this.#isOnShow) await this.#showDone(reply, request, preview, { isRepeat });
    } catch (error) {
      this.#showFault(error, "The change was made.");
    }
    this.#change.done?.(reply);
  }

  /** Closes the dialog, unless there is more to see than the preview has shown. */
  async #showDone(reply, { isExact }, preview, { isRepeat }) {
    const done = await this.#change.describe(isExact ? preview.reply : reply, preview.etag);
    if (!this.#isOnShow) return;
    const differs = !isExact && textOf(done.content) !== preview.text;
    if (!differs && !done.staysOpen) return this.#close();
    const remark = isRepeat
      ? "This is what the second try did. The first may have done the rest."
      : "The outcome differs from the dry run. This is what was done.";
    showStage("Done", { ...done, content: [differs && note("warn", remark), done.content] });
  }

  #failed(error, request, preview, { isRepeat }) {
    if (!this.#isOnShow) return toast(`${this.#change.title} ${explain(error)}`, { bad: true });
    if (isUnsure(error)) {
      const advice = " Try again sends the same request, so nothing is done twice.";
      showStage("Not confirmed", { content: note("bad", explain(error), advice) });
      nameButton({ ...this.#change, action: "Try again" });
      return offer(() => this.#make(request, preview, { isRepeat: true }));
    }
    this.#setSent(false);
    const doubt = isRepeat ? " The first try may have made the change." : "";
    if (error.status === 412) return this.outdate(CHANGED_MEANWHILE + doubt);
    if (isRepeat || (request.isExact && error.status === 409)) {
      return this.outdate(causeOf(error.problem) + doubt);
    }
    this.#showRefusal(error);
  }

  #showRefusal(error) {
    const content = [
      note("bad", error.code === "read_only" ? explain(error) : causeOf(error.problem)),
      refusalDetails(error),
      this.#change.advise?.(error.problem, this.#form.elements),
      (isWorthRetrying(error) || this.#isSearch) && this.#againButton("New preview"),
    ];
    showStage("Refused", { content, overlay: refusalOverlay(error) });
    revealOutcome();
  }

  #showFault(error, fact) {
    reportError(error);
    if (!this.#isOnShow) return;
    const content = note("bad", `The console could not draw the outcome. ${fact}`);
    showStage(this.isSent ? "Done" : "Not previewed", { content });
  }
}

/** The text of elements, which stay where they are. */
function textOf(content) {
  const parts = [content].flat(Infinity).filter(Boolean);
  return parts.map((part) => part.textContent ?? part).join("");
}
