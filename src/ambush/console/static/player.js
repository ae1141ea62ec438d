// Plays a recorded round, with a time slider. The data comes from replay.py.

import { Arena, firstEvader, trailDuration } from "./arena.js";
import { element, seconds, setText } from "./dom.js";

const RATES = [0.25, 0.5, 1, 2, 5, 10, 20];
const LONGEST = 30; // s of playing; a longer round begins at a higher rate
const SLIDER_STEPS = 1000;

export class Player {
  #data;
  #arena;
  #time;
  #request = null;
  #button = element("button", { className: "play", onclick: () => (this.#request ? this.pause() : this.play()) });
  #slider = element("input", { type: "range", max: SLIDER_STEPS, ariaLabel: "Time" });
  #clock = element("output");
  #rate = element("select", { ariaLabel: "Speed" });

  constructor(container, data) {
    this.#data = data;
    const canvas = element("canvas", { role: "img", ariaLabel: "The arena in the replay" });
    const bar = element("div", { className: "transport" }, this.#button, this.#slider, this.#clock, this.#rate);
    container.replaceChildren(element("div", { className: "field" }, canvas), bar);
    this.#arena = new Arena(canvas, { closeUp: true });
    this.#rate.append(...RATES.map((rate) => element("option", { value: rate }, `${rate}\u00d7`)));
    this.#rate.value = RATES.find((rate) => rate >= Math.max(1, this.#length / LONGEST)) ?? RATES.at(-1);
    this.#slider.oninput = () => {
      this.pause();
      this.#seek((this.#slider.value / SLIDER_STEPS) * this.#length);
    };
    this.pause();
    this.#seek(0);
  }

  play() {
    if (this.#time >= this.#length) this.#seek(0);
    let before = null;
    const advance = (now) => {
      this.#seek(Math.min(this.#time + ((now - (before ?? now)) / 1000) * this.#rate.value, this.#length));
      before = now;
      if (this.#time < this.#length) this.#request = requestAnimationFrame(advance);
      else this.pause();
    };
    this.#request = requestAnimationFrame(advance);
    setText(this.#button, "Pause");
  }

  pause() {
    cancelAnimationFrame(this.#request);
    this.#request = null;
    setText(this.#button, "Play");
  }

  get #length() {
    return this.#data.frames.at(-1).t - this.#data.frames[0].t;
  }

  /** `time` is in seconds from the first frame. */
  #seek(time) {
    const { scene, frames, plans, steered } = this.#data;
    const passed = frames.filter(({ t }) => t - frames[0].t <= time + 1e-6);
    const frame = passed.at(-1);
    const since = frame.t - trailDuration(scene);
    const history = passed.filter(({ t }) => t > since);
    const labels = scene.robots.map(({ name }, k) => (steered && k === firstEvader(scene) ? `${name}, the player` : name));
    this.#arena.draw({ scene, frame, history, plan: plans[frame.plan], labels, steered });
    this.#time = time;
    this.#slider.value = (SLIDER_STEPS * time) / (this.#length || 1);
    this.#slider.ariaValueText = seconds(frame.t);
    setText(this.#clock, seconds(frame.t));
  }
}
