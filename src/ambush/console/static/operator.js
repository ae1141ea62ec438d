// The operator's page.

import { colourOf, legendItems, roleOf, swatch } from "./arena.js";
import { byId, capitalised, element, seconds, setText } from "./dom.js";
import { Link } from "./link.js";
import { LiveArena } from "./live.js";
import { showCommon, tell, tellReply, whenChanged, wireStop } from "./page.js";
import { Player } from "./player.js";

const MOVING = ["countdown", "running", "homing"];
const VIEWS = { evader: "limited view", global: "global view" };
const ABANDONING = { home: "Home", reset: "Reset", next: "pass the seat on" }; // requests that end a round under way

const arena = new LiveArena(byId("arena"), { closeUp: false });
const link = new Link({ path: "socket", period: 50, onChange: show, onReply: tellReply });
let player = null; // of the open replay
let unconfirmed = null; // a request that waits for the operator's word

wireStop(link);
for (const name of ["start", "home", "reset", "next", "dismiss"]) byId(name).onclick = () => ask(name);
byId("abandon").onclick = () => {
  if (unconfirmed) link.request(unconfirmed);
  unconfirmed = null;
};
byId("keep").onclick = () => (unconfirmed = null);
byId("close").onclick = closeReplay;

/** The question is part of the page, since a browser's own would block Stop. */
function ask(name) {
  unconfirmed = name in ABANDONING && link.parts.commands.underWay ? name : null;
  if (!unconfirmed) link.request(name);
}

function show() {
  if (link.parts.role === "driver") return location.replace(`drive#${link.token}`); // it was sent only a driver's view
  showCommon(link);
  const { scene, status, frame, plan, problems, health, rounds, results, invitation } = link.parts;
  const live = link.live;
  const moving = MOVING.includes(status?.phase);
  const labels = scene?.robots.map(({ name }) => (frame.stale?.includes(name) ? `${name} lost` : name));
  const { tracks, unmapped, whereabouts } = link.parts;
  arena.show({ scene, frame: live ? frame : null, plan, labels, tracks, unmapped, whereabouts });
  if (moving && player) closeReplay();
  byId("replay").hidden = !player || !live;
  byId("cards").hidden = !live;
  showCommands();
  setText(byId("clock"), live ? seconds(frame.t) : "\u2013");
  byId("state").hidden = !live || !(status.reason || problems.length);
  if (!live) return;

  setText(byId("limit"), `of ${scene.timeLimit} s`);
  setText(byId("reason"), status.reason);
  setText(byId("note"), status.note);
  setText(byId("table"), results.table ?? (status.phase === "offline" ? "" : "not kept, without --out DIR"));
  showSeat();
  const missing = (index) => (tracks && scene.robots[index].sight ? "not seen" : "not on the field");
  const roles = scene.robots.map((_, index) => (frame.poses[index] ? roleOf(link.parts, index) : missing(index)));
  whenChanged("scene", [scene], () => byId("legend").replaceChildren(...legendItems(scene, !!tracks)));
  whenChanged("problems", [problems], () => byId("problems").replaceChildren(...problems.map(problemItem)));
  whenChanged("robots", [scene, health, roles.join()], () => showRobots(roles));
  whenChanged("rounds", [rounds, moving], () => {
    byId("rounds").replaceChildren(...rounds.map((round) => roundItem(round, moving)).reverse());
  });
  whenChanged("invitation", [invitation], () => {
    [byId("code").src, byId("invitation").href] = [invitation.code, invitation.link];
    byId("local-only").hidden = !invitation.localOnly;
  });
}

/** A button is on when the mission would obey it, and green when it leads on to a running round. */
function showCommands() {
  const { commands, status, problems } = link.parts;
  if (!commands) return;
  for (const name of ["start", "home", "reset"]) {
    const refusal = commands.refusals[name];
    Object.assign(byId(name), { hidden: refusal === undefined, disabled: !link.live || !!refusal, title: refusal ?? "" });
    byId(name).classList.toggle("next", link.live && commands.next === name);
  }
  const explained = !link.live || problems.length || MOVING.includes(status.phase);
  setText(byId("why-not"), explained ? "" : commands.refusals.start);
  if (!commands.underWay) unconfirmed = null;
  byId("confirm").hidden = !unconfirmed;
  if (unconfirmed) setText(byId("abandon"), `Abandon it, and ${ABANDONING[unconfirmed]}`);
}

function showSeat() {
  const { status, seat, results } = link.parts;
  const list = (title, names) => (names.length ? `${title}: ${names.join(", ")}` : "");
  byId("driver").hidden = !status.view;
  setText(byId("seat"), seat.player ? `${seat.player} is ${seat.away ? "away" : "driving"}` : "The seat is free");
  setText(byId("waiting"), list("Waiting", seat.waiting));
  setText(byId("finished"), list("Finished", results.finished));
  byId("queue").hidden = !seat.waiting.length;
}

function problemItem([cause, remedy]) {
  return element("li", {}, element("b", {}, cause), remedy && element("span", {}, remedy));
}

function showRobots(roles) {
  const { scene, health } = link.parts;
  const checks = Object.keys(health[0] ?? {});
  const rows = scene.robots.map(({ name }, index) => {
    const cells = checks.map((check) => {
      const [passed, text] = health[index][check];
      return element("td", { className: { true: "passed", false: "failed", null: "" }[passed] }, text);
    });
    const heading = element("th", { scope: "row" }, swatch("dot", colourOf(link.parts, index)), name);
    return element("tr", {}, heading, element("td", {}, roles[index]), ...cells);
  });
  const headings = ["robot", "role", ...checks].map((text) => element("th", { scope: "col" }, capitalised(text)));
  byId("robots").replaceChildren(element("tr", {}, ...headings), ...rows);
}

function roundItem({ number, outcome, time, player, view, speedRatio, replay }, moving) {
  const result = element("b", {}, `${capitalised(outcome)} after ${seconds(time)}`);
  const about = player && element("span", {}, `${player} \u00b7 ${speedRatio}\u00d7 \u00b7 ${VIEWS[view]}`);
  const options = { className: "small", ariaLabel: `Replay round ${number}`, disabled: moving };
  options.onclick = () => openReplay(number);
  const button = replay && element("button", options, "Replay");
  return element("li", {}, element("i", {}, String(number)), element("div", {}, result, about), button);
}

/** It plays within this page, so that Stop stays at hand, and gives way to robots that move and to a lost link. */
async function openReplay(number) {
  try {
    const response = await fetch(`rounds/${number}`, { headers: { Authorization: `Bearer ${link.token}` } });
    const page = await response.text();
    if (!response.ok) throw new Error(page);
    closeReplay();
    byId("replay").hidden = false;
    setText(byId("replay-title"), `Replay of round ${number}, not live`);
    byId("save").href = URL.createObjectURL(new Blob([page], { type: "text/html" }));
    byId("save").download = `round-${number}.html`;
    player = new Player(byId("player"), JSON.parse(page.match(/<script id="data"[^>]*>([^<]*)/)[1]));
    player.play();
    byId("replay").scrollIntoView({ block: "end" });
  } catch (error) {
    tell(`No replay: ${error.message}`);
  }
}

function closeReplay() {
  player?.pause();
  player = null;
  URL.revokeObjectURL(byId("save").href);
  byId("replay").hidden = true;
}
