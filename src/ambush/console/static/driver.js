// The driver's page.

import { firstEvader } from "./arena.js";
import { Controls } from "./controls.js";
import { byId, element, seconds, setText } from "./dom.js";
import { Link } from "./link.js";
import { LiveArena } from "./live.js";
import { showCommon, tellReply, whenChanged, wireStop } from "./page.js";

const SLOW_LINK = 130; // ms there and back, past which the deadman begins to drop out
const OVER = ["captured", "escaped"];

let player = remembered("sessionStorage"); // so a reload keeps the seat, and a new tab only offers the name
byId("name").value = remembered("localStorage");
const arena = new LiveArena(byId("arena"), { closeUp: true });
const link = new Link({
  path: "socket?drive",
  period: 33,
  input: () => ({ player, away: document.hidden, stick: mayDrive() ? controls.stick : null }),
  onChange: show,
  onReply: tellReply,
});
const controls = new Controls(
  byId("pad"),
  () => link.poll(),
  (button) => (button === "stop" ? link.request("stop") : goOn()),
);

const mayDrive = () => link.live && link.parts.seat.mine;
/** Only the Solo page is told of commands. */
const nextCommand = () => mayDrive() && link.parts.commands?.next;
const goOn = () => nextCommand() && link.request(nextCommand());

wireStop(link);
byId("start").onclick = goOn;
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.repeat && event.target === document.body) goOn();
});
byId("join").onsubmit = (event) => {
  event.preventDefault();
  become(byId("name").value.trim());
};
byId("leave").onclick = byId("another").onclick = () => become("");

function remembered(storage) {
  try {
    return window[storage].getItem("player") ?? "";
  } catch {
    return ""; // storage is turned off
  }
}

function become(name) {
  player = byId("name").value = name;
  document.activeElement.blur();
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem("player", name);
  } catch {
    // The name must then be typed again after a reload.
  }
}

function show() {
  controls.readButtons();
  if (!mayDrive()) controls.release();
  showCommon(link);
  const { scene, status, seat, frame, plan, best = [] } = link.parts;
  const live = link.live;
  const own = scene && firstEvader(scene);
  const labels = [];
  const alone = own === scene?.robots.length - 1;
  if (mayDrive() && !(alone && status.phase === "running")) labels[own] = "you";
  arena.show({ scene, frame: live ? frame : null, plan, limited: status?.view !== "global", labels, steered: true });
  byId("join").hidden = !live || !status.view || player !== "";
  byId("leave").hidden = player === "";
  byId("start").hidden = !nextCommand();
  byId("pad").classList.toggle("idle", !mayDrive());
  showEnding(player && seat?.ending);
  setText(byId("clock"), live && frame ? seconds(status.survived) : "\u2013");
  const [headline, advice] = live && (player || !status.view) && !seat.ending ? banner() : ["", ""];
  byId("banner").hidden = !(headline || advice);
  if (!live) return;

  setText(byId("headline"), headline);
  setText(byId("advice"), advice);
  setText(byId("start"), startLabel());
  setText(byId("limit"), `of ${scene.timeLimit} s`);
  const view = status.view === "global" ? "You see everything" : "You see only the lit floor";
  const about = frame ? [status.note, `${status.speedRatio}\u00d7 their speed`, view].filter(Boolean) : [];
  const slow = link.roundTrip > SLOW_LINK;
  setText(byId("about"), slow ? "The link is slow, so steering may cut out." : about.join(" \u00b7 "));
  whenChanged("best", [best, seat.you], () => byId("best").replaceChildren(...best.map(bestTime)));
}

function startLabel() {
  const { phase } = link.parts.status;
  if (nextCommand() === "home") return "Drive home";
  return OVER.includes(phase) ? "Play again" : phase === "paused" ? "Go on" : "Start";
}

/** The banner's headline and advice. Both are empty while the driver runs. */
function banner() {
  const { scene, status, seat, frame, commands } = link.parts;
  if (!status.view) return ["", "This launch takes no driver from the console. It needs evader:=joystick joy:=console."];
  if (status.phase === "offline") return ["No mission", "The mission cannot be heard."];
  if (seat.elsewhere) return ["", `${seat.you} is here on another page. Close that one, or leave and give another name.`];
  if (!seat.mine) {
    const turn = seat.ahead ? `You are number ${seat.ahead + 1} in the queue.` : "You are next.";
    return ["", seat.player && seat.player !== seat.you ? `${seat.player} is driving. ${turn}` : ""];
  }
  if (status.phase === "homing") return ["", "The robots are driving back to their starts."];
  const caught = frame.captured?.includes(scene.robots[firstEvader(scene)].name);
  const blocked = commands && !commands.next && status.phase !== "running" ? commands.refusals.start : "";
  const next = commands ? blocked : "The operator starts the round.";
  if ((caught || OVER.includes(status.phase)) && status.player !== seat.you) return ["Your turn", next];
  if (caught) return [`Captured after ${seconds(status.survived)}`, next];
  const banners = {
    loading: ["", "Preparing the map. The very first time, this can take a minute."],
    waiting: ["Your turn", next],
    countdown: [String(status.countdown), ""],
    paused: ["Paused", next],
    escaped: ["You escaped!", next],
  };
  return banners[status.phase] ?? ["", ""];
}

/** It stays when the game has ended, so that the last player still gets their thanks. */
function showEnding(ending) {
  byId("ending").hidden = !ending;
  if (!ending) return;
  const { rounds, escapes, last } = ending;
  const outcome = last.outcome === "escaped" ? "you escaped" : `you were captured after ${seconds(last.time)}`;
  setText(byId("summary"), `In the last round ${outcome}. In all, you escaped in ${escapes} of ${rounds}.`);
}

function bestTime([name, time]) {
  const cells = [element("span", {}, name), element("b", {}, seconds(time))];
  return element("li", { className: name === link.parts.seat.you ? "own" : "" }, ...cells);
}
