import math
import random
from pathlib import Path

import pytest

from ambush.scenario import InputError
from ambush.view.live.joystick import BadJoy, Mapping, load_mapping

SAMPLE = str(Path(__file__).parents[1] / "samples" / "joystick-v1.yaml")
HELD, RELEASED = [0] * 9 + [1], [1] * 9 + [0]


@pytest.mark.parametrize(
    ("axes", "buttons", "stick"),
    [
        ([1.0, 0.0], HELD, (-1, 0)),
        ([0.0, 1.0], HELD, (0, 1)),
        ([0.1, -0.1], HELD, (0, 0)),
        ([0.0, 0.575], HELD, (0, 0.5)),
        ([-1.0, 1.0], HELD, (math.sqrt(0.5), math.sqrt(0.5))),
        ([0.0, 32767.0], HELD, (0, 1)),
        ([1.0, 1.0], RELEASED, None),
    ],
)
def test_the_default_mapping(axes, buttons, stick):
    assert load_mapping("").read(axes, buttons) == pytest.approx(stick)


def test_the_kept_sample_moves_the_axes_and_the_button():
    assert load_mapping(SAMPLE).read([1, 1, 1, 0, -0.6], [0, 0, 0, 0, 1]) == pytest.approx((0, 0.5))


@pytest.mark.parametrize(
    ("axes", "buttons", "message"),
    [
        ([0.0], HELD, "Joy has 1 axes, but the mapping's forward_axis is 1"),
        ([0.0, 0.0], [1] * 8, "Joy has 8 buttons, but the mapping's deadman_button is 9"),
        ([math.nan, 0.0], HELD, "not a finite number"),
    ],
)
def test_a_message_that_does_not_fit_is_explained(axes, buttons, message):
    with pytest.raises(BadJoy, match=message):
        Mapping().read(axes, buttons)


@pytest.mark.parametrize("path", ["", SAMPLE])
def test_what_the_window_writes_reads_back(path):
    mapping, rng = load_mapping(path), random.Random(0)
    for angle in (rng.uniform(-math.pi, math.pi) for _ in range(50)):
        stick = math.cos(angle), math.sin(angle)
        assert mapping.read(*mapping.write(stick)) == pytest.approx(stick)
    assert mapping.read(*mapping.write(None)) is None


def test_a_quoted_version_is_read_as_in_other_files(tmp_path):
    (tmp_path / "pad.yaml").write_text('version: "1"')
    assert load_mapping(str(tmp_path / "pad.yaml")) == Mapping()


def test_a_bad_file_names_the_key(tmp_path):
    (tmp_path / "pad.yaml").write_text("deadman: 4")
    with pytest.raises(InputError, match=r"pad\.yaml: deadman: unknown key; did you mean 'deadman_button'"):
        load_mapping(str(tmp_path / "pad.yaml"))
