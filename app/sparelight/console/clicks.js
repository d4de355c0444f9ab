// Keeps the second half of a double click from pressing a button that has come under the pointer.

const DOUBLE_CLICK_MS = 500;

let lastClick = null;

/** Drops a click that the browser counts as a repeat, if it is on a button that acts. */
export function startClickGuard() {
  const guard = (event) => {
    if (event.detail > 1 && event.target.closest(":is(dialog, .actions, .advice) button")) {
      event.preventDefault();
      event.stopPropagation();
    }
    const isByKey = event.detail === 0;
    lastClick = isByKey ? null : { x: event.clientX, y: event.clientY, time: performance.now() };
  };
  addEventListener("click", guard, { capture: true });
}

/**
 * Returns for how many milliseconds a click on this button could still be half of a double click.
 * A touch screen does not always count repeats, so a button that confirms waits this long.
 */
export function doubleClickTimeLeft(button) {
  if (!lastClick) return 0;
  const { left, right, top, bottom } = button.getBoundingClientRect();
  const { x, y, time } = lastClick;
  const isUnderPointer = left <= x && x <= right && top <= y && y <= bottom;
  return isUnderPointer ? Math.max(0, time + DOUBLE_CLICK_MS - performance.now()) : 0;
}
