"""H-MCTS: choosing who goes where, by playing candidate moves against surrogate evaders."""

from ambush.search.game import Assignment, Line, Move, Situation
from ambush.search.guide import Guide
from ambush.search.hmcts import Hmcts, Search
from ambush.search.settings import TUNED, Settings

__all__ = ["TUNED", "Assignment", "Guide", "Hmcts", "Line", "Move", "Search", "Settings", "Situation"]
