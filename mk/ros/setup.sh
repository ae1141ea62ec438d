#!/usr/bin/env bash
# setup.sh PYTHON: make the Python environment that runs the ROS packages, in $ROS_VENV (default .venv-ros).
# It borrows the engine's dependencies from PYTHON. ROS 2 is the sourced one if there is one, else the pinned wheels,
# which need an environment of their own because they re-execute every Python that starts in it.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
engine_python=$1
venv=$(realpath -m "${ROS_VENV:-$here/../../.venv-ros}")

recipe=${ROS_DISTRO:-$(grep -v '^#' "$here/wheels.txt")}
[ "$(cat "$venv/recipe" 2>/dev/null)" = "$recipe" ] && exit 0
if [ -e "$venv/recipe" ]; then
    echo "$venv was made for another ROS 2. Remove it, with build/ and install/, and try again." >&2
    exit 1
fi

"$engine_python" -m venv ${ROS_DISTRO:+--system-site-packages} "$venv"
site=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("purelib"))')
"$engine_python" -c 'import sys; print(*(p for p in sys.path if p.endswith("site-packages")), sep="\n")' \
    > "$site/ambush_engine.pth"

if [ -z "${ROS_DISTRO:-}" ]; then
    "$venv/bin/python" -m pip install --quiet --requirement "$here/wheels.txt"
    # The wheels' CMake exports name the include folders of the machine that built them.
    python_include=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
    numpy_include=$("$venv/bin/python" -c 'import numpy; print(numpy.get_include())')
    { grep -rl --include='*.cmake' /opt/python/ "$venv/share" || true; } | xargs -r sed -i -E \
        -e "s#/opt/python/[^/]+/include/python[0-9.]+#$python_include#g" \
        -e "s#/opt/python/[^;\"]+/numpy/_?core/include#$numpy_include#g"
fi
echo "$recipe" > "$venv/recipe"
