"""The first thing that a node's process runs. It imports nothing slow."""

import importlib
import os
import signal
import sys

NEWER_THAN_HUMBLE = "rclpy.event_handler"  # a module that the nodes use
TOO_OLD = "this ROS 2 is too old: AMBUSH needs Jazzy or a later distribution, such as Kilted"


def start(nodes: str) -> int:
    """Run the module of the package `nodes` that has this executable's name."""
    # Until the node spins there is nothing to tidy up, and Ctrl-C in mid-import would print a long traceback.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda _number, _frame: os._exit(0))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # idle BLAS threads spin, and would starve other nodes
    try:
        module = importlib.import_module(f"{nodes}.{os.path.basename(sys.argv[0])}")
    except ModuleNotFoundError as error:
        if error.name != NEWER_THAN_HUMBLE:
            raise
        print(f"error: {TOO_OLD}", file=sys.stderr)
        return 2
    return module.main()
