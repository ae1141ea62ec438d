import pytest

from ambush_sim.gazebo.install import Gazebo


@pytest.mark.parametrize(
    ("version", "transport", "messages"),
    [(8, "transport13", "msgs10"), (9, "transport14", "msgs11"), (10, "transport", "msgs")],
)
def test_the_bindings_of_each_release_are_found_by_its_own_names(tmp_path, monkeypatch, version, transport, messages):
    for module in ("gz/__init__", f"gz/{transport}", f"gz/{messages}/boolean_pb2", "google/protobuf/json_format"):
        (tmp_path / module).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{module}.py").write_text("Boolean = bool")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    assert Gazebo(str(tmp_path / "none"), version).transport_command()
    assert not Gazebo(str(tmp_path / "none"), version - 1).transport_command()
