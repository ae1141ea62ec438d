"""Training the `rl` baseline: `python -m ambush_learning.rl`."""
