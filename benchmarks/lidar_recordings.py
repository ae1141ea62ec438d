"""Perception on real scans: those of angusleigh/leg_tracker, as walkers.bag, legs_1.bag and legs_2.bag in a folder."""

import argparse
import warnings
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import shapely
from rosbags.highlevel import AnyReader

from ambush import Scenario
from ambush.perception import Perception, place_scan
from ambush.perception.detection import Target, detect
from ambush.perception.laser_scan import beams_of
from ambush.scenario import Lidar, Pursuer

PERSON = 0.25  # m of radius
ON_A_LEG = 0.1  # m from a mark to a detection's nearest return
LIDAR = Lidar(range=10, noise=0.015)
CARRIER = Pursuer(name="p0", radius=0.02, lidar=LIDAR)


def messages(path: Path, topic: str) -> Iterator[tuple[float, Any]]:
    with AnyReader([path]) as reader:
        for connection, stamp, data in reader.messages([c for c in reader.connections if c.topic == topic]):
            yield stamp / 1e9, reader.deserialize(data, connection.msgtype)


def placed(t: float, message: Any) -> Any:
    angles, ranges, lidar = beams_of(message, LIDAR)
    return place_scan(t, (0, 0, 0), angles, ranges, CARRIER.model_copy(update={"lidar": lidar}))


def count_legs(path: Path) -> None:
    """These have no map, so every return is offered to the detector."""
    marks, matches = messages(path, "/leg_cluster_positions"), []
    for (t, message), (_, legs) in zip(messages(path, "/training_scan"), marks, strict=True):
        scan = placed(t, message)
        found = detect(scan, np.arange(len(scan.points)), Target(PERSON, person=True))
        for leg in legs.poses:
            near = [d for d in found if np.hypot(*(d.points - (leg.position.x, leg.position.y)).T).min() < ON_A_LEG]
            matches.append({detection.match.name for detection in near})
    anything, person = np.mean([bool(m) for m in matches]), np.mean([bool(m - {"OTHER"}) for m in matches])
    print(f"{path.name}: of {len(matches)} legs, {anything:.1%} are in a detection, {person:.1%} in a possible person")


def follow_walkers(path: Path, picture: Path) -> None:
    """The median scan is the map."""
    scans = [placed(t, message) for t, message in messages(path, "/scan")]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a beam may never have a return
        median = np.nanmedian([scan.ranges for scan in scans], axis=0)
    order = np.argsort((scans[0].bearings + np.pi) % (2 * np.pi))
    bearings, reach = scans[0].bearings[order], np.fmin(median, scans[0].lidar.range)[order]
    walls = reach[:, None] * np.c_[np.cos(bearings), np.sin(bearings)]
    room = shapely.Polygon([(-0.3, 0), *walls]).buffer(0).simplify(0.015)
    room = max(shapely.get_parts(room), key=lambda part: part.area)
    scenario = Scenario(
        workspace={"boundary": room.exterior.coords[:-1]},
        pursuers=[CARRIER],
        evaders=[{"name": "e0", "radius": PERSON, "speed": 2}],
    )
    perception, trails = Perception(scenario, dismiss=False), defaultdict(list)
    for scan in scans:
        for track in perception.update(scan.t, np.array([[0, 0, 0], [np.nan] * 3]), [scan]).tracks:
            if track.confidence >= 0.5 and track.seen_at == scan.t:
                trails[track.number].append(track.position)
    solid = shapely.MultiPoint(walls[np.isfinite(median[order])])
    gaps = [shapely.distance(solid, shapely.points(trail)) for trail in trails.values()]
    print(
        f"{path.name}: {len(trails)} confirmed tracks with {sum(map(len, gaps))} places. "
        f"{sum(np.median(gap) < 0.1 for gap in gaps)} tracks keep within 0.1 m of a wall"
    )
    figure, axes = plt.subplots(figsize=(8, 8), layout="constrained")
    axes.plot(*shapely.get_coordinates(solid).T, "k.", ms=3)
    for trail in trails.values():
        axes.plot(*np.transpose(trail), ".-", lw=0.8, ms=2)
    axes.set(aspect="equal", xlabel="m", ylabel="m")
    figure.savefig(picture, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--picture", type=Path, default=Path("walkers.png"))
    args = parser.parse_args()
    for name in ("legs_1.bag", "legs_2.bag"):
        count_legs(args.folder / name)
    follow_walkers(args.folder / "walkers.bag", args.picture)


if __name__ == "__main__":
    main()
