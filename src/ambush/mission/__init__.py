"""The rules of a mission: its state machine, its rounds and their files, and homing."""
