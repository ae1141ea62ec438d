"""Polygon simplification that only ever takes floor away, so that no wall can open.

Each move gives one triangle of floor to a wall and saves one vertex. The smallest triangles go first.
"""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import shapely
from shapely.geometry.polygon import orient

Point = tuple[float, float]
_FEWEST_VERTICES = 4
_FLAT = 1e-7


@dataclass(eq=False)
class _Vertex:
    """A link in a ring that has the floor on its left."""

    point: Point
    ring: int
    alive: bool = True
    before: "_Vertex" = field(init=False)
    after: "_Vertex" = field(init=False)

    def window(self) -> tuple[Point, Point, Point, Point]:
        return self.before.point, self.point, self.after.point, self.after.after.point


def simplify(floor: shapely.Polygon, tolerance: float, keep_clear: Sequence[shapely.Polygon]) -> shapely.Polygon:
    """A polygon inside `floor` whose walls have moved in by at most `tolerance`, and not into `keep_clear`."""
    core, reserved = floor.buffer(-tolerance, quad_segs=3), shapely.STRtree(keep_clear)
    shapely.prepare(core)
    rings = [_link(ring, index) for index, ring in enumerate(shapely.get_rings(orient(floor)))]
    sizes = [len(ring) for ring in rings]
    queue: list[tuple] = []
    order = itertools.count()

    def offer(vertex: _Vertex) -> None:
        window = vertex.window()
        for triangle, merged in _moves(*window):
            heapq.heappush(queue, (abs(_turn(*triangle)), next(order), vertex, window, triangle, merged))

    for vertex in itertools.chain(*rings):
        offer(vertex)
    while queue:
        area, _, vertex, window, triangle, merged = heapq.heappop(queue)
        if not vertex.alive or vertex.window() != window or sizes[vertex.ring] <= _FEWEST_VERTICES:
            continue
        if area > _FLAT:
            lost = shapely.polygons(triangle)
            if core.intersects(lost) or len(reserved.query(lost, "intersects")):
                continue
        before, after = vertex.before, vertex.after
        vertex.alive, before.after, after.before, after.point = False, after, before, merged
        sizes[vertex.ring] -= 1
        for changed in (before.before, before, after, after.after):
            offer(changed)

    # Walls may have grown into each other where nothing was worth keeping between them.
    boundary, *walls = (_filled([vertex.point for vertex in ring if vertex.alive]) for ring in rings)
    parts = shapely.get_parts(boundary.difference(shapely.union_all(walls or [shapely.Polygon()])))
    return max(parts, key=lambda part: part.area)


def _link(ring: shapely.LinearRing, index: int) -> list[_Vertex]:
    vertices = [_Vertex(point, index) for point in ring.coords[:-1]]
    for vertex, following in zip(vertices, vertices[1:] + vertices[:1], strict=True):
        vertex.after, following.before = following, vertex
    return vertices


def _moves(a: Point, b: Point, c: Point, d: Point) -> Iterator[tuple[tuple[Point, Point, Point], Point]]:
    """The ways to merge b into c: the triangle of floor that is lost, and where c ends up."""
    at_b, at_c = _turn(a, b, c), _turn(b, c, d)
    if at_b >= -_FLAT:  # b is a dent in the wall
        yield (a, b, c), c
    crossing = (b[0] - a[0]) * (d[1] - c[1]) - (b[1] - a[1]) * (d[0] - c[0])
    if abs(crossing) > _FLAT:  # the edges on either side can be run on, or cut back, to where they meet
        along_ab, along_dc = at_c / crossing, at_b / crossing
        meeting = (b[0] + along_ab * (b[0] - a[0]), b[1] + along_ab * (b[1] - a[1]))
        if min(along_ab, along_dc) > _FLAT - 1 and _turn(b, c, meeting) > _FLAT:
            yield (b, c, meeting), meeting


def _turn(a: Point, b: Point, c: Point) -> float:
    """Twice the triangle's area, positive for a left turn."""
    return (b[0] - a[0]) * (c[1] - b[1]) - (b[1] - a[1]) * (c[0] - b[0])


def _filled(points: list[Point]) -> shapely.Geometry:
    return shapely.make_valid(shapely.Polygon(points), method="structure", keep_collapsed=False)
