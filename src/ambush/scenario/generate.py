"""Seeded labyrinths for training and benchmarks.

Walls start as evenly spread stubs and take turns to grow until only a passage is left between them. No two
walls touch, so the free space is connected and there is a loop around every wall that stands clear of the boundary.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from ambush.scenario.errors import InputError, suggest
from ambush.scenario.workspace import Obstacle, Workspace

# Whether the trunk slants at 45 degrees, and the side (left +1, right -1) to which each of its ends turns.
_FORMS = {
    "bar": (False, (0, 0)),
    "L": (False, (1, 0)),
    "U": (False, (1, -1)),
    "Z": (False, (1, 1)),
    "diagonal": (True, (0, 0)),
    "chevron": (True, (1, 0)),
}
SHAPES = tuple(_FORMS)
_STEP = 0.2  # m grown in one turn
_SHORTEST_ARM = 0.4
_SETTLING = 60  # rounds of pushing before the stubs count as evenly spread
_ROUNDING = 0.002  # spare clearance, as vertices are stored to the millimetre


@dataclass
class _Wall:
    spine: list[np.ndarray]  # the middle line
    thickness: float
    clearance: float
    turns: list[int]  # still to make, for each end
    trunk: float  # the length at which the ends turn
    length: float  # the length at which it stops

    def __post_init__(self) -> None:
        self.shape = self.outline(self.spine)

    def outline(self, spine: list[np.ndarray]) -> shapely.Polygon:
        return shapely.LineString(spine).buffer(self.thickness / 2, cap_style="flat", join_style="mitre")


def labyrinth(
    seed: int,
    size: float | tuple[float, float] = 10.0,
    walls: int = 12,
    *,
    shapes: Sequence[str] = SHAPES,
    thickness: tuple[float, float] = (0.3, 0.6),
    passage: float = 0.7,
    attached: float = 0.15,
) -> Workspace:
    """A rectangle of `size` m with `walls` walls drawn from `shapes`, and no passage narrower than `passage`.

    A wall with no room to turn stays straight. `attached` is the chance that a wall which points at the boundary
    is joined to it, which makes dead ends.
    """
    for shape in shapes:
        if shape not in _FORMS:
            raise InputError(f"labyrinth: shapes: unknown shape {shape!r}; {suggest(shape, SHAPES)}")
    rng = np.random.default_rng(seed)
    extent = np.broadcast_to(np.asarray(size, float), 2)
    stub = max(thickness[1], _SHORTEST_ARM)
    centres = _spread(rng, extent, walls, passage + _ROUNDING, math.hypot(stub, thickness[1]))
    pitch = math.sqrt(extent.prod() / max(walls, 1))
    built = [_stub(rng, centre, str(rng.choice(shapes)), thickness, passage, stub, pitch) for centre in centres]
    neighbours = [
        [other for other, gap in zip(built, np.hypot(*(centres - centre).T), strict=True) if 0 < gap < 3.5 * pitch + 3]
        for centre in centres
    ]
    # Walls that must turn need more room, so they go first.
    for last_round in (False, True):
        growing = [pair for pair in zip(built, neighbours, strict=True) if last_round or any(pair[0].turns)]
        while growing:
            growing = [(wall, others) for wall, others in growing if _grow(wall, others, extent)]
    for wall, others in zip(built, neighbours, strict=True):
        if rng.random() < attached:
            _attach(wall, others, extent, passage + _ROUNDING)
    rings = [np.round(wall.shape.simplify(1e-6).exterior.coords, 3).tolist() for wall in built]
    width, height = extent.tolist()
    boundary = ((0, 0), (width, 0), (width, height), (0, height))
    return Workspace(boundary=boundary, obstacles=tuple(Obstacle(polygon=ring) for ring in rings))


def _spread(rng: np.random.Generator, extent: np.ndarray, count: int, passage: float, diameter: float) -> np.ndarray:
    """Random centres (count, 2), pushed apart until discs of this diameter leave passages all round."""
    margin, needed = passage + diameter / 2, passage + diameter
    if count == 0:
        return np.empty((0, 2))
    if count > 0 and (extent > 2 * margin).all():
        wanted = max(1.03 * needed, 1.1 * math.sqrt((extent - passage).prod() / count))
        inset = np.clip(passage / 2 + wanted / 2.2, margin, (margin + extent / 2) / 2)
        points = rng.uniform(inset, extent - inset, (count, 2))
        for turn in range(300):
            first, second = KDTree(points).query_pairs(wanted, output_type="ndarray").T
            apart = points[first] - points[second] + rng.normal(0, 1e-6, (len(first), 2))
            gaps = np.hypot(*apart.T)[:, None]
            if turn >= _SETTLING and (gaps > needed + 1e-4).all():
                return points
            push = 0.3 * (wanted - gaps) * apart / gaps
            np.add.at(points, first, push)
            np.add.at(points, second, -push)
            edge = inset if turn < _SETTLING else margin
            points = points.clip(edge, extent - edge)
    raise InputError(f"labyrinth: walls: {count} do not fit in {extent[0]:g} x {extent[1]:g} m")


def _stub(
    rng: np.random.Generator,
    centre: np.ndarray,
    shape: str,
    thickness: tuple[float, float],
    passage: float,
    stub: float,
    pitch: float,
) -> _Wall:
    slanted, turns = _FORMS[shape]
    angle = (rng.integers(4) + slanted / 2) * math.pi / 2
    half = stub / 2 * np.array([math.cos(angle), math.sin(angle)])
    mirror, thick = int(rng.choice([-1, 1])), rng.triangular(thickness[0], thickness[0], thickness[1] + 1e-9)
    return _Wall(
        spine=[centre - half, centre + half],
        thickness=thick,
        clearance=passage * rng.uniform(1, 1.25) + _ROUNDING,
        turns=[mirror * turn for turn in turns],
        trunk=max(pitch * rng.uniform(0.4, 0.7), 1.3 * passage + thick),
        length=pitch * rng.uniform(1.3, 1.9) if any(turns) else pitch * rng.uniform(0.7, 1.1),
    )


def _grow(wall: _Wall, others: list[_Wall], extent: np.ndarray) -> bool:
    """Lengthen or turn each end once. False when the wall is finished."""
    if shapely.LineString(wall.spine).length >= wall.length:
        return False
    grown = False
    for _ in range(2):
        *rest, before, tip = wall.spine
        span = math.dist(tip, before)
        ahead = (tip - before) / span
        options = [[*rest, before, tip + _STEP * ahead]]
        # The arms of a U must leave a passage between them.
        shortest = wall.clearance + wall.thickness if rest or all(wall.turns) else wall.thickness + _SHORTEST_ARM
        if wall.turns[1] and span > shortest:
            corner = tip if rest else tip - wall.thickness / 2 * ahead
            arm = wall.turns[1] * (wall.thickness / 2 + _SHORTEST_ARM) * np.array([-ahead[1], ahead[0]])
            sides = (1,) if rest else (1, -1)  # a first bend that does not fit is mirrored
            bends = [[*rest, before, corner, corner + side * arm] for side in sides]
            options = bends + options if span >= wall.trunk else options + bends
        for spine in options:
            shape = wall.outline(spine)
            if _edge_gap(shape, extent) >= wall.clearance and _clear(shape, others, wall.clearance):
                if len(spine) > len(wall.spine):
                    wall.turns[1] = 0
                wall.spine, wall.shape, grown = spine, shape, True
                break
        wall.spine.reverse()
        wall.turns.reverse()
    return grown


def _attach(wall: _Wall, others: list[_Wall], extent: np.ndarray, passage: float) -> None:
    """Run one square end on to the boundary, if it points straight at it from nearby."""
    for *rest, before, tip in (wall.spine, wall.spine[::-1]):
        ahead = (tip - before) / math.dist(tip, before)
        axis = int(np.abs(ahead).argmax())
        gap = extent[axis] - tip[axis] if ahead[axis] > 0 else tip[axis]
        shape = wall.outline([*rest, before, tip + gap * ahead])
        if abs(ahead[axis]) > 0.999 and gap < 2.5 * passage and _clear(shape, others, passage):
            wall.shape = shape
            return


def _edge_gap(shape: shapely.Polygon, extent: np.ndarray) -> float:
    left, bottom, right, top = shape.bounds
    return min(left, bottom, extent[0] - right, extent[1] - top)


def _clear(shape: shapely.Polygon, others: list[_Wall], gap: float) -> bool:
    return not shapely.dwithin(shape, np.array([other.shape for other in others], dtype=object), gap).any()
