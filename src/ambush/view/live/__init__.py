"""The live window that `ambush play` and the ROS window node share. All but `stick` needs pygame-ce."""

import os

os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
