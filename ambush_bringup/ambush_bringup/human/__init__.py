"""A person as the evader and as the operator: the joystick and the live window."""
