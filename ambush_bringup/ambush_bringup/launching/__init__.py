"""Launches as plain data, which both `ros2 launch` and the process runner start."""
