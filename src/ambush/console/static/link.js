// A page's link to the server. session.py describes the exchange.

const PROTOCOL = "ambush.v1";
const STALE = 500; // ms after which the picture no longer counts as live
const DEAD = 3000; // ms without an answer after which the socket is replaced
const RETRY = 1000; // ms
const MAX_UNANSWERED = 8;
const BAD_TOKEN = 4401;
const ENDED = 4410;
const CLOSINGS = {
  4400: "The server did not understand this page. Reload it.",
  [BAD_TOKEN]: "This link is not valid, or no longer. Ask the operator for the current one.",
  4429: "This page sent too much. Trying again.",
  4503: "Too many pages are open with this link. Close one.",
};

/** The token leaves the address bar, where a screenshot or a projector would give it away. */
function takeToken() {
  let token = location.hash.slice(1);
  try {
    token ||= sessionStorage.getItem(location.pathname) ?? "";
    sessionStorage.setItem(location.pathname, token);
    history.replaceState(null, "", location.pathname);
  } catch {
    // With storage turned off the token must stay, or a reload would lose it.
  }
  addEventListener("hashchange", () => location.reload());
  return /^[\w-]{1,100}$/.test(token) ? token : "none";
}

export class Link {
  token = takeToken();
  /** The newest of each part that the server sends. */
  parts = {};
  /** Of the last answer, in ms. */
  roundTrip = 0;

  #options;
  #socket = null;
  #closedWith = null;
  #openedAt = -Infinity;
  #heardAt = -Infinity;
  #echo = -Infinity; // when the page asked for the picture that it has
  #seen = null;
  #stopAgainAt = Infinity; // after a refusal
  #unanswered = 0;
  #requested = new Map(); // when each request that awaits its reply was sent

  /**
   * `period` is the ms between polls, and `input` gives the fields to add to each.
   * `onChange` is called after every answer and every poll, and `onReply` with a request and its refusal or null.
   */
  constructor(options) {
    this.#options = options;
    setInterval(() => this.#tick(), options.period);
    document.addEventListener("visibilitychange", () => {
      this.#echo = -Infinity; // this clock may stand still while a phone sleeps
      this.poll(); // a hidden page's last word
      options.onChange();
    });
  }

  /** Whether the picture is certain to be recent. */
  get live() {
    return !document.hidden && performance.now() - this.#echo < STALE;
  }

  /** A title and a sentence on why the page is not live. */
  get trouble() {
    if (this.#closedWith === ENDED) return ["Ended", "The launch has ended, and nothing moves. A new one prints new links."];
    if (this.#closedWith in CLOSINGS) return ["No access", CLOSINGS[this.#closedWith]];
    if (!this.parts.scene && performance.now() < DEAD) return ["Connecting", ""];
    const cause = this.#closedWith ? "The console has stopped, or cannot be reached." : "The network has gone silent.";
    return ["Link lost", `${cause} This page cannot see or stop the robots. Trying again.`];
  }

  /** Whether a stop has gone unconfirmed for too long. */
  get stopUnconfirmed() {
    return this.#closedWith !== ENDED && performance.now() - this.#requested.get("stop") > STALE;
  }

  /** Only a stop is kept, and sent again until the mission has confirmed it. */
  request(name) {
    if (!this.live && name !== "stop") return this.#options.onReply(name, "there is no link");
    this.#requested.set(name, performance.now());
    this.poll({ request: name });
  }

  poll(extra = {}) {
    if (this.#socket?.readyState !== WebSocket.OPEN) return;
    this.#unanswered += 1;
    const input = this.#options.input?.();
    this.#socket.send(JSON.stringify({ clock: performance.now(), seen: this.#seen, ...input, ...extra }));
  }

  #tick() {
    if (document.hidden) return;
    const now = performance.now();
    const dead = this.#socket && now - Math.max(this.#heardAt, this.#openedAt) > DEAD;
    const retry = !this.#socket && this.#closedWith !== BAD_TOKEN && now - this.#openedAt > RETRY;
    if (dead || retry) this.#connect();
    else if (now > this.#stopAgainAt) {
      this.#stopAgainAt = Infinity;
      this.poll({ request: "stop" });
    } else if (this.#unanswered < MAX_UNANSWERED) this.poll();
    this.#options.onChange();
  }

  #connect() {
    this.#socket?.close();
    const url = new URL(this.#options.path, location.href.replace(/^http/, "ws"));
    const socket = new WebSocket(url, [PROTOCOL, this.token]);
    [this.#socket, this.#openedAt, this.#seen, this.#unanswered] = [socket, performance.now(), null, 0];
    const ifCurrent = (handle) => (event) => socket === this.#socket && handle(event);
    socket.onopen = ifCurrent(() => this.poll(this.#requested.has("stop") ? { request: "stop" } : {}));
    socket.onmessage = ifCurrent(({ data }) => this.#receive(JSON.parse(data)));
    socket.onclose = ifCurrent(({ code }) => {
      [this.#socket, this.#echo] = [null, -Infinity];
      if (this.#closedWith !== ENDED || code in CLOSINGS) this.#closedWith = code;
      this.#options.onChange();
    });
  }

  #receive({ clock, echo, ...parts }) {
    this.#heardAt = performance.now();
    [this.#seen, this.#echo, this.#closedWith, this.roundTrip] = [clock, echo, null, this.#heardAt - echo];
    this.#unanswered -= 1;
    Object.assign(this.parts, parts);
    for (const [name, { to, refusal }] of Object.entries(parts.replies ?? {})) {
      if (!(to >= this.#requested.get(name))) continue;
      if (name === "stop") this.#stopAgainAt = refusal ? this.#heardAt + RETRY : Infinity;
      if (name === "stop" && refusal) continue;
      this.#requested.delete(name);
      this.#options.onReply(name, refusal);
    }
    this.#options.onChange();
  }
}
