"""What only a real process shows: signals and thread pools."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from ambush.cli.options import folder_name

# `ambush check` with its handler replaced by the body of a test.
PROGRAM = """
import os, sys, time
from ambush import cli

def handle(args):
{body}

def parser(original=cli._parser):
    from ambush.cli.commands import check
    check.handle = handle
    return original()

cli._parser = parser
sys.exit(cli.main(["check"]))
"""
# The signal waits until Python next runs, which is inside numba, as the kernel returns its arrays.
IN_A_KERNEL = """
    import ctypes, numba, numpy
    kill = ctypes.CDLL(None).kill
    kill.argtypes = [ctypes.c_int] * 2
    _, first, second = numba.njit(lambda pid: (kill(pid, {number}), numpy.zeros(1), numpy.zeros(1)))(os.getpid())
    time.sleep(20 + first[0] + second[0])
"""
IN_A_FINALISER = """
    type("Doomed", (), dict(__del__=lambda self: (os.kill(os.getpid(), {number}), time.sleep(1))))()
    time.sleep(20)
"""
# On a busy computer, the repeated signal comes before the code that asked for it has returned.
IN_A_SLOW_RETRY = """
    from ambush.cli import signals
    send_later = signals._send_later
    def slowly(number):
        signals._send_later = send_later
        send_later(number), time.sleep(0.2)
    signals._send_later = slowly"""
REPLACED = """
    try:
        os.kill(os.getpid(), {number}), time.sleep(20)
    except BaseException as error:
        raise SystemError from error
"""


def command(body, **keys):
    def default_signals():  # a test run in the background inherits an ignored SIGINT
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    program = PROGRAM.format(body=body)
    return subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, preexec_fn=default_signals, **keys
    )


@pytest.mark.parametrize(
    "body", [IN_A_KERNEL, IN_A_SLOW_RETRY + IN_A_FINALISER, REPLACED], ids=["kernel", "finaliser", "replaced"]
)
@pytest.mark.parametrize(
    ("number", "status", "errors"), [(signal.SIGINT, 130, "ambush: interrupted\n"), (signal.SIGTERM, 143, "")]
)
def test_a_signal_ends_a_command_quietly_wherever_it_arrives(body, number, status, errors):
    done = command(body.format(number=int(number)))
    assert (done.returncode, done.stderr) == (status, errors)


@pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="counts threads in /proc")
def test_a_command_starts_no_blas_threads():
    body = "    import scipy.linalg; print(len(os.listdir('/proc/self/task'))); return 0"
    environment = {key: value for key, value in os.environ.items() if not key.endswith("_NUM_THREADS")}
    assert command(body, env=environment).stdout == "1\n"


@pytest.mark.parametrize(("title", "name"), [("..", "scenario"), (".", "scenario"), (".lab", "lab"), ("仓库", "仓库")])
def test_results_get_a_folder_of_their_own(title, name):
    assert folder_name(title) == name
