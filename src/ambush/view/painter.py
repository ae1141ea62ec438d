"""Images of an episode's frames. The background is drawn once, and only what moves is drawn again."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, PathPatch, Polygon
from PIL import Image

from ambush.geometry import terrain_for
from ambush.scenario import Pursuer, Scenario
from ambush.sim import Frame
from ambush.team import Role, WorldState, observe
from ambush.view import style
from ambush.view.canvas import Canvas, dot, path_of

_SMALLEST_BODY = 6.5  # page units of radius, so that robots show on a large map
_TRAIL = 4.0  # m that the fastest pursuer covers while a trail fades
_TRAIL_PIECES = 40
_SIGHT_ALPHA, _GRAPH_ALPHA = 0.5, 0.4


class Painter:
    """Draws one episode with matplotlib. `zoom` scales the image; `speed_up` is only shown beside the clock."""

    def __init__(self, scenario: Scenario, frames: Sequence[Frame], zoom: float = 1.0, speed_up: float = 1.0) -> None:
        self.scenario, self.real = scenario, scenario.as_simulated()
        self.follow(frames)
        self.canvas = Canvas(scenario, zoom)
        self.canvas.legend(self._legend())
        self.canvas.agg.draw()
        self.background = self.canvas.agg.copy_from_bbox(self.canvas.figure.bbox)
        self.clock, self.status = self.canvas.heading("", 1.0), self.canvas.heading("", 0.62, size=13)
        self.rate = f"{speed_up:.0f}\u00d7   " if speed_up >= 1.5 else ""
        self.arena = shapely.Polygon(scenario.workspace.boundary).area
        self.walls = cache(lambda removed: self.canvas.walls(scenario.workspace, removed))

    def follow(self, frames: Sequence[Frame]) -> None:
        """Draw these frames from now on. The legend stays as it is."""
        self.frames, self.times = frames, np.array([frame.state.t for frame in frames])
        self.tracks = np.array([_positions(self.scenario, frame.state) for frame in frames])  # (frames, robots, 2)

    def index_at(self, t: float) -> int:
        """The last frame at or before `t` seconds."""
        return max(int(np.searchsorted(self.times, t + 1e-9)) - 1, 0)

    def paint(self, index: int) -> Image.Image:
        frame, axes = self.frames[index], self.canvas.axes
        self.canvas.agg.restore_region(self.background)
        layers = (self._graphs(frame), self._sight(frame.state), self._plan(frame), self._walls(frame.state))
        to_pixels = axes.transData.frozen()
        for layer in (*layers, self._trails(index), self._robots(index)):
            for artist in layer:
                artist.set(figure=self.canvas.figure, transform=to_pixels)
                axes.draw_artist(artist)
        text, colour = self._status(index)
        self.status.set(text=text, color=colour)
        self.clock.set_text(f"{self.rate}{frame.state.t:.1f} s")
        for label in (self.status, self.clock):
            self.canvas.figure.draw_artist(label)
        return self.canvas.image()

    def _legend(self) -> list[Artist]:
        plans = list({id(frame.plan): frame.plan for frame in self.frames}.values())
        roles = {order.role for plan in plans for order in plan.orders}
        entries: list[Artist] = [dot("evader", style.EVADER)]
        entries += [dot(role.name.lower(), style.role_colour(role)) for role in Role if role in roles - {Role.IDLE}]
        if any(frame.state.conditions.failed for frame in self.frames):
            entries.append(dot("failed", style.FAILED, "X"))
        if any(plan.gates for plan in plans):
            entries.append(Line2D([], [], color=style.GATE, lw=2.5, label="gate"))
        if any(plan.capture_graphs for plan in plans):
            entries.append(Patch(fc=style.CAPTURE_GRAPH, alpha=_GRAPH_ALPHA, label="capture graph"))
        entries.append(Patch(fc=style.SIGHT, alpha=_SIGHT_ALPHA + 0.2, label="evader's view"))
        if self.scenario.unmapped:
            entries.append(Patch(fc=style.UNMAPPED, label="not on the map"))
        if any(pursuer.sight for pursuer in self.scenario.pursuers):
            entries.append(Patch(fc=style.PURSUER_SIGHT, label="pursuers' view"))
        return entries

    def _sight(self, state: WorldState) -> Iterator[Artist]:
        space = terrain_for(self.real, state.conditions.removed).workspace
        for robot, place in zip(self.scenario.robots, _positions(self.scenario, state), strict=True):
            out = robot.name in state.conditions.failed | state.conditions.captured
            sight = getattr(robot, "sight", None)
            if out or sight is None or np.isnan(place).any():
                continue
            colour = style.PURSUER_SIGHT if isinstance(robot, Pursuer) else style.SIGHT
            if getattr(robot, "view", None) == "global":
                yield PathPatch(path_of(space.free), fc=colour, alpha=_SIGHT_ALPHA / 2, lw=0)
            else:
                yield Polygon(space.visible_region(place, sight), fc=colour, alpha=_SIGHT_ALPHA, lw=0)

    def _graphs(self, frame: Frame) -> Iterator[Artist]:
        for ring in frame.plan.capture_graphs:
            if len(ring) >= 3:
                # A graph that holds most of the arena encloses nothing yet, and filling it would only make a flash.
                tight = shapely.Polygon(ring).area < self.arena / 2
                fill = (*style.rgb(style.CAPTURE_GRAPH), _GRAPH_ALPHA * tight)
                yield Polygon(ring, fc=fill, ec=style.CAPTURE_GRAPH, lw=3, joinstyle="round")

    def _plan(self, frame: Frame) -> Iterator[Artist]:
        yield LineCollection(frame.plan.gates, colors=style.GATE, lw=2.5)
        for order, active in zip(frame.plan.orders, frame.state.conditions.active(self.scenario), strict=False):
            if active and order.role is not Role.IDLE:
                colour = style.role_colour(order.role)
                yield Line2D(*np.transpose([order.goal]), marker="D", ms=6, mfc="white", mec=colour, mew=1.5)

    def _walls(self, state: WorldState) -> Iterator[Artist]:
        yield PathPatch(self.walls(state.conditions.removed), fc=style.WALL, lw=0, snap=False)
        for obstacle in self.scenario.unmapped:
            yield PathPatch(path_of(self.canvas.shape_of(obstacle)), fc=style.UNMAPPED, lw=0, snap=False)
        changing = {event.name for event in self.scenario.events if event.kind in ("appear", "vanish")}
        for obstacle in self.scenario.workspace.obstacles:
            if obstacle.name in state.conditions.removed:
                yield PathPatch(
                    path_of(self.canvas.shape_of(obstacle)), fill=False, ec=style.MUTED, ls=(0, (3, 3)), lw=1
                )
            elif obstacle.name in changing:
                yield PathPatch(path_of(self.canvas.shape_of(obstacle)), fc=style.MUTED, lw=0, snap=False)

    def _trails(self, index: int) -> Iterator[Artist]:
        duration = _TRAIL / max(pursuer.speed for pursuer in self.scenario.pursuers)
        first = self.index_at(self.times[index] - duration)
        stride = max((self.index_at(self.times[0] + duration) + 1) // _TRAIL_PIECES, 1)
        steps = np.array([*range(first - first % stride, index, stride), index])  # fixed, or trails would shimmer
        opacity = (1 - (self.times[index] - self.times[steps[1:]]) / duration).clip(0, 1)
        for robot in range(len(self.scenario.robots)):
            track = self.tracks[steps, robot]
            colours = np.array([style.rgb(self._colour(self.frames[step], robot)) for step in steps[1:]]).reshape(-1, 3)
            pieces = np.stack([track[:-1], track[1:]], axis=1)
            yield LineCollection(list(pieces), colors=np.c_[colours, 0.85 * opacity], lw=1 + 2 * opacity, snap=False)

    def _robots(self, index: int) -> Iterator[Artist]:
        frame, state = self.frames[index], self.frames[index].state
        space = terrain_for(self.scenario, state.conditions.removed).workspace
        unseen = np.isnan(observe(self.scenario, state).evaders[:, 0])
        if frame.percept:
            unseen |= np.isnan(frame.percept.evaders[:, 0])
        for person, place in zip(self.scenario.bystanders, frame.bystanders, strict=False):
            yield Circle(place, person.radius, fc=style.FAILED, lw=0)
        for number, (robot, (x, y)) in enumerate(zip(self.scenario.robots, self.tracks[index], strict=True)):
            if np.isnan(x):
                continue
            colour, radius = self._colour(frame, number), max(robot.radius, _SMALLEST_BODY * self.canvas.unit)
            out = robot.name in state.conditions.failed | state.conditions.captured
            if isinstance(robot, Pursuer) and not out:
                reach = space.visible_region((x, y), robot.capture_radius)
                yield Polygon(reach, fc=(*style.rgb(colour), 0.16), ec=colour, lw=0.8)
            if not isinstance(robot, Pursuer) and not out and unseen[number - len(state.pursuers)]:
                yield Circle((x, y), radius, fc="white", ec=colour, lw=2)
            else:
                yield Circle((x, y), radius, fc=colour, ec="white", lw=1.2)
            if out:
                yield Line2D([x], [y], marker="x", ms=radius / self.canvas.unit, mec="white", mew=1.8)
            elif robot.has_heading and state.headings is not None:
                angles = state.headings[number] + np.array([0, 0.62, -0.62])
                nose = radius * np.array([[1.95], [1.15], [1.15]]) * np.c_[np.cos(angles), np.sin(angles)]
                yield Polygon(nose + np.array([x, y]), fc=colour, lw=0)
            if robot.name in state.conditions.captured:
                yield Circle((x, y), 2.2 * radius, fill=False, ec=colour, lw=2)

    def _colour(self, frame: Frame, robot: int) -> str:
        if robot >= len(self.scenario.pursuers):
            return style.EVADER
        if self.scenario.pursuers[robot].name in frame.state.conditions.failed:
            return style.FAILED
        return style.role_colour(frame.plan.orders[robot].role if frame.plan.orders else Role.IDLE)

    def _status(self, index: int) -> tuple[str, str]:
        state, plan = self.frames[index].state, self.frames[index].plan
        caught, evaders = len(state.conditions.captured), len(self.scenario.evaders)
        if caught == evaders:
            return "captured", style.ROLES["hider"]
        if state.t >= self.scenario.time_limit - 1e-9:
            return "escaped", style.EVADER
        recently = 1.0 / max(pursuer.speed for pursuer in self.scenario.pursuers)
        if events := [event for event in self.scenario.events if 0 <= state.t - event.at < recently]:
            return f"{events[-1].name[:14]} {events[-1].kind}{'es' if events[-1].kind == 'vanish' else 's'}", style.TEXT
        if caught:
            return f"{caught} of {evaders} captured", style.MUTED
        return ("certified" if plan.certified else ""), style.GATE


def _positions(scenario: Scenario, state: WorldState) -> np.ndarray:
    """(robots, 2), with NaN for a pursuer that has not joined."""
    absent = [[robot.name in state.conditions.absent] for robot in scenario.robots]
    return np.where(absent, np.nan, np.vstack([state.pursuers, state.evaders]))
