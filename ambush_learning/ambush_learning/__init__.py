"""The learned parts of AMBUSH, and their training."""

from importlib.util import find_spec

NEEDS_EXTRA = "NARE needs torch and torch-geometric: pip install 'ambush-pursuit[learning]'"


def has_extra() -> bool:
    """Whether the networks can run here. It imports nothing, and so takes no time."""
    return all(find_spec(name) for name in ("torch", "torch_geometric"))
