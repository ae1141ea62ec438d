#!/usr/bin/env bash
# Run a command with ROS 2 and AMBUSH in its environment.
set -e
# shellcheck disable=SC1091
source /opt/ambush/install/setup.bash
exec "$@"
