"""What the console's node makes of a ROS mission: its health, and the calls that command it."""
