"""How robots move: their models, paths, ways of closing in, and collision avoidance."""

from ambush.motion.models import Body, Twist, advance, track
from ambush.motion.safety import guard

__all__ = ["Body", "Twist", "advance", "guard", "track"]
