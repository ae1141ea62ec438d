"""The planner and controller nodes, and the parts that all AMBUSH nodes share."""
