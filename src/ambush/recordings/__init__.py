"""Episodes in the formats of other tools: CSV, and ROS 2 bags in MCAP."""
