"""The colours of every view: figures, the live window and RViz. Roles use the colour-blind safe Okabe-Ito set."""

BACKGROUND = "#ffffff"
FLOOR = "#f1f3f6"
WALL = "#37404d"
TEXT = "#1f2630"
MUTED = "#7d8795"

EVADER = "#d7263d"
SIGHT = "#ffe48f"  # what an evader sees
PURSUER_SIGHT = "#b5dcf5"
ROLES = {"attacker": "#0072b2", "hider": "#009e73", "searcher": "#e69f00", "idle": "#7d8795"}
FAILED = "#b4bac3"

UNMAPPED = "#8c5a2b"
WHEREABOUTS = "#f6c3c9"  # where an unseen evader may be

GATE = "#8456c9"
CAPTURE_GRAPH = "#a88be0"
ARENA = "#e69f00"  # over a map's own picture
SKELETON = "#f2a541"


def role_colour(role: object) -> str:
    """The colour of a Role, or of its name."""
    return ROLES[str(getattr(role, "name", role)).lower()]


def rgb(colour: str) -> tuple[float, float, float]:
    """A colour's channels, from 0 to 1."""
    red, green, blue = bytes.fromhex(colour[1:])
    return red / 255, green / 255, blue / 255
