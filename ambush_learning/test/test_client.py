"""The planner's calls to an inference service that the test runs."""

import threading
import time

import numpy as np
import pytest
from rclpy.executors import SingleThreadedExecutor

from ambush_learning.ros.client import RemoteOracle
from ambush_learning.ros.conversions import SERVICE
from ambush_msgs.srv import Infer
from ambush_planner.node import AmbushNode
from ambush_testing.in_process import alone

STALL = -1.0  # as an input: the service is to answer late


def echo(request, response):
    if request.inputs[0].data[0] == STALL:
        time.sleep(1.5)
    response.output = request.inputs[0]
    return response


@pytest.fixture
def ask():
    with alone("inference_patience:=1.0"):
        planner, server, executor = AmbushNode("planner"), AmbushNode("inference"), SingleThreadedExecutor()
        planner.warnings, planner.figures = {}, {}
        server.create_service(Infer, SERVICE, echo)
        executor.add_node(server)
        thread = threading.Thread(target=executor.spin)
        thread.start()
        oracle = RemoteOracle(planner)
        oracle.wait_while_it_loads()

        def rank(value):
            return oracle.rank(np.array([value]), np.zeros(1), np.zeros(1))

        rank.oracle, rank.warnings, rank.figures = oracle, planner.warnings, planner.figures
        yield rank
        executor.shutdown()
        thread.join()


def test_calls_leave_no_tasks_behind_to_slow_the_next(ask):
    answered = [answer == k for k in range(100) if (answer := ask(k)) is not None]
    assert answered
    assert all(answered)
    assert len(ask.oracle._executor._tasks) < 5


def test_a_late_answer_is_given_up_and_is_not_taken_for_the_next(ask):
    assert ask(STALL) is None
    assert "does not answer in time" in ask.warnings["nare"]
    assert ask.figures == {"inference_wanted": 1, "inference_answered": 0}
    deadline = time.monotonic() + 30
    while (answer := ask(7)) is None and time.monotonic() < deadline:
        time.sleep(0.1)
    assert answer == 7
    assert not ask.warnings
    assert ask.figures["inference_answered"] == 1
