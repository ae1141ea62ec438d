"""What NARE adds to every launch."""

from ambush_learning import has_extra
from ambush_planner.processes import Node, Options


def default_planner() -> str | None:
    """NARE leaves the default alone, so that no launch needs torch unless it is asked to."""
    return None


def inference_nodes(options: Options) -> list[Node]:
    if options["planner"] not in ("nare", "paper-nare") or not has_extra():
        return []
    return [Node("ambush_learning", "inference", "inference", env={"OMP_NUM_THREADS": "1"})]
