"""The web console's part of a launch."""

from collections.abc import Iterator, Sequence

from ambush.console.access import DEFAULT_HOST, DEFAULT_PORT, check_url, listen
from ambush.scenario import InputError
from ambush_bringup.launcher.description import BOOLEAN, Argument, Node, Options, Process, flag, launch_file, number

ARGUMENTS = (
    Argument("console", "false", "Serve the web console, and print its links; joy:=console implies it", BOOLEAN),
    Argument("console_host", DEFAULT_HOST, "The address that the console listens on; 0.0.0.0 lets phones in"),
    Argument("console_port", str(DEFAULT_PORT), "The console's port; 0 takes any that is free"),
    Argument("console_url", "", "The address that browsers use, if a proxy stands in front of the console"),
    Argument("driver_view", "evader", "What the console shows a person who drives the evader", ("evader", "global")),
)
_PACKAGES = ("ambush_bringup", "ambush_learning", "ambush_planner", "ambush_sim")  # whose nodes publish diagnostics


def nodes(options: Options, others: Sequence[Process]) -> Iterator[Node]:
    """`others` are the rest of the launch, whose nodes the console watches."""
    steers = options["joy"] == "console"
    if steers and options["evader"] != "joystick":
        raise InputError("joy: console needs evader:=joystick")
    if steers or flag(options, "console"):
        host, port, url = options["console_host"], number(options, "console_port", int), options["console_url"]
        check_url("console_url", url)
        listen(host, port).close()  # a port in use is refused before anything starts
        driving = {"publish_joy": steers, "view": options["driver_view"], "joy_mapping": options["joy_mapping"]}
        ours = (other for other in others if isinstance(other, Node) and other.package in _PACKAGES)
        watched = [node.name for node in ours if node.executable != "headless_stage"]  # which has no diagnostics
        serving = {"host": host, "port": port, "url": url, "access_file": launch_file("access.json", "")}
        watching = {"nodes": watched, "respawn": flag(options, "respawn")}
        yield Node("ambush_bringup", "console", "console", {**serving, **driving, **watching})
