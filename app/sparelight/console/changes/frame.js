// Draws the one dialog in which every change is confirmed.

import { doubleClickTimeLeft } from "../clicks.js";
import { byId, render, reveal } from "../dom.js";
import { stateTag } from "../panels/parts.js";
import { set } from "../state.js";

export const dialog = byId("preview");
export const [reading, cancel] = [byId("preview-reading"), byId("preview-no")];
const [outcome, confirm] = [byId("preview-outcome"), byId("preview-yes")];

let offerTimer;

/** Opens the dialog on a change, with the form that holds its fields. */
export function showChange({ title, text, action, dangerous }, form) {
  render(byId("preview-title"), title);
  byId("preview-text").replaceChildren(text || "");
  byId("preview-form").replaceChildren(form);
  reading.replaceChildren();
  nameButton({ action, dangerous });
  if (!dialog.open) dialog.showModal();
  cancel.focus();
}

/** Words the button that confirms. */
export function nameButton({ action, dangerous }) {
  render(confirm, action);
  confirm.className = dangerous ? "primary danger" : "primary";
}

/** Shows how far the change has come, with its `content` and its `overlay` for the map. */
export function showStage(stage, { content, overlay }) {
  const isDone = stage === "Done";
  const mayBeMade = isDone || stage === "Not confirmed";
  render(byId("preview-stage"), stateTag(isDone ? "working" : "planned", stage));
  render(outcome, content);
  outcome.ariaBusy = null;
  render(cancel, mayBeMade ? "Close" : "Cancel");
  confirm.hidden = isDone;
  if (isDone) cancel.focus();
  offer(null);
  set({ preview: overlay ?? null });
}

/** Greys the outcome on show, which can then no longer be confirmed. */
export function showWaiting() {
  outcome.ariaBusy = "true";
  offer(null);
}

/** Has the button that confirms call `action`, or with null do nothing. */
export function offer(action) {
  clearTimeout(offerTimer);
  const wait = action ? doubleClickTimeLeft(confirm) : 0;
  if (wait > 0) offerTimer = setTimeout(() => offer(action), wait);
  confirm.onclick = wait > 0 ? null : action;
  confirm.ariaDisabled = String(!confirm.onclick); // `disabled` would drop the focus.
}

/** Scrolls to the outcome, which a file's columns may have pushed out of sight. */
export const revealOutcome = () => reveal(outcome);
