"""The mission as ROS messages: its status and rounds, waypoints, markers and frames."""
