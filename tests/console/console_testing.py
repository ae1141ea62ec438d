"""What the console's tests and benchmarks share. All of its traffic stays on loopback."""

import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

PATIENCE = 120  # s: only a failure waits this long
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
DESKTOP = {"viewport": {"width": 900, "height": 600}}
PHONE = {"viewport": {"width": 390, "height": 720}, "has_touch": True, "is_mobile": True}
SMALL_PHONE = PHONE | {"viewport": {"width": 360, "height": 600}}
SLOW_CLOCK = "{ const now = performance.now.bind(performance); performance.now = () => now() / 20; }"
CENTRE_OF_COLOUR = """(canvas, [colour, skipped]) => {
  const {data, width} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const found = [];
  for (let k = 4 * skipped * width; k < data.length; k += 4) {
    if (colour.every((c, n) => data[k + n] === c)) found.push(k / 4);
  }
  const mean = (part) => found.reduce((sum, k) => sum + part(k), 0) / found.length;
  return found.length ? [mean((k) => k % width), mean((k) => Math.floor(k / width))] : null;
}"""


def wait_for(condition, timeout=PATIENCE, period=0.005):
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(period)
    return value


class Browser:
    """Headless Chromium. `errors` collects what any page throws, or is refused by its security policy."""

    def __init__(self):
        expect.set_options(timeout=1000 * PATIENCE)
        self._playwright = sync_playwright().start()
        self._browser = self._playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])
        self.errors, self.requests, self._contexts = [], [], {}

    def open(self, url, device=DESKTOP, script=None, patient=True):
        """A `patient` page has a slow clock, so that it does not take a busy computer for a lost link."""
        if str(device) not in self._contexts:  # a context takes far longer to make than a page
            self._contexts[str(device)] = self._browser.new_context(**device)
        page = self._contexts[str(device)].new_page()
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: "Security Policy" in line.text and self.errors.append(line.text))
        page.on("request", lambda request: self.requests.append(request.url))
        page.add_init_script(SLOW_CLOCK * patient + (script or ""))
        page.goto(url)
        return page

    def queue(self, url, name, **options):
        """A driver's page that has given its name."""
        page = self.open(url, **options)
        page.locator("#name").evaluate("(field, name) => { field.value = name; field.form.requestSubmit(); }", name)
        return page

    def join(self, url, name="Ada", **options):
        """A driver's page that is live and has the seat."""
        page = self.queue(url, name, **options)
        expect(page.locator("#pad")).not_to_have_class("idle")
        return page

    def close_pages(self):
        for context in self._browser.contexts:
            for page in context.pages:
                page.close()

    def close(self):
        self._browser.close()
        self._playwright.stop()


def drawn_at(page, colour, canvas="#arena", below=0):
    """The middle, in pixels, of all that has this colour under the first `below` rows; None if nothing has."""
    return page.locator(canvas).evaluate(CENTRE_OF_COLOUR, [list(bytes.fromhex(colour[1:])), below])


def set_hidden(page, hidden):
    """Playwright keeps every page visible and in focus, so the event is made by hand."""
    page.evaluate(
        """(value) => {
          Object.defineProperty(document, "hidden", {value, configurable: true});
          document.dispatchEvent(new Event("visibilitychange"));
        }""",
        hidden,
    )


def press_until(page, button, condition):
    """Press a button whenever it is on, until the condition holds. A computer that stalls drops presses, and pauses."""

    def done():
        if condition():
            return True
        page.locator(button).evaluate("(button) => button.checkVisibility() && button.click()")
        pressed = time.monotonic()
        wait_for(lambda: condition() or time.monotonic() > pressed + 1, period=0.05)
        return False

    wait_for(done)


def drag(page, right, up):
    """Put a finger on the driver's pad, move it by so many pixels, and keep it there. Returns what lifts it."""
    pad, screen = page.locator("#pad").bounding_box(), page.context.new_cdp_session(page)
    x, y = pad["x"] + pad["width"] / 2, pad["y"] + pad["height"] / 2
    for kind, point in (("touchStart", {"x": x, "y": y}), ("touchMove", {"x": x + right, "y": y - up})):
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    return lambda: screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def links_in(text):
    """The links that the console has printed, by their first word."""
    return dict(re.findall(r"(Operator|Driver|Solo) +(http\S+)", text))


@contextmanager
def play(*arguments):
    """`ambush play --web` as a process, with its `links`. Ctrl-C ends it, and leaves the rest of its `output`."""
    command = [sys.executable, "-m", "ambush.cli", "play", "--web", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as process:
        try:
            process.output = ""
            while "Only this computer" not in process.output and (line := process.stdout.readline()):
                process.output += line
            process.links = links_in(process.output)
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGINT)
            process.output += process.stdout.read()


class Relay:
    """A network between a page and the server. While a direction is stalled, its bytes wait, as they do in TCP."""

    def __init__(self, link):
        self._target = ("127.0.0.1", urlsplit(link).port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.link = link.replace(f":{self._target[1]}/", f":{self._listener.getsockname()[1]}/")
        self.stalled = set()  # of "up", to the server, and "down"
        self._closing = False
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def close(self):
        self._closing = True
        self._thread.join()

    def _run(self):
        routes = {}
        while not self._closing:
            flowing = [source for source, (_, direction) in routes.items() if direction not in self.stalled]
            for source in select.select([self._listener, *flowing], [], [], 0.01)[0]:
                if source is self._listener:
                    page, server = source.accept()[0], socket.create_connection(self._target)
                    routes |= {page: (server, "up"), server: (page, "down")}
                    for end in (page, server):
                        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                elif source in routes and not self._pass_on(source, routes[source][0]):
                    for end in (source, routes[source][0]):
                        del routes[end]
                        end.close()
        for end in (self._listener, *routes):
            end.close()

    @staticmethod
    def _pass_on(source, sink):
        with suppress(OSError):
            sink.sendall(data := source.recv(1 << 16))
            return bool(data)
        return False
