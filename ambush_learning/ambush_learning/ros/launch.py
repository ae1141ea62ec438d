"""What NARE adds to every launch."""

from ambush_learning import has_extra
from ambush_planner.processes import Node, Options


def default_planner() -> str | None:
    """NARE captures no sooner than `hmcts`, so it leaves the default alone."""
    return None


def inference_nodes(options: Options) -> list[Node]:
    if options["planner"] not in ("nare", "paper-nare") or not has_extra():
        return []
    return [Node("ambush_learning", "inference", "inference", env={"OMP_NUM_THREADS": "1"})]
