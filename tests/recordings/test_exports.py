import csv
import json
import math
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from mcap.reader import make_reader
from mcap_ros2.decoder import DecoderFactory

import ambush
from ambush.cli import main
from ambush.sim.log import LogWriter, read_log

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module", params=["played", "stored"])
def exported(request, arena, tmp_path_factory):
    """A log, its CSV rows, and (time, message) pairs by topic, as MCAP's own reader decodes them."""
    folder, path = tmp_path_factory.mktemp("exports"), ROOT / "tests/samples/episode-v1.jsonl"
    if request.param == "played":
        door = {"name": "door", "polygon": [[4, 1], [5, 1], [5, 2], [4, 2]]}
        events = [{"at": 0.2, "join": "p1"}, {"at": 0.3, "vanish": "door"}]
        scenario = arena((7, 4), [door], [{"model": "unicycle"}, {}], events=events, time_limit=0.5)
        with LogWriter(path := folder / "run.jsonl", scenario, 0, "chase") as writer:
            writer.finish(ambush.run(scenario, planner="chase", on_frame=writer.write))
    assert main(["replay", str(path), "--mcap", str(folder / "run.mcap"), "--csv", str(folder / "run.csv")]) == 0
    topics = defaultdict(list)
    with (folder / "run.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True, decoder_factories=[DecoderFactory()])
        for _, channel, record, message in reader.iter_decoded_messages():
            topics[channel.topic].append((record.log_time / 1e9, message))
        assert sum(map(len, topics.values())) == reader.get_summary().statistics.message_count
    return read_log(path), list(csv.DictReader((folder / "run.csv").read_text().splitlines())), topics


def track(log, index):
    """The robot's t, x, y and heading while it is on the field."""
    states = [f.state for f in log.frames if log.scenario.robots[index].name not in f.state.conditions.absent]
    return np.array([[state.t, *state.positions[index], state.headings[index]] for state in states])


def test_the_poses_the_frames_and_the_rows_equal_the_log_s(exported):
    def planar(t, place, turn):
        return [t, place.x, place.y, 2 * math.atan2(turn.z, turn.w)]

    log, rows, topics = exported
    links = [(t, link.child_frame_id, link.transform) for t, message in topics["/tf"] for link in message.transforms]
    for index, name in enumerate(robot.name for robot in log.scenario.robots):
        poses = [planar(t, m.pose.position, m.pose.orientation) for t, m in topics[f"/{name}/pose"]]
        frames = [planar(t, link.translation, link.rotation) for t, child, link in links if child == f"ambush/{name}"]
        own = [row for row in rows if row["robot"] == name]
        table = [[float(row[key]) for key in ("t", "x", "y", "heading")] for row in own if row["status"] != "absent"]
        assert len(own) == len(log.frames)
        for copy in (poses, frames, table):
            assert np.array(copy) == pytest.approx(track(log, index), abs=1e-9)


def test_the_map_is_the_arena_as_it_stands(exported):
    log, _, topics = exported
    maps = dict.fromkeys(frame.state.conditions.removed for frame in log.frames)
    for removed, (_, grid) in zip(maps, topics["/ambush/map"], strict=True):
        free, info = log.scenario.workspace.free_space(removed), grid.info
        rows, columns = np.nonzero(np.reshape(grid.data, (info.height, info.width)) == 0)
        assert len(rows) * info.resolution**2 == pytest.approx(free.area, rel=0.04)
        middle = (np.mean([columns, rows], axis=1) + 0.5) * info.resolution
        assert middle + np.array([info.origin.position.x, info.origin.position.y]) == pytest.approx(
            free.centroid.coords[0], abs=0.03
        )


def test_the_markers_show_the_robots_that_are_there(exported):
    log, _, topics = exported
    for frame, (_, message) in zip(log.frames, topics["/ambush/markers"], strict=True):
        bodies = [m.pose.position for m in message.markers if m.ns == "robots" and m.id % 2 == 0 and m.action == 0]
        present = [robot.name not in frame.state.conditions.absent for robot in log.scenario.robots]
        assert [[body.x, body.y] for body in bodies] == frame.state.positions[present].tolist()


def test_the_foxglove_layout_names_only_what_the_file_has(exported):
    _, _, topics = exported
    panels = json.loads((ROOT / "ambush_bringup/config/foxglove.json").read_text())["configById"]
    plotted = {path["value"].partition(".")[0] for path in panels["Plot!evader"]["paths"]}
    assert {*panels["3D!arena"]["topics"], *plotted} <= topics.keys()
    assert panels["3D!arena"]["followTf"] == topics["/tf_static"][0][1].transforms[0].child_frame_id
