import resource
import signal
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from ambush import disk_cache
from ambush.cli import main
from ambush.files import write_file

SAMPLE = str(Path(__file__).parent / "samples" / "episode-v1.jsonl")


@contextmanager
def no_room():
    """No file can grow past 200 bytes."""
    limits, handler = resource.getrlimit(resource.RLIMIT_FSIZE), signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


def test_a_failed_write_names_its_file_and_leaves_the_earlier_one(tmp_path):
    write_file(path := tmp_path / "kept.txt", "earlier")
    with pytest.raises(OSError, match=r"kept\.txt"), no_room():
        write_file(path, bytes(1000))
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.txt", "earlier")]


def test_a_link_and_the_file_s_mode_are_kept(tmp_path):
    (target := tmp_path / "target").touch(0o600)
    (tmp_path / "link").symlink_to(target)
    write_file(tmp_path / "link", "new")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


def test_the_map_cache_is_skipped_when_there_is_no_room(tmp_path, monkeypatch):
    monkeypatch.setenv("AMBUSH_MAP_CACHE", str(tmp_path))
    with no_room():
        arrays = disk_cache.cached("geometry", [b"map"], lambda: {"ones": np.ones(1000)})
    assert (arrays["ones"].sum(), list(tmp_path.iterdir())) == (1000, [])


@pytest.mark.parametrize(
    "line",
    [
        *(["replay", SAMPLE, flag] for flag in ("--png", "--html", "--csv", "--mcap")),
        ["run", "open", "--planner", "chase", "--time-limit", "0.1", "--log"],
    ],
    ids=lambda line: line[-1],
)
def test_a_command_names_the_file_on_a_full_disk(line, tmp_path, capsys):
    (full := tmp_path / "full").symlink_to("/dev/full")
    assert main([*line, str(full)]) == 2
    assert f"{full}: No space left on device" in capsys.readouterr().err
