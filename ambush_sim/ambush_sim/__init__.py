"""Simulated robots and the autonomous evader."""
