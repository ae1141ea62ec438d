"""Launches, and the nodes that run and show a mission."""
