"""`python -m ambush_bringup sim scenario:=complex`: a launch without `ros2 launch`."""

import argparse
import os
import sys
from contextlib import ExitStack

from ambush.scenario import InputError
from ambush_bringup.launcher.description import describe, launch_names, load_launch
from ambush_bringup.launcher.runner import Runner, isolated_environment


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m ambush_bringup", description="Start a launch's processes.")
    parser.add_argument("launch", choices=launch_names())
    parser.add_argument("arguments", nargs="*", metavar="name:=value", help="as for ros2 launch")
    parser.add_argument("-s", "--show-args", action="store_true", help="list the launch's arguments")
    parser.add_argument("--isolated", action="store_true", help="stay on this machine, in a ROS domain of its own")
    args = parser.parse_intermixed_args()
    if malformed := [word for word in args.arguments if ":=" not in word]:
        parser.error(f"{malformed[0]!r} should have the form name:=value")
    try:
        if args.show_args:
            _show_arguments(args.launch)
            return 0
        with ExitStack() as stack:
            if args.isolated:  # first, since Gazebo's partition is named after the domain
                os.environ.update(stack.enter_context(isolated_environment()))
            runner = Runner(describe(args.launch, dict(word.split(":=", 1) for word in args.arguments)))
            if args.isolated:
                print(f"ROS_DOMAIN_ID={os.environ['ROS_DOMAIN_ID']}", file=sys.stderr)
            return runner.run()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2


def _show_arguments(launch: str) -> None:
    for argument in load_launch(launch).ARGUMENTS:
        default = " (required)" if argument.default is None else argument.default
        choices = f" ({', '.join(argument.choices)})" if argument.choices else ""
        print(f"{argument.name}:={default}\n    {argument.description}{choices}")


if __name__ == "__main__":
    sys.exit(main())
