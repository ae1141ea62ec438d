import os
import subprocess
import sys
import venv
from pathlib import Path

RUN = Path(__file__).parents[2] / "mk/ros/run"
PROJECT = """
cmake_minimum_required(VERSION 3.20)
project(probe NONE)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
message(STATUS "python=${Python3_EXECUTABLE}")
"""


def test_a_build_uses_the_ros_python_while_another_environment_is_active(tmp_path):
    venv.create(tmp_path / "other", symlinks=True)
    (tmp_path / "CMakeLists.txt").write_text(PROJECT)
    env = {**os.environ, "VIRTUAL_ENV": str(tmp_path / "other"), "ROS_VENV": sys.prefix}
    command = [RUN, "cmake", "-S", tmp_path, "-B", tmp_path / "build"]
    assert f"python={sys.prefix}/bin/" in subprocess.check_output(command, env=env, text=True)
