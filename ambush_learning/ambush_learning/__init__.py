"""The learned parts of AMBUSH, and their training."""
