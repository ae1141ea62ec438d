"""The engine's markers and occupancy grid, as messages."""

from array import array

from geometry_msgs.msg import Point, Vector3
from nav_msgs.msg import MapMetaData, OccupancyGrid
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker

from ambush.geometry import Terrain
from ambush.view import style
from ambush.view.markers import Shape, occupancy
from ambush_planner.conversions import pose_to_ros


def marker_of(shape: Shape) -> Marker:
    if not shape.shown:
        return Marker(ns=shape.namespace, id=shape.number, action=Marker.DELETE)
    (red, green, blue), pose = style.rgb(shape.colour), pose_to_ros(*shape.pose)
    pose.position.z = shape.height
    return Marker(
        ns=shape.namespace,
        id=shape.number,
        type=getattr(Marker, shape.kind),
        pose=pose,
        scale=Vector3(x=float(shape.size[0]), y=float(shape.size[1]), z=float(shape.size[2])),
        color=ColorRGBA(r=red, g=green, b=blue, a=shape.alpha),
        points=[Point(x=float(x), y=float(y)) for x, y in shape.points],
        text=shape.text,
    )


def occupancy_grid(terrain: Terrain) -> OccupancyGrid:
    cells, corner = occupancy(terrain)
    rows, columns = cells.shape
    info = MapMetaData(resolution=terrain.grid.cell, width=columns, height=rows, origin=pose_to_ros(*corner, 0.0))
    return OccupancyGrid(info=info, data=array("b", cells.tobytes()))
