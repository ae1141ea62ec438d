// Which part of the map a canvas shows: all of it, or a part that follows the evader or that the user has dragged.

import { element } from "./dom.js";
import { extent } from "./shapes.js";

export const MARGIN = 10; // px
const LEGIBLE_REACH = 18; // px of a pursuer's reach, at which one can judge a near miss
const NEARLY = 0.6; // of that, at which the whole map is still the better view
const MOST_ZOOM = 6; // times the legible scale
const STEP = 1.4;

export class Camera {
  /** Pixels in a metre. */
  scale = 1;
  /** The map's corners, as [[left, right], [bottom, top]]. */
  bounds = null;
  /** Whether the whole map is in view. */
  whole = true;
  /** The point of the map in the canvas's middle. */
  centre = [0, 0];

  #canvas;
  #onChange;
  #closeUp;
  #chosenScale = null; // 0 for the whole map
  #dragged = false;
  #hasFollowed = false; // so that the view holds still while a link drops out
  #fitting = 1;
  #legible = 1;
  #pointers = new Map();
  #toggle = element("button", { onclick: () => this.#switch() });

  /** With `closeUp`, a map that is too large to read begins zoomed in. */
  constructor(canvas, closeUp, onChange) {
    [this.#canvas, this.#closeUp, this.#onChange] = [canvas, closeUp, onChange];
    const zoom = (text, ariaLabel, factor) => element("button", { ariaLabel, onclick: () => this.#zoom(factor) }, text);
    const buttons = [zoom("+", "Zoom in", STEP), zoom("\u2212", "Zoom out", 1 / STEP), this.#toggle];
    canvas.after(element("div", { className: "camera" }, ...buttons));
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.#zoom(STEP ** -Math.sign(event.deltaY));
    });
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, event);
    });
    canvas.addEventListener("pointermove", (event) => this.#move(event));
    canvas.addEventListener("lostpointercapture", ({ pointerId }) => this.#pointers.delete(pointerId));
  }

  /** The transform from metres to CSS pixels. `target` is the point to follow, if it is known. */
  aim({ boundary, robots }, target) {
    const size = [this.#canvas.clientWidth, this.#canvas.clientHeight];
    this.bounds = [0, 1].map((axis) => extent(boundary.map((point) => point[axis])));
    this.#fitting = Math.min(...this.bounds.map(([low, high], axis) => (size[axis] - 2 * MARGIN) / (high - low)));
    this.#legible = LEGIBLE_REACH / Math.min(...robots.filter(({ reach }) => reach).map(({ reach }) => reach));
    this.#hasFollowed ||= Boolean(target);
    const tooSmall = this.#closeUp && this.#hasFollowed && this.#fitting < NEARLY * this.#legible;
    this.scale = Math.max(this.#chosenScale ?? (tooSmall ? this.#legible : 0), this.#fitting);
    this.whole = this.scale === this.#fitting;
    if (this.whole) this.#dragged = false;
    this.centre = this.bounds.map(([low, high], axis) => {
      const half = (size[axis] / 2 - MARGIN) / this.scale;
      const wanted = target && !this.#dragged ? target[axis] : this.centre[axis];
      return 2 * half >= high - low ? (low + high) / 2 : Math.min(Math.max(wanted, low + half), high - half);
    });
    this.#showState();
    const [x, y] = this.centre;
    return new DOMMatrix().translate(size[0] / 2, size[1] / 2).scale(this.scale, -this.scale).translate(-x, -y);
  }

  get #following() {
    return !this.whole && !this.#dragged;
  }

  #showState() {
    const [text, ariaLabel] = this.#following ? ["\u25a1", "Show the whole map"] : ["\u25ce", "Follow the evader"];
    if (this.#toggle.textContent !== text) Object.assign(this.#toggle, { textContent: text, ariaLabel, title: ariaLabel });
    this.#canvas.classList.toggle("zoomed", !this.whole);
  }

  #switch() {
    if (this.whole) this.#chosenScale = Math.max(this.#legible, 2 * this.#fitting);
    else if (this.#following) this.#chosenScale = 0;
    this.#dragged = false;
    this.#onChange();
  }

  #zoom(factor) {
    this.scale = Math.min(this.scale * factor, MOST_ZOOM * Math.max(this.#legible, this.#fitting));
    this.#chosenScale = this.scale;
    this.#onChange();
  }

  /** One pointer drags, and two pinch. */
  #move(event) {
    const before = this.#pointers.get(event.pointerId);
    if (!before) return;
    const other = [...this.#pointers.values()].find(({ pointerId }) => pointerId !== event.pointerId);
    const gap = (one, two) => Math.hypot(one.clientX - two.clientX, one.clientY - two.clientY);
    if (!other && !this.#dragged && gap(event, before) < MARGIN) return; // a tap does not end the following
    this.#pointers.set(event.pointerId, event);
    if (other) return this.#zoom((gap(event, other) || 1) / (gap(before, other) || 1));
    const [x, y] = this.centre;
    this.centre = [x - (event.clientX - before.clientX) / this.scale, y + (event.clientY - before.clientY) / this.scale];
    this.#dragged = true;
    this.#onChange();
  }
}
