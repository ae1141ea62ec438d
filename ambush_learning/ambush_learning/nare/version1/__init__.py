"""What only weights and checkpoints of format version 1 need."""
