"""A scenario as a world for an outside simulator."""

from pathlib import Path

from ambush.scenario import Scenario
from ambush.sim.worlds.gazebo import bridge_config, gazebo_world
from ambush.sim.worlds.layout import lay_out
from ambush.sim.worlds.stage import stage_world

_WRITERS = {
    "gazebo": {".sdf": gazebo_world, ".bridge.yaml": bridge_config},
    "stage": {".world": stage_world},
}


def world_files(simulator: str, scenario: Scenario, seed: int = 0) -> dict[str, str]:
    """The text of each file for "gazebo" or "stage", by a name made from the scenario's. The world comes first."""
    layout = lay_out(scenario, seed)
    return {Path(scenario.source).stem + suffix: write(layout) for suffix, write in _WRITERS[simulator].items()}
