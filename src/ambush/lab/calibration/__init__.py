"""Measures one robot's base: a short pattern to drive, and the figures that fit what the robot did."""
