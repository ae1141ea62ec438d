// The arena on a live page: it smooths the motion between frames, and keeps the recent ones for the trails.

import { Arena, trailDuration } from "./arena.js";

const EASING = 45; // ms, the time constant
const JUMP = 0.5; // s of driving; a robot that moves further between two frames is not eased
const UNSEEN = { pixels: 1, radians: 0.05 }; // a smaller change, such as a pose's noise, is not worth a drawing

export class LiveArena {
  #arena;
  #picture = {};
  #rest = ""; // all of the picture but its scene and poses, as text
  #history = [];
  #poses = []; // as drawn
  #drawnAt = 0;
  #requested = false;

  constructor(canvas, options) {
    this.#arena = new Arena(canvas, options);
  }

  /** Takes what `Arena.draw` takes. With no frame, only the map is drawn. */
  show(picture) {
    const { scene, frame } = picture;
    const latest = this.#history.at(-1);
    if (!frame || frame.t < latest?.t) this.#history = [];
    else if (frame.t !== latest?.t) {
      const since = frame.t - trailDuration(scene);
      this.#history = [...this.#history.filter(({ t }) => t > since), frame];
    }
    const rest = JSON.stringify({ ...picture, scene: null, frame: frame && { ...frame, poses: null } });
    const moved = frame?.poses.some((pose, index) => this.#differ(pose, this.#poses[index]));
    if (moved || scene !== this.#picture.scene || rest !== this.#rest) this.#requestDrawing();
    [this.#picture, this.#rest] = [picture, rest];
  }

  #differ(one, other) {
    if (!one || !other) return !one !== !other;
    return distance(one, other) * this.#arena.scale > UNSEEN.pixels || Math.abs(one[2] - other[2]) > UNSEEN.radians;
  }

  #requestDrawing() {
    if (!this.#requested) requestAnimationFrame((now) => this.#draw(now));
    this.#requested = true;
  }

  #draw(now) {
    const { scene, frame } = this.#picture;
    const share = 1 - Math.exp((this.#drawnAt - now) / EASING);
    [this.#drawnAt, this.#requested] = [now, false];
    this.#poses = (frame?.poses ?? []).map((pose, index) => {
      const drawn = this.#poses[index];
      const gap = pose && drawn ? distance(pose, drawn) : 0;
      if (gap * this.#arena.scale < 2 * UNSEEN.pixels || gap > JUMP * scene.robots[index].speed) return pose;
      this.#requestDrawing();
      return [drawn[0] + share * (pose[0] - drawn[0]), drawn[1] + share * (pose[1] - drawn[1]), pose[2]];
    });
    this.#arena.draw({ ...this.#picture, frame: frame && { ...frame, poses: this.#poses }, history: this.#history });
  }
}

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
