// Draws the arena on a canvas, live or in a replay. The data comes from drawing.py.

import { Camera, MARGIN } from "./camera.js";
import { element } from "./dom.js";
import { area, disc, line, outline, shadows } from "./shapes.js";

const WALL_FRAME = 5; // px, the boundary's thickness
const SMALLEST_BODY = [2.5, 6]; // px of radius: within these, robots on a large map grow to 0.3 of their reach
const OVERVIEW = 0.28; // of the canvas's width or height
const TRAIL = 3; // m that the fastest pursuer covers while a trail fades
const TRAIL_PIECES = 40;
const SHADOW = "#737e8f"; // floor that the evader does not see
const LIGHT = "#fdf6dc";

export class Arena {
  #camera;
  #canvas;
  #context;
  #light = document.createElement("canvas");
  #picture = null;

  /** With `closeUp`, a map that is too large to read begins zoomed in on the first evader. */
  constructor(canvas, { closeUp }) {
    this.#camera = new Camera(canvas, closeUp, () => this.draw(this.#picture));
    this.#canvas = canvas;
    this.#context = canvas.getContext("2d");
    new ResizeObserver(() => this.draw(this.#picture)).observe(canvas);
  }

  /** Pixels in a metre. */
  get scale() {
    return this.#camera.scale;
  }

  /**
   * `picture` has a `scene`, and may have a `frame`, its `plan`, and the earlier frames as `history`.
   * `limited` shades what the first evader does not see. `labels` holds a text for any robot, by its index.
   * With sensors it has `tracks`, and the discs of `unmapped` obstacles and of an unseen evader's `whereabouts`.
   * `steered` marks the first evader as a person's.
   */
  draw(picture) {
    this.#picture = picture;
    if (!picture?.scene || !this.#aim(picture)) return;
    const { scene, frame, plan, limited } = picture;
    const solid = scene.obstacles.filter(({ name }) => !frame?.removed?.includes(name)).map(({ ring }) => ring);
    const floor = outline([scene.boundary]);
    this.#paint(floor, { stroke: scene.colours.wall, width: 2 * WALL_FRAME });
    this.#paint(floor, { fill: limited ? SHADOW : scene.colours.floor });
    this.#context.save();
    this.#context.clip(floor);
    const walls = [scene.boundary, ...solid].flatMap((ring) => ring.map((point, k) => [ring.at(k - 1), point]));
    const shown = [...(frame?.poses.keys() ?? [])].filter((index) => frame.poses[index]);
    if (frame) this.#drawSight(walls);
    if (frame) this.#drawDiscs("whereabouts", 0.7);
    if (frame && plan) this.#drawPlan();
    for (const index of shown) this.#drawReach(index, walls);
    this.#drawObstacles(solid);
    if (frame) this.#drawDiscs("unmapped", 1);
    this.#context.restore();
    for (const index of shown) this.#drawTrail(index);
    for (const index of shown) this.#drawRobot(index);
    for (const index of shown) this.#drawLabel(index);
    for (const track of (frame && picture.tracks) || []) this.#drawTrack(track);
    if (!this.#camera.whole) this.#drawOverview(floor, solid, shown);
  }

  /** Clears the canvas, and makes its units metres with +y up. False if it has no room. */
  #aim({ scene, frame }) {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    if (Math.min(width, height) <= 2 * MARGIN) return false;
    const view = this.#camera.aim(scene, frame?.poses[firstEvader(scene)]);
    const transform = new DOMMatrix().scale(devicePixelRatio).multiply(view);
    const size = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
    for (const canvas of [this.#canvas, this.#light]) {
      if (canvas.width !== size.width || canvas.height !== size.height) Object.assign(canvas, size);
      const context = canvas.getContext("2d");
      context.resetTransform();
      context.clearRect(0, 0, size.width, size.height);
      context.setTransform(transform);
    }
    return true;
  }

  /** `width` and `dash` are in pixels. */
  #paint(path, { fill, stroke, width = 1, alpha = 1, dash = [] }) {
    const context = this.#context;
    Object.assign(context, { globalAlpha: alpha, lineWidth: width / this.scale, lineJoin: "round" });
    context.setLineDash(dash.map((length) => length / this.scale));
    if (fill) Object.assign(context, { fillStyle: fill }).fill(path);
    if (stroke) Object.assign(context, { strokeStyle: stroke }).stroke(path);
  }

  /** A disc of light round the first evader, less the shadow of every wall. */
  #drawSight(walls) {
    const { scene, frame, limited } = this.#picture;
    const own = firstEvader(scene);
    const { name, sight } = scene.robots[own];
    const eye = frame.poses[own];
    if (!eye || frame.stale?.includes(name)) return;
    const light = this.#light.getContext("2d");
    const range = Math.min(sight, Math.hypot(...this.#camera.bounds.map(([low, high]) => high - low)));
    Object.assign(light, { globalCompositeOperation: "source-over", fillStyle: limited ? LIGHT : scene.colours.sight });
    light.fill(disc(eye, range));
    light.globalCompositeOperation = "destination-out";
    light.fill(outline(shadows(eye, walls, range)));
    this.#context.save();
    this.#context.resetTransform();
    this.#context.globalAlpha = limited ? 1 : 0.45;
    this.#context.drawImage(this.#light, 0, 0);
    this.#context.restore();
  }

  #drawPlan() {
    const { scene, frame, plan } = this.#picture;
    for (const ring of plan.graphs) {
      // A graph that holds most of the arena encloses nothing yet, and filling it would only make a flash.
      const tight = area(ring) < area(scene.boundary) / 2;
      if (tight) this.#paint(outline([ring]), { fill: scene.colours.graph, alpha: 0.35 });
      this.#paint(outline([ring]), { stroke: scene.colours.graph, width: 3 });
    }
    for (const gate of plan.gates) this.#paint(line(gate), { stroke: scene.colours.gate, width: 3 });
    plan.goals.forEach((goal, index) => {
      if (!goal || !frame.poses[index] || frame.failed?.includes(scene.robots[index].name)) return;
      const [[x, y], size, colour] = [goal, 6 / this.scale, colourOf(this.#picture, index)];
      this.#paint(line([frame.poses[index], goal]), { stroke: colour, alpha: 0.5, dash: [3, 5] });
      const diamond = [[x - size, y], [x, y - size], [x + size, y], [x, y + size]];
      this.#paint(outline([diamond]), { fill: "white", stroke: colour, width: 2 });
    });
  }

  /** Where a pursuer captures: within its reach, and not through a wall. */
  #drawReach(index, walls) {
    const { scene, frame } = this.#picture;
    const [{ name, reach }, pose] = [scene.robots[index], frame.poses[index]];
    if (!reach || frame.failed?.includes(name) || frame.stale?.includes(name)) return;
    this.#context.save();
    for (const shadow of shadows(pose, walls, reach)) {
      const rest = disc(pose, 1.2 * reach);
      rest.addPath(outline([shadow]));
      this.#context.clip(rest, "evenodd");
    }
    const colour = colourOf(this.#picture, index);
    this.#paint(disc(pose, reach), { fill: colour, alpha: 0.15 });
    this.#paint(disc(pose, reach), { stroke: colour, alpha: 0.7 });
    this.#context.restore();
  }

  #drawObstacles(solid) {
    const { obstacles, colours } = this.#picture.scene;
    for (const { ring } of obstacles) {
      const style = solid.includes(ring) ? { fill: colours.wall } : { stroke: colours.muted, dash: [4, 4] };
      this.#paint(outline([ring]), style);
    }
  }

  #drawDiscs(kind, alpha) {
    const all = new Path2D();
    for (const [x, y, radius] of this.#picture[kind] ?? []) all.addPath(disc([x, y], radius));
    this.#paint(all, { fill: this.#picture.scene.colours[kind], alpha });
  }

  /** A ring round all that the evader's body may cover, and how sure the track is. */
  #drawTrack({ at, error, sure, pursued }) {
    const { scene } = this.#picture;
    const radius = this.#radius(firstEvader(scene)) + error;
    this.#paint(disc(at, radius), { stroke: pursued ? scene.colours.evader : scene.colours.muted, width: 2, dash: [4, 3] });
    this.#write(`${sure}% sure`, at, -radius * this.scale - 12);
  }

  #drawTrail(index) {
    const { scene, frame, history = [] } = this.#picture;
    const duration = trailDuration(scene);
    const stroke = colourOf(this.#picture, index);
    let later = frame;
    for (const earlier of [...history].reverse()) {
      const opacity = 1 - (frame.t - earlier.t) / duration;
      if (opacity <= 0 || !earlier.poses[index]) break;
      if (later.t - earlier.t < duration / TRAIL_PIECES) continue;
      const piece = line([earlier.poses[index], later.poses[index]]);
      this.#paint(piece, { stroke, width: 1 + 2.5 * opacity, alpha: 0.7 * opacity });
      later = earlier;
    }
  }

  #drawRobot(index) {
    const { scene, frame } = this.#picture;
    const { name } = scene.robots[index];
    const [pose, colour, radius] = [frame.poses[index], colourOf(this.#picture, index), this.#radius(index)];
    const [x, y, heading] = pose;
    if (frame.stale?.includes(name)) {
      this.#paint(disc(pose, radius), { stroke: scene.colours.muted, width: 2, dash: [3, 3] });
      return;
    }
    const out = frame.failed?.includes(name) || frame.captured?.includes(name);
    const toward = (angle, length) => [x + length * radius * Math.cos(angle), y + length * radius * Math.sin(angle)];
    if (heading !== null && !out) {
      const nose = [toward(heading, 1.8), toward(heading + 0.7, 0.95), toward(heading - 0.7, 0.95)];
      this.#paint(outline([nose]), { fill: colour });
    }
    const { steered } = this.#picture;
    if (steered && index === firstEvader(scene)) this.#paint(disc(pose, radius), { stroke: scene.colours.text, width: 5 });
    const alpha = steered && index > firstEvader(scene) ? 0.5 : 1;
    this.#paint(disc(pose, radius), { fill: colour, stroke: "white", width: 1, alpha });
    for (const angle of out ? [Math.PI / 4, -Math.PI / 4] : []) {
      this.#paint(line([toward(angle, 0.6), toward(angle, -0.6)]), { stroke: "white", width: 2 });
    }
    if (frame.captured?.includes(name)) this.#paint(disc(pose, 2 * radius), { stroke: colour, width: 2 });
  }

  #drawLabel(index) {
    const { frame, labels } = this.#picture;
    if (labels?.[index]) this.#write(labels[index], frame.poses[index], this.#radius(index) * this.scale + 12);
  }

  /** `lift` pixels above a point, or below it where there is no room. */
  #write(text, [x, y], lift) {
    const { scene } = this.#picture;
    const context = this.#context;
    const centre = context.getTransform().transformPoint({ x, y });
    if (centre.x < 0 || centre.y < 0 || centre.x > this.#canvas.width || centre.y > this.#canvas.height) return;
    context.save();
    context.setTransform(new DOMMatrix().scale(devicePixelRatio));
    Object.assign(context, { font: "600 12px system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
    Object.assign(context, { globalAlpha: 1, lineWidth: 4, strokeStyle: "#fffd", fillStyle: scene.colours.text });
    context.setLineDash([]);
    const half = context.measureText(text).width / 2 + 2;
    const across = Math.min(Math.max(centre.x / devicePixelRatio, half), this.#canvas.clientWidth - half);
    const down = centre.y / devicePixelRatio + (centre.y / devicePixelRatio < lift + 2 * MARGIN ? lift : -lift);
    context.strokeText(text, across, down);
    context.fillText(text, across, down);
    context.restore();
  }

  /** The whole map in a corner away from the evader, with the robots and the part that is in view. */
  #drawOverview(floor, solid, shown) {
    const { scene, frame } = this.#picture;
    const { bounds, centre } = this.#camera;
    const [[left, right], [bottom, top]] = bounds;
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    const scale = OVERVIEW * Math.min(width / (right - left), height / (top - bottom));
    const eye = frame?.poses[firstEvader(scene)];
    const eyeIsTopLeft = eye && Math.min((centre[0] - eye[0]) / width, (eye[1] - centre[1]) / height) * this.scale > 0.1;
    const down = eyeIsTopLeft ? height - MARGIN - (top - bottom) * scale : MARGIN;
    const corner = new DOMMatrix().scale(devicePixelRatio).translate(MARGIN, down);
    const pixel = this.scale / scale; // `paint` counts in the pixels of the large view
    const [halfWidth, halfHeight] = [width, height].map((length) => length / this.scale / 2);
    const inView = new Path2D();
    inView.rect(centre[0] - halfWidth, centre[1] - halfHeight, 2 * halfWidth, 2 * halfHeight);
    this.#context.save();
    this.#context.setTransform(corner.scale(scale, -scale).translate(-left, -top));
    this.#paint(floor, { stroke: scene.colours.text, width: 4 * pixel });
    this.#paint(floor, { fill: "white" });
    this.#paint(outline(solid), { fill: scene.colours.muted });
    for (const index of shown) this.#paint(disc(frame.poses[index], 3 / scale), { fill: colourOf(this.#picture, index) });
    this.#context.clip(floor);
    this.#paint(inView, { stroke: scene.colours.gate, width: 1.5 * pixel });
    this.#context.restore();
  }

  #radius(index) {
    const { robots } = this.#picture.scene;
    const [least, most] = SMALLEST_BODY.map((pixels) => pixels / this.scale);
    return Math.max(robots[index].radius, least, Math.min(0.3 * robots[0].reach, most));
  }
}

export const firstEvader = (scene) => scene.robots.findIndex((robot) => robot.sight);

/** In seconds. */
export const trailDuration = ({ robots }) => TRAIL / Math.max(...robots.filter((r) => r.reach).map((r) => r.speed));

/** "evader", "failed", a role, or "pursuer" where there is no plan to show. */
export function roleOf({ scene, frame, plan }, index) {
  const robot = scene.robots[index];
  if (frame?.failed?.includes(robot.name)) return "failed";
  return robot.sight ? "evader" : (plan?.roles[index] ?? "pursuer");
}

export function colourOf(picture, index) {
  const { colours } = picture.scene;
  return colours[roleOf(picture, index)] ?? colours.attacker;
}

/** The items of a list that explains the marks. */
export function legendItems({ colours }, senses = false) {
  const dots = ["evader", "attacker", "hider", "searcher"].map((role) => [role, "dot", colours[role]]);
  const others = [
    ["goal", "diamond", colours.muted],
    ["gate", "bar", colours.gate],
    ["capture graph", "patch", colours.graph],
    ["evader's view", "patch", colours.sight],
    ...(senses ? [["may be here", "patch", colours.whereabouts], ["not on the map", "dot", colours.unmapped]] : []),
  ];
  return [...dots, ...others].map(([text, shape, colour]) => element("li", {}, swatch(shape, colour), text));
}

export function swatch(shape, colour) {
  const made = element("i", { className: `swatch ${shape}` });
  made.style.color = colour;
  return made;
}
