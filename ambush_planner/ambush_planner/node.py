"""The base of every AMBUSH node: parameters, the scenario, timers, diagnostics and an orderly end."""

import gc
import inspect
import os
import signal
import sys
import time
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import Header

from ambush.scenario import InputError, Scenario, suggest
from ambush_planner.settings import RATE, TIMEOUT, mission_scenario
from ambush_planner.steady_time import SteadyTime
from ambush_planner.transport import udp_only, whole_graph

T = TypeVar("T")
OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
FRAME = "map"
ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
LINGER = 0.3  # s between a node's last message and its leaving the graph
START_UP_QUIET = 5.0  # s that a warning must last to be logged, while a node still waits for the others to come up


class AmbushNode(Node):
    """Publishes /diagnostics. Give it to `run_node`."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.exit_code: int | None = None  # set it to end the process
        self._steady_clock = Clock(clock_type=ClockType.STEADY_TIME)
        self.simulated: bool = self.get_parameter("use_sim_time").value
        self._steady = SteadyTime(time.monotonic())
        self._health = self._logged = (OK, "starting")
        self._starting, self._changed_at = True, 0.0
        self._figures: dict[str, object] = {}
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._diagnosed_at = 0.0
        self.every(0.25, self._repeat_diagnostics)  # also wakes an idle node, so that it notices a signal

    def parameter(self, name: str, default: T, description: str, choices: Sequence[str] = ()) -> T:
        """Declare a read-only parameter and return its value, which has the default's type."""
        if not self.has_parameter(name):
            descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
            self.declare_parameter(name, default, descriptor)
        value: Any = self.get_parameter(name).value
        if type(default) is float and type(value) is int:
            value = float(value)
        if type(value) is not type(default):
            raise InputError(f"parameter {name}: should be of type {type(default).__name__} (found {value!r})")
        if choices and value not in choices:
            raise InputError(f"parameter {name}: {value!r} is unknown; {suggest(str(value), choices)}")
        return value

    def positive(self, name: str, default: float, description: str) -> float:
        value = self.parameter(name, default, description)
        if not 0 < value < float("inf"):
            raise InputError(f"parameter {name}: should be a positive number (found {value})")
        return value

    @cached_property
    def scenario(self) -> Scenario:
        return mission_scenario(
            self.parameter("scenario", "", "A scenario file, or a bundled scene's name"),
            self.parameter("map", "", "A Nav2 map that replaces the scenario's workspace"),
            self.parameter("model", "scenario", "A robot model that replaces every robot's own"),
        )

    @cached_property
    def seed(self) -> int:
        return self.parameter("seed", 0, "The seed of all that is random")

    @cached_property
    def undriven(self) -> list[str]:
        return self.parameter("undriven", list[str](), "Tracked evaders that have no driver, and no <robot>/pose")

    @cached_property
    def timeout(self) -> float:
        return self.positive("timeout", TIMEOUT, "Seconds after which a pose, a plan, a status or a command is stale")

    @cached_property
    def period(self) -> float:
        return 1 / self.positive("rate", RATE, "Ticks a second")

    def every(self, period: float, callback: Callable[[], None]) -> None:
        """A timer on the wall clock."""
        self.create_timer(period, callback, clock=self._steady_clock)

    def each_tick(self, callback: Callable[[], None]) -> None:
        """A timer of `period` in `steady` time: it follows /clock, yet safety checks go on when that stops."""
        if not self.simulated:
            self.every(self.period, callback)
            return

        def if_stalled() -> None:
            self.steady()
            if self._steady.stalled(time.monotonic()):
                callback()

        self.create_timer(self.period, callback)
        self.every(2 * self.period, if_stalled)

    def steady(self) -> float:
        """Seconds from an arbitrary origin, for ages and time-outs. See `SteadyTime`."""
        return self._steady.read(self.now(), time.monotonic()) if self.simulated else time.monotonic()

    def now(self) -> float:
        """ROS time, in seconds."""
        return self.get_clock().now().nanoseconds * 1e-9

    def header(self) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=FRAME)

    def report(self, level: bytes, message: str, **figures: object) -> None:
        """Set the node's diagnostics. A new message is logged and published at once, so keep numbers in `figures`."""
        self._figures = figures
        if (level, message) == self._health:
            return
        self._health, self._changed_at = (level, message), time.monotonic()
        self._starting = self._starting and level == WARN
        if not self._starting:
            self._log_health()
        self._publish_diagnostics()

    def check_parameter_names(self) -> None:
        """Refuse a parameter that the launch's `params_file` gave to this node alone, and that it does not have."""
        for name in self.parameter("from_params_file", list[str](), "Parameters that this node must have"):
            if not self.has_parameter(name):
                known = self.get_parameters_by_prefix("")
                raise InputError(f"params_file: {self.get_name()}: {name}: unknown parameter; {suggest(name, known)}")

    def close(self) -> None:
        """The node's last act, however it ends, while it can still publish."""

    def _log_health(self) -> None:
        level, message = self._logged = self._health
        # rclpy ties a severity to each line that logs.
        if level == OK:
            self.get_logger().info(message)
        elif level == WARN:
            self.get_logger().warning(message)
        else:
            self.get_logger().error(message)

    def _repeat_diagnostics(self) -> None:
        if self._health != self._logged and time.monotonic() - self._changed_at > START_UP_QUIET:
            self._log_health()
        if time.monotonic() - self._diagnosed_at > 0.9:
            self._publish_diagnostics()

    def _publish_diagnostics(self) -> None:
        level, message = self._health
        values = [KeyValue(key=key, value=str(value)) for key, value in self._figures.items()]
        name = self.get_fully_qualified_name()
        status = DiagnosticStatus(level=level, name=name, message=message, hardware_id="ambush", values=values)
        self._diagnostics.publish(DiagnosticArray(header=self.header(), status=[status]))
        self._diagnosed_at = time.monotonic()


def run_node(make_node: Callable[[], AmbushNode], arguments: list[str] | None = None) -> int:
    """Spin a node until a signal comes or it sets its exit code. Bad input exits 2."""
    os.environ.update(udp_only(rclpy.get_rmw_implementation_identifier(), os.environ) | whole_graph(os.environ))
    # rclpy's own handlers would close the context before the node could send its last command.
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
        node.check_parameter_names()
        return _spin(node)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    finally:
        rclpy.try_shutdown()


def _spin(node: AmbushNode) -> int:
    signals: list[int] = []
    for number in ENDING_SIGNALS:
        signal.signal(number, lambda number, _frame: signals.append(number))
    # Left to rclpy's first log call, this indexing of all loaded modules would stall a tick for about a time-out.
    inspect.getmodule(inspect.currentframe())
    gc.freeze()  # or a full collection would walk all of numba and delay a tick
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while not signals and node.exit_code is None:
            executor.spin_once()
    finally:
        for number in ENDING_SIGNALS:  # ros2 launch repeats Ctrl-C, which would kill an interpreter that is exiting
            signal.signal(number, signal.SIG_IGN)
        node.close()
        # A listener drops what it has yet to read from a node that has left, and best-effort ones acknowledge nothing.
        time.sleep(LINGER)
        executor.shutdown()
        node.destroy_node()
    return node.exit_code or 0
