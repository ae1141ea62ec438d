"""A differential-drive robot for Gazebo: a disc on two wheels and two casters, all within the robot's radius."""

import math
import xml.etree.ElementTree as ET

from ambush.motion.differential import Limits, limits_of
from ambush.scenario import Lidar, Pursuer, Robot
from ambush.scenario.bases import BASES
from ambush.sim.lidar import angles_of
from ambush.sim.worlds.layout import POSE_PERIOD_MS, Vehicle
from ambush.sim.worlds.sdf import at, collision, element, leaf, system, visual

# For a robot that is not `differential`. Its model changes speed at once, which no body with mass can; this is close.
ACCELERATION = 15.0  # m/s^2
ANGULAR_ACCELERATION = 60.0  # rad/s^2

GRAVITY = 9.8  # m/s^2
RUBBER_FRICTION = 0.9
GRIP_RESERVE = 1.5  # the casters carry some of the weight
USUAL_MASS = 110.0  # kg for each square metre of radius, without a preset: 1.1 kg at 0.1 m, and 3.2 kg at 0.17 m
WHEEL_SHARE = 0.045  # of the mass, for each wheel

# Lengths, in robot radii.
WHEEL_RADIUS = 0.33
TRACK = 1.3
BODY_HEIGHT = 0.5
BALLAST_DEPTH = 0.25  # of the centre of mass, below the axle
CASTER_RADIUS = 0.15
CASTER_REACH = 0.8
CASTER_LIFT = 0.01  # keeps the weight on the wheels


def command_topic(robot: Robot) -> str:
    return f"/model/{robot.name}/cmd_vel"


def pose_topic(robot: Robot) -> str:
    return f"/model/{robot.name}/ground_truth"


def scan_topic(robot: Robot) -> str:
    return f"/model/{robot.name}/scan"


def model_name(robot: Robot) -> str:
    return "world-robot" if robot.name == "world" else robot.name  # SDF reserves the name


def axle_height(robot: Robot) -> float:
    """The height of the model's origin above the floor, in m."""
    return WHEEL_RADIUS * robot.radius


def drive_limits(robot: Robot) -> Limits:
    limits = limits_of(robot)
    if robot.model == "differential":
        return limits
    return limits._replace(acceleration=ACCELERATION, turn_acceleration=ANGULAR_ACCELERATION)


def mass_of(robot: Robot) -> float:
    return BASES[robot.base].mass if robot.base else USUAL_MASS * robot.radius**2


def tyre_friction(robot: Robot) -> float:
    """That of rubber, or more if the robot would skid on it when it brakes in its tightest turn at full speed."""
    limits = drive_limits(robot)
    hardest = math.hypot(limits.acceleration, limits.speed * limits.turn_rate)
    return max(RUBBER_FRICTION, GRIP_RESERVE * hardest / GRAVITY)


def robot_model(vehicle: Vehicle, height: float | None = None) -> ET.Element:
    """In a world with lidars every robot looks `height` m tall, so that they all show in each other's scans."""
    robot, (x, y, heading) = vehicle.robot, vehicle.pose
    # The drive's own odometry counts wheel turns from the start; this plugin gives the true pose in the world.
    ground_truth = system(
        "odometry-publisher",
        odom_topic=pose_topic(robot),
        odom_frame="map",
        robot_base_frame=robot.name,
        odom_publish_frequency=1000 / POSE_PERIOD_MS,
    )
    return element(
        "model",
        at(x, y, axle_height(robot), heading),
        _body(vehicle, height),
        *_wheel("left", robot, +1),
        *_wheel("right", robot, -1),
        _drive(robot),
        ground_truth,
        name=model_name(robot),
    )


def _body(vehicle: Vehicle, tall: float | None) -> ET.Element:
    """The link whose origin is the middle of the axle."""
    size, mass = vehicle.robot.radius, (1 - 2 * WHEEL_SHARE) * mass_of(vehicle.robot)
    height = BODY_HEIGHT * size
    disc = [element("cylinder", radius=size, length=height)]
    ball = [element("sphere", radius=CASTER_RADIUS * size)]
    caster_level = (CASTER_RADIUS + CASTER_LIFT - WHEEL_RADIUS) * size
    nose = [element("box", size=(0.7 * size, 0.2 * size, 0.05 * size))]
    robot, top = vehicle.robot, height / 2 if tall is None else tall - axle_height(vehicle.robot)
    shell = [element("cylinder", radius=size, length=top + height / 2)]
    lidars = [_lidar(robot, robot.lidar, top / 2)] if isinstance(robot, Pursuer) and robot.lidar else []
    return element(
        "link",
        _inertial(mass, tilt=(3 * size**2 + height**2) / 12, spin=size**2 / 2, z=-BALLAST_DEPTH * size),
        collision("disc", at(), disc, friction=0),
        collision("front-caster", at(x=CASTER_REACH * size, z=caster_level), ball, friction=0),
        collision("rear-caster", at(x=-CASTER_REACH * size, z=caster_level), ball, friction=0),
        visual("disc", at(z=(top - height / 2) / 2), shell, vehicle.colour),
        visual("nose", at(x=0.6 * size, z=top), nose, (1, 1, 1)),
        *lidars,
        name="body",
    )


def _lidar(robot: Robot, lidar: Lidar, z: float) -> ET.Element:
    """It is inside the robot's shell, which is drawn only from outside."""
    angles, mount = angles_of(lidar).tolist(), lidar.mount
    sweep = element("horizontal", samples=lidar.beams, resolution=1, min_angle=angles[0], max_angle=angles[-1])
    ranges = element("range", min=max(lidar.min_range, 0.01), max=lidar.range)
    noise = element("noise", type="gaussian", mean=0, stddev=lidar.noise)
    sensor = element(
        "sensor",
        leaf("pose", (mount.x, mount.y, z, math.pi * mount.upside_down, 0, mount.yaw)),
        element("lidar", element("scan", sweep), ranges, noise),
        name="lidar",
        topic=scan_topic(robot),
        update_rate=lidar.rate,
        always_on="true",
    )
    sensor.set("type", "gpu_lidar")
    return sensor


def _wheel(name: str, robot: Robot, side: int) -> tuple[ET.Element, ET.Element]:
    # A sphere touches the floor at one known point. On cylinders the robot turns faster than it is told to.
    radius = WHEEL_RADIUS * robot.radius
    ball = [element("sphere", radius=radius)]
    link = element(
        "link",
        at(y=side * TRACK * robot.radius / 2),
        _inertial(WHEEL_SHARE * mass_of(robot), tilt=0.4 * radius**2, spin=0.4 * radius**2),
        collision("tyre", at(), ball, tyre_friction(robot)),
        visual("tyre", at(), ball, (0.1, 0.1, 0.1)),
        name=f"{name}-wheel",
    )
    joint = element("joint", element("axis", xyz=(0, 1, 0)), name=f"{name}-axle", parent="body", child=f"{name}-wheel")
    joint.set("type", "revolute")
    return link, joint


def _inertial(mass: float, tilt: float, spin: float, z: float = 0) -> ET.Element:
    """`tilt` and `spin` are the moments for each kg, about a level axis and the upright one."""
    moments = {"ixx": tilt, "iyy": tilt, "izz": spin}
    inertia = element("inertia", **{axis: f"{mass * moment:.6g}" for axis, moment in moments.items()})
    return element("inertial", at(z=z), inertia, mass=mass)


def _drive(robot: Robot) -> ET.Element:
    limits = drive_limits(robot)
    ranges = {
        "linear_velocity": (-limits.reverse_speed, limits.speed),
        "angular_velocity": (-limits.turn_rate, limits.turn_rate),
        "linear_acceleration": (-limits.acceleration, limits.acceleration),
        "angular_acceleration": (-limits.turn_acceleration, limits.turn_acceleration),
    }
    return system(
        "diff-drive",
        topic=command_topic(robot),
        left_joint="left-axle",
        right_joint="right-axle",
        wheel_separation=TRACK * robot.radius,
        wheel_radius=WHEEL_RADIUS * robot.radius,
        **{f"min_{key}": least for key, (least, _) in ranges.items()},
        **{f"max_{key}": most for key, (_, most) in ranges.items()},
    )
