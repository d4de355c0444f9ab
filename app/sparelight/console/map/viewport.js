// Which part of the layout is in view, and the mouse, touch and keys that change it.

const ZOOM_STEP = 1.5;
const ZOOM_RANGE = [0.5, 400];
const PAN_STEP = 60;
const DRAG_FROM = 5;

export class Viewport {
  #places = [];
  #pointers = new Map();
  #dragged = 0;
  /** Until the user moves it, the view keeps the whole network in sight. */
  #isWhole = true;
  /** Whether the view is still as `show` left it. */
  #isPart = false;
  #wholeScale = 1;
  #centre = { x: 0, y: 0 };
  #scale = 1;
  width = 0;
  height = 0;

  /** `moved()` follows each change. `clicked(point, event)` is for a press that was no drag. */
  constructor(element, { moved, clicked }) {
    this.element = element;
    this.moved = moved;
    new ResizeObserver(([{ contentRect }]) => {
      [this.width, this.height] = [contentRect.width, contentRect.height];
      if (this.#isWhole) this.showWhole();
      else moved();
    }).observe(element.parentElement);
    element.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    element.addEventListener("keydown", (event) => this.#key(event));
    element.addEventListener("pointermove", (event) => this.#drag(event));
    element.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      element.setPointerCapture(event.pointerId);
      this.#dragged = this.#pointers.size ? Infinity : 0;
      this.#pointers.set(event.pointerId, this.pointOf(event));
    });
    element.addEventListener("pointercancel", (event) => this.#pointers.delete(event.pointerId));
    element.addEventListener("pointerup", (event) => {
      const wasDown = this.#pointers.delete(event.pointerId);
      if (wasDown && this.#dragged < DRAG_FROM) clicked(this.pointOf(event), event);
    });
  }

  get magnification() {
    return this.#scale / this.#wholeScale;
  }

  /** Takes layout coordinates to the screen's. */
  get matrix() {
    const { x, y } = this.toScreen({ x: 0, y: 0 });
    return new DOMMatrix([this.#scale, 0, 0, this.#scale, x, y]);
  }

  toScreen({ x, y }) {
    return {
      x: this.width / 2 + (x - this.#centre.x) * this.#scale,
      y: this.height / 2 + (y - this.#centre.y) * this.#scale,
    };
  }

  pointOf(event) {
    const { left, top } = this.element.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  contains({ x, y }) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
  }

  showWhole(places = this.#places) {
    this.#places = places;
    [this.#isWhole, this.#isPart] = [true, false];
    if (places.length) this.#wholeScale = this.#frame(places, Infinity);
    this.moved();
  }

  /** Brings some places into view, magnified by at most `most`. */
  show(places, most) {
    [this.#isWhole, this.#isPart] = [false, true];
    this.#frame(places, most * this.#wholeScale);
    this.moved();
  }

  /** Undoes `show`, unless the user has moved the view since. */
  showWholeAgain() {
    if (this.#isPart) this.showWhole();
  }

  zoom(steps, around = { x: this.width / 2, y: this.height / 2 }) {
    const [least, most] = ZOOM_RANGE.map((factor) => factor * this.#wholeScale);
    const scale = Math.max(least, Math.min(most, this.#scale * ZOOM_STEP ** steps));
    const grown = scale / this.#scale - 1;
    this.#scale = scale;
    this.#pan(grown * (this.width / 2 - around.x), grown * (this.height / 2 - around.y));
  }

  #frame(places, largestScale) {
    const [xs, ys] = [places.map(({ x }) => x), places.map(({ y }) => y)];
    const [left, right] = [Math.min(...xs), Math.max(...xs)];
    const [top, bottom] = [Math.min(...ys), Math.max(...ys)];
    const room = (size, margin) => Math.max(1, size - 2 * Math.min(margin, size * 0.09));
    this.#centre = { x: (left + right) / 2, y: (top + bottom) / 2 };
    const [across, down] = [room(this.width, 76), room(this.height, 44)];
    return (this.#scale = Math.min(across / (right - left), down / (bottom - top), largestScale));
  }

  #pan(dx, dy) {
    [this.#isWhole, this.#isPart] = [false, false];
    this.#centre = { x: this.#centre.x - dx / this.#scale, y: this.#centre.y - dy / this.#scale };
    this.moved();
  }

  #wheel(event) {
    event.preventDefault();
    const pixels =
      event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    this.zoom(-pixels / (event.ctrlKey ? 50 : 200), this.pointOf(event));
  }

  #drag(event) {
    const before = this.#pointers.get(event.pointerId);
    if (!before) return;
    const now = this.pointOf(event);
    const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y) || 1;
    this.#dragged = Math.max(this.#dragged, apart(now, before));
    if (this.#dragged < DRAG_FROM) return;
    this.#pointers.set(event.pointerId, now);
    const other = [...this.#pointers.values()].find((point) => point !== now);
    if (!other) return this.#pan(now.x - before.x, now.y - before.y);
    this.zoom(Math.log(apart(now, other) / apart(before, other)) / Math.log(ZOOM_STEP), other);
  }

  #key(event) {
    const action = {
      ArrowLeft: () => this.#pan(PAN_STEP, 0),
      ArrowRight: () => this.#pan(-PAN_STEP, 0),
      ArrowUp: () => this.#pan(0, PAN_STEP),
      ArrowDown: () => this.#pan(0, -PAN_STEP),
      "+": () => this.zoom(1),
      "=": () => this.zoom(1),
      "-": () => this.zoom(-1),
      0: () => this.showWhole(),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }
}
