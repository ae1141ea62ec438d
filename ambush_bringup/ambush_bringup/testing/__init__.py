"""Real graphs for tests and benchmarks. Not a public interface."""

from ambush_bringup.testing.graph import Graph
from ambush_bringup.testing.probe import Probe

__all__ = ["Graph", "Probe"]
