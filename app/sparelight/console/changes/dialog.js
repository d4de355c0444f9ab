// The one dialog that confirms every change, bound to the topology for which it was opened.

import { toast } from "../messages.js";
import { isOwnEdit } from "../service/connection.js";
import { set, state, watch, watchTopology } from "../state.js";
import { cancel, dialog } from "./frame.js";
import { Proposal } from "./proposal.js";

/** The last is on show. Each other one waits for the next, which follows its advice. */
const proposals = [];

/**
 * Previews a change, again whenever its fields are edited, and makes it once it is confirmed. If
 * the preview comes with an `ETag`, the change is sent with that as `If-Match`.
 *
 * A change has a `title`, a `text`, an `action` for its button, and:
 *
 * - `request(elements, form)`: the request, as `exchange` takes it, or a promise of it.
 * - `describe(reply, etag)`: `{ content, overlay }`, or a promise of it. The content is in no tense,
 *   since it serves for what was done too. With `isIdle` the change cannot be confirmed, with
 *   `staysOpen` it stays on show afterwards, and `button` may give another `action` or `dangerous`.
 * - `summary(reply, previewed)`: a sentence on what was done.
 *
 * It may also have:
 *
 * - `dangerous`: true for a red button.
 * - `fields`: elements for the user to edit, and `prepare(form)` to fill them in.
 * - `columns`: a file's `ColumnChoices`.
 * - `preview(request)`: what to ask in place of a dry run, as `exchange` answers.
 * - `isSearch(elements)`: whether the preview takes seconds. After an edit it waits for a button.
 * - `confirmOnly`: the names of fields that make no difference to the preview's request.
 * - `confirming(request, reply, etag)`: the request to send instead, once confirmed. Any request
 *   with `isExact` does just what was previewed, or is refused.
 * - `advise(problem, elements)`: what to show under a refusal.
 * - `done(reply)`: what follows the change.
 */
export function propose(change) {
  proposals.at(-1)?.hide();
  proposals.push(new Proposal(change, closeOne));
  proposals.at(-1).show();
}

/** Closes the dialog, with every change that waits in it. */
export function closeDialog() {
  for (const proposal of proposals.splice(0)) proposal.hide();
  dialog.close();
  set({ preview: null });
}

export function startDialog() {
  cancel.onclick = closeOne;
  // The event comes late, and another change may be on show by now.
  dialog.onclose = () => dialog.open || closeDialog();
  watch(["name"], () => {
    if (proposals.length && !proposals.at(-1).isSent) {
      toast("You are on another topology now, so the dialog was closed. Nothing was changed.");
    }
    closeDialog();
  });
  watchTopology({ edited: announceEdit });
}

/** Goes back to the change that waits, unless that one is made already. */
function closeOne() {
  proposals.pop()?.hide();
  if (proposals.length && !proposals.at(-1).isSent) proposals.at(-1).show();
  else closeDialog();
}

function announceEdit() {
  const onShow = proposals.at(-1);
  if (isOwnEdit() || onShow?.isSent) return;
  const news = `The topology ${state.name} has been edited.`;
  if (onShow) onShow.outdate(`${news} What you entered is kept.`);
  else toast(news);
}
