from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ambush.scenario import InputError, load_scenario, read_yaml
from ambush.scenario.reading import MAX_BYTES

SAMPLE = Path(__file__).parents[1] / "samples" / "scenario-v1.yaml"
TEXT = SAMPLE.read_text()


def read(tmp_path, content):
    path = tmp_path / "file.yaml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_yaml(path)


@pytest.mark.parametrize(
    "content",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT.replace("\n", " \t\n"),
        TEXT.replace(" ", "\u00a0"),
        f"---\n{TEXT}...\n",
        f"{TEXT}\x1a",
        f"# Büro, 5 m²\n{TEXT}".encode("cp1252"),
    ],
    ids=range(12),
)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, content):
    assert read(tmp_path, content) == read_yaml(SAMPLE)


def test_scalars_mean_what_they_look_like(tmp_path):
    assert read(tmp_path, "[no, 010, 1e-3, 1:30, 2024-01-01, true, ~]") == [
        "no",
        10,
        0.001,
        "1:30",
        "2024-01-01",
        True,
        None,
    ]


def test_anchors_and_merges_work(tmp_path):
    assert read(tmp_path, "[&a {x: 1, y: 2}, {<<: *a, y: 3}]") == [{"x": 1, "y": 2}, {"x": 1, "y": 3}]


LAUGHS = "a0: &a0 [0]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(20))
CHAIN = "a0: &a0 [0]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(50))
REFUSED = {
    "is empty": "# nothing\n",
    "line 2: the key 'dt' is given twice": "dt: 1\ndt: 2\n",
    "line 2: indented with a tab": "a:\n\tb: 1\n",
    "line 1: a Markdown fence": "```yaml\na: 1\n```\n",
    "line 1: not UTF-8": "image: büro.pgm".encode("cp1252"),
    "line 1: nested deeper": "[" * 40 + "]" * 40,
    "nest": "[" * 100_000,
    "line 32: nested deeper": CHAIN,
    "200,000 values": LAUGHS,
    "contains itself": "&a [*a]",
    "larger than the limit": b" " * (MAX_BYTES + 1),
    "python/object": "!!python/object/apply:os.getcwd []",
    "not a YAML file": "!!int many",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, cause):
    with pytest.raises(InputError, match=f"file.yaml: .*{cause}"):
        read(tmp_path, REFUSED[cause])


@settings(max_examples=200, derandomize=True, deadline=None)
@given(at=st.integers(0, len(TEXT)), cut=st.integers(0, 12), noise=st.text("[]{}:,-&*!?|<'\"#\n\t .09en\0", max_size=5))
def test_a_damaged_file_loads_or_is_refused_but_never_crashes(tmp_path_factory, at, cut, noise):
    path = tmp_path_factory.getbasetemp() / "damaged.yaml"
    path.write_text(TEXT[:at] + noise + TEXT[at + cut :])
    with suppress(InputError):
        assert load_scenario(path).workspace.free_space().is_valid
