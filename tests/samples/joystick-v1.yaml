# A kept sample of joystick mapping version 1, with every key.
version: 1
steering: robot
sideways_axis: 3
forward_axis: 4
invert_sideways: false
invert_forward: true
deadman_button: 4
dead_zone: 0.2
timeout: 0.3
