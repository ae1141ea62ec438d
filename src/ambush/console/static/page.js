// What the operator's page and the driver's have in common: the phase, the Stop, and messages.

import { byId, capitalised, setText } from "./dom.js";

const MESSAGE_LIFE = 6000; // ms
const PHASES = { offline: "No mission", loading: "Preparing", countdown: "Get ready", homing: "Driving home" };

let message = { text: "", until: 0 };
const shownValues = new Map();

// A phone that dozes off has no Stop. Browsers allow this only on localhost and over HTTPS, and Safari only on a tap.
let wakeLock = null;
async function stayAwake() {
  if (!wakeLock || wakeLock.released) wakeLock = await navigator.wakeLock?.request("screen").catch(() => null);
}
stayAwake();
for (const type of ["visibilitychange", "pointerup", "keydown"]) document.addEventListener(type, stayAwake);

// A button that kept the focus after a click would be pressed again by Enter.
document.addEventListener("click", (event) => event.detail && event.target.closest("button")?.blur());

export function tell(text) {
  message = { text, until: performance.now() + MESSAGE_LIFE };
}

export function tellReply(request, refusal) {
  tell(refusal ? `${capitalised(request)} failed: ${refusal}.` : "");
}

/** Stop acts on the press, and from a second finger too. Space is Stop, whichever button has the focus. */
export function wireStop(link) {
  const stop = () => link.request("stop");
  byId("stop").addEventListener("pointerdown", stop);
  byId("stop").addEventListener("click", (event) => event.detail || stop());
  for (const type of ["keydown", "keyup"]) {
    addEventListener(type, (event) => {
      if (event.code !== "Space" || event.target.type === "text") return;
      event.preventDefault();
      if (type === "keydown" && !event.repeat) stop();
    });
  }
}

export function showCommon(link) {
  const { scene, status } = link.parts;
  const [title, advice] = link.trouble;
  const phase = link.live ? status.phase : "lost";
  if (document.body.dataset.phase !== phase) document.body.dataset.phase = phase;
  setText(byId("phase"), link.live ? (PHASES[phase] ?? capitalised(phase)) : title);
  setText(byId("title"), scene?.title ?? "");
  byId("lost").hidden = link.live;
  setText(byId("lost-title"), title);
  setText(byId("lost-advice"), advice);
  const recent = performance.now() < message.until ? message.text : "";
  const unconfirmed = `The stop is not confirmed.${status?.hardware ? " Use the hardware stop." : ""}`;
  setText(byId("message"), link.stopUnconfirmed ? unconfirmed : recent);
}

/** Calls `show` only when one of `values` differs from the last call's under this key. */
export function whenChanged(key, values, show) {
  const before = shownValues.get(key);
  shownValues.set(key, values);
  if (!before || values.some((value, k) => value !== before[k])) show();
}
