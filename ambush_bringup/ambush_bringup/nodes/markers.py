"""The mission in RViz and Foxglove."""

from nav_msgs.msg import OccupancyGrid, Path
from visualization_msgs.msg import Marker, MarkerArray

from ambush.geometry import Terrain, terrain_for
from ambush.view.markers import MAP_PERIOD, map_shapes, percept_shapes, plan_shapes, robot_shapes, status_shape
from ambush_planner.mission.drawing import marker_of, occupancy_grid
from ambush_planner.node import OK, AmbushNode, run_node
from ambush_planner.observer import Observer, PlanFeed
from ambush_planner.perception.feeds import PerceptFeed
from ambush_planner.tf2 import has_tf2
from ambush_planner.topics import LATCHED, Heartbeat, Latest

PERIOD = 0.1  # s


class Markers(AmbushNode):
    """Subscribes ambush/status, ambush/plan, what perception finds, and every <robot>/pose and <robot>/path.

    Publishes ambush/markers, ambush/map and, where tf2_ros is installed, /tf and /tf_static.
    """

    def __init__(self) -> None:
        super().__init__("markers")
        self._observer = Observer(self)
        self._plans, self._percepts = PlanFeed(self), PerceptFeed(self)
        self._paths = [Latest(self, Path, f"{pursuer.name}/path") for pursuer in self.scenario.pursuers]
        self._publisher = self.create_publisher(MarkerArray, "ambush/markers", 5)
        self._map_beat = Heartbeat(MAP_PERIOD)
        self._maps: dict[Terrain, list[Marker]] = {}
        self._grids = self.create_publisher(OccupancyGrid, "ambush/map", LATCHED)
        self._grid_of: frozenset[str] | None = None
        if has_tf2():
            from ambush_planner.mission.frames import FramePublisher

            frames = FramePublisher(self)
            self.every(PERIOD, lambda: frames.publish(self._observer.poses.array()))
        self.every(PERIOD, self._tick)
        self.every(PERIOD, self._publish_grid)

    def _publish_grid(self) -> None:
        removed = self._observer.status.conditions.removed
        if removed != self._grid_of and self._grids.get_subscription_count():
            self._grid_of, message = removed, occupancy_grid(terrain_for(self.scenario, removed))
            message.header = self.header()
            self._grids.publish(message)

    def _tick(self) -> None:
        viewers = self._publisher.get_subscription_count()
        self.report(OK, "drawing" if viewers else "idle until something subscribes to ambush/markers")
        if not viewers:
            return
        state, plan = self._observer.state(), self._plans.plan
        terrain = terrain_for(self.scenario, state.conditions.removed)
        status = self._observer.status.message
        shapes = [*robot_shapes(self.scenario, state, plan), status_shape(terrain, status.state, status.time)]
        if plan:
            shapes += plan_shapes(self.scenario, plan, [_points(feed.message) for feed in self._paths])
        if percept := self._percepts.percept():
            shapes += percept_shapes(percept)
        markers = [*map(marker_of, shapes)]
        if terrain not in self._maps:
            self._maps = {terrain: [*map(marker_of, map_shapes(terrain))]}
        if self._map_beat.due((terrain, viewers)):
            markers += self._maps[terrain]
        header = self.header()
        for marker in markers:
            marker.header = header
        self._publisher.publish(MarkerArray(markers=markers))


def _points(path: Path | None) -> list[tuple[float, float]]:
    return [(step.pose.position.x, step.pose.position.y) for step in path.poses] if path else []


def main() -> int:
    return run_node(Markers)
