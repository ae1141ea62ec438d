"""NARE on ROS: the planner node asks the inference node. Only these modules and the node need rclpy."""
