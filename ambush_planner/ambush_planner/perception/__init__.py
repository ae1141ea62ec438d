"""The ROS side of perception: its sources, its messages and those who follow them."""
