"""Draw the arena and its robots, for the operator or as the evader sees it."""

import numpy as np
import pygame
import shapely
from numpy.typing import ArrayLike

from ambush.geometry import terrain_for
from ambush.scenario import Robot, Scenario
from ambush.team import Plan, Role, WorldState
from ambush.view import style
from ambush.view.live.sight import View, on_field, seen_by_evader

SHADOW = "#aab1bc"
_LIGHT = pygame.Color(style.FLOOR).lerp(style.SIGHT, 0.35)
_MARGIN = 16  # pixels
_SMALLEST_ROBOT = 6  # pixels of radius, so that a robot on a large map still shows


class Arena:
    """The map, fitted to a surface of `size` pixels with +y up. The evader view is that of the first evader.

    With `steered`, a person drives that evader, and it is marked as theirs.
    """

    def __init__(self, scenario: Scenario, view: View, size: tuple[int, int], steered: bool = False) -> None:
        self._scenario, self._view, self.size, self._steered = scenario, view, size, steered
        corners = np.array(scenario.workspace.boundary)
        low, high = corners.min(axis=0), corners.max(axis=0)
        self._centre = (low + high) / 2
        self._scale = float((np.maximum(np.array(size) - 2 * _MARGIN, 1) / (high - low)).min())
        self._font = pygame.font.Font(None, 22)
        self._background: tuple[frozenset[str], pygame.Surface] | None = None

    def to_pixels(self, points: ArrayLike) -> list:
        return ((np.asarray(points) - self._centre) * (self._scale, -self._scale) + np.divide(self.size, 2)).tolist()

    def draw(self, surface: pygame.Surface, state: WorldState, plan: Plan | None) -> None:
        """A robot whose position is NaN is left out."""
        surface.blit(self._map(state.conditions.removed), (0, 0))
        positions, shown = state.positions, on_field(self._scenario, state)
        if self._view == "evader":
            plan = None  # roles and goals would give the ambush away
            shown = seen_by_evader(self._scenario, state)
            self._draw_sight(surface, state)
        elif plan is not None:
            self._draw_plan(surface, plan, positions, shown)
        for index in np.flatnonzero(shown):
            self._draw_robot(surface, int(index), positions[index], state, plan)

    def _map(self, removed: frozenset[str]) -> pygame.Surface:
        """Floor and walls. They seldom change, so they are drawn once, at double size for smooth edges."""
        if self._background is None or self._background[0] != removed:
            large = pygame.Surface((2 * self.size[0], 2 * self.size[1]))
            large.fill(style.WALL)
            floor = SHADOW if self._view == "evader" else style.FLOOR
            rooms = shapely.get_parts(self._scenario.workspace.free_space(removed))
            # Largest first, for a room may lie within another's obstacle.
            for room in sorted(rooms, key=lambda room: -shapely.Polygon(room.exterior).area):
                for ring, colour in [(room.exterior, floor), *((hole, style.WALL) for hole in room.interiors)]:
                    pygame.draw.polygon(large, colour, np.multiply(self.to_pixels(ring.coords), 2).tolist())
            self._background = removed, pygame.transform.smoothscale(large, self.size)
        return self._background[1]

    def _draw_sight(self, surface: pygame.Surface, state: WorldState) -> None:
        """Light the floor that the evader sees."""
        eye, workspace = state.evaders[0], terrain_for(self._scenario, state.conditions.removed).workspace
        if workspace.contains(eye) and len(region := workspace.visible_region(eye, self._scenario.evaders[0].sight)):
            pygame.draw.polygon(surface, _LIGHT, self.to_pixels(region))

    def _draw_plan(self, surface: pygame.Surface, plan: Plan, positions: np.ndarray, shown: np.ndarray) -> None:
        for ring in plan.capture_graphs:
            if len(ring) >= 2:
                pygame.draw.aalines(surface, style.CAPTURE_GRAPH, True, self.to_pixels(ring))
        for gate in plan.gates:
            pygame.draw.lines(surface, style.GATE, False, self.to_pixels(gate), width=3)
        for order, position, visible in zip(plan.orders, positions, shown, strict=False):
            if visible and order.role is not Role.IDLE:
                colour, goal = style.role_colour(order.role), self.to_pixels(order.goal)
                pygame.draw.aaline(surface, colour, self.to_pixels(position), goal)
                pygame.draw.circle(surface, colour, goal, 5, width=2)

    def _draw_robot(
        self, surface: pygame.Surface, index: int, position: np.ndarray, state: WorldState, plan: Plan | None
    ) -> None:
        robot = self._scenario.robots[index]
        centre = pygame.Vector2(self.to_pixels(position))
        colour, label = self._appearance(index, robot, state, plan)
        if index < len(self._scenario.pursuers) and robot.name not in state.conditions.failed:
            reach = self._scenario.pursuers[index].capture_radius
            pygame.draw.circle(surface, colour, centre, reach * self._scale, width=1)
        radius = max(robot.radius * self._scale, _SMALLEST_ROBOT)
        pygame.draw.circle(surface, colour, centre, radius)
        if robot.has_heading and state.headings is not None:
            nose = centre + pygame.Vector2(radius, 0).rotate_rad(-state.headings[index])
            pygame.draw.line(surface, style.BACKGROUND, centre, nose, width=2)
        own = self._steered and index == len(self._scenario.pursuers)
        if own:
            pygame.draw.circle(surface, style.TEXT, centre, radius + 2, width=2)
        if own or self._view == "global":
            text = self._font.render("you" if own else label, True, style.TEXT, style.FLOOR)
            surface.blit(text, text.get_rect(midbottom=centre - (0, radius + 3)).clamp(surface.get_rect()))

    def _appearance(self, index: int, robot: Robot, state: WorldState, plan: Plan | None) -> tuple[str, str]:
        if robot.name in state.conditions.failed:
            return style.FAILED, f"{robot.name} failed"
        if index >= len(self._scenario.pursuers):
            return style.EVADER, f"{robot.name} captured" if robot.name in state.conditions.captured else robot.name
        if plan is None:
            return style.role_colour(Role.ATTACKER), robot.name
        role = plan.orders[index].role
        return style.role_colour(role), f"{robot.name} {role.name.lower()}"
