"""Launches, and the nodes that face hardware and people."""
