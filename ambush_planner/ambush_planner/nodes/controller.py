"""One pursuer's controller."""

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path

from ambush.geometry import Terrain, terrain_for
from ambush.motion import Guidance
from ambush.team import Conditions, Order, Pilot, Plan, Role, Stage, WorldState
from ambush_planner.conversions import pose_to_ros
from ambush_planner.driver import Driver
from ambush_planner.node import run_node
from ambush_planner.observer import PlanFeed

PATH_PERIOD = 0.25  # s
MAX_PATH_POINTS = 40


class Controller(Driver):
    """A Driver that also subscribes ambush/plan and publishes <robot>/path."""

    def __init__(self) -> None:
        super().__init__("controller", "pursuers")
        self._plans = PlanFeed(self)
        self._pilot = Pilot(self.scenario, self.index, self.period)
        self._paths = self.create_publisher(Path, f"{self.robot.name}/path", 1)
        self.every(PATH_PERIOD, self._publish_path)

    def faults(self) -> list[str]:
        fault = self._plans.fault()
        return super().faults() + ([fault] if fault else [])

    def guidance(self, state: WorldState) -> Guidance:
        assert self._plans.plan is not None
        return self._pilot.guidance(self._plans.plan, state)

    def steered_on(self) -> Terrain:
        return self._pilot.terrain

    def begin_round(self, seed: int) -> None:
        self._pilot = Pilot(self.scenario, self.index, self.period)

    def warm_up(self, state: WorldState) -> None:
        """Try every stage, since each may need other kernels. The scene is made up: this robot may not have joined."""
        removed = state.conditions.removed
        x, y = terrain_for(self.scenario, removed).workspace.free.representative_point().coords[0]
        huddle = np.array([(x + 1e-3 * k, y) for k in range(len(self.scenario.robots))])
        pursuers, evaders = np.split(huddle, [len(state.pursuers)])
        state = WorldState(0.0, pursuers, evaders, Conditions(removed=removed))
        pilot = Pilot(self.scenario, self.index)
        for stage in Stage:
            order = Order(Role.ATTACKER, (x, y), rho=1.0, stage=stage)
            pilot.guidance(Plan(state.t, (order,) * len(state.pursuers)), state)

    def _publish_path(self) -> None:
        if self._paths.get_subscription_count():
            path, header = self._pilot.path, self.header()
            kept = np.linspace(0, len(path) - 1, min(len(path), MAX_PATH_POINTS)).astype(int)
            poses = [PoseStamped(header=header, pose=pose_to_ros(x, y, 0.0)) for x, y in path[kept]]
            self._paths.publish(Path(header=header, poses=poses))


def main() -> int:
    return run_node(Controller)
