"""The SDF elements that walls and robots share."""

import xml.etree.ElementTree as ET

from ambush.sim.worlds.layout import Colour, numbers


def element(tag: str, *children: ET.Element, name: str | None = None, **values: object) -> ET.Element:
    """An element in which each keyword becomes a child with text: a string, a number or a tuple of numbers."""
    parent = ET.Element(tag, {} if name is None else {"name": name})
    parent.extend([*(leaf(key, value) for key, value in values.items()), *children])
    return parent


def leaf(tag: str, value: object) -> ET.Element:
    child = ET.Element(tag)
    match value:
        case tuple():
            child.text = numbers(*value)
        case float() | int():
            child.text = numbers(value)
        case _:
            child.text = str(value)
    return child


def system(library: str, **parameters: object) -> ET.Element:
    """One of Gazebo's own plugins, named as its library is: "diff-drive"."""
    plugin = element("plugin", name=f"gz::sim::systems::{library.title().replace('-', '')}", **parameters)
    plugin.set("filename", f"gz-sim-{library}-system")
    return plugin


def at(x: float = 0, y: float = 0, z: float = 0, yaw: float = 0) -> ET.Element:
    return leaf("pose", (x, y, z, 0, 0, yaw))


def collision(name: str, pose: ET.Element, shapes: list[ET.Element], friction: float) -> ET.Element:
    surface = element("surface", element("friction", element("ode", mu=friction, mu2=friction)))
    return element("collision", pose, element("geometry", *shapes), surface, name=name)


def visual(name: str, pose: ET.Element, shapes: list[ET.Element], colour: Colour) -> ET.Element:
    material = element("material", ambient=(*colour, 1), diffuse=(*colour, 1))
    return element("visual", pose, element("geometry", *shapes), material, name=f"{name}-visual")
