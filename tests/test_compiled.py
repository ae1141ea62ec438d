import gc
import os
import shutil
import subprocess
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest

from ambush.compiled import by_reference, cache, inlined, kernel, leaf, put, subroutine
from ambush.search.corral.networks import LINEAR, RELU, linear_layer


@pytest.mark.parametrize(
    ("changed", "renewed"),
    [
        ("search/game.py", True),
        ("search/corral/features.py", True),
        ("geometry/site_tables.py", True),
        ("compiled/references.py", True),
        ("planners/hmcts/planner.py", False),
        ("view/painter.py", False),
    ],
)
def test_compiled_code_is_not_reused_after_a_change_to_what_kernels_read(tmp_path, monkeypatch, changed, renewed):
    package = shutil.copytree(cache.PACKAGE, tmp_path / "ambush")
    monkeypatch.setattr(cache, "PACKAGE", package)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    rollouts = package / "search/rollout/playout.py"
    before = cache.cache_folder.__wrapped__(rollouts)
    with open(package / changed, "a") as source:
        source.write("LATER = 1\n")
    assert (cache.cache_folder.__wrapped__(rollouts) != before) == renewed


def test_another_program_can_compile_a_function_that_has_no_module():
    scope = {}
    exec("def double(x): return 2 * x", scope)
    assert numba.njit(scope["double"])(2) == 4


@by_reference
class Inner(NamedTuple):
    values: np.ndarray


@by_reference
class Outer(NamedTuple):
    inner: Inner
    step: float


@inlined
def step_of(outer):
    return outer.step


@subroutine
def add_step(outer):
    outer.inner.values[0] += step_of(outer)


@kernel
def add_twice(outer):
    add_step(outer)
    add_step(outer)
    return outer.inner.values


def test_a_tuple_by_reference_shares_its_arrays_and_leaks_none():
    values = np.zeros(1)
    references = sys.getrefcount(values)
    assert [add_twice(Outer(Inner(values), step))[0] for step in (1.0, 0.25)] == [2.0, 2.5]
    assert (values[0], sys.getrefcount(values)) == (2.5, references)


@leaf
def put_two_groups(row):
    return put(row, put(row, 1, (0.5, 2)), (np.float32(3), True))


def test_put_converts_and_writes_only_its_own_places():
    row = np.full(6, -1, np.float32)
    assert (put_two_groups(row), row.tolist()) == (5, [-1, 0.5, 2, 3, 1, -1])


def test_numba_and_the_garbage_collector_are_as_before_after_a_kernel_fails_to_compile():
    def faulty(x):
        return x.no_such_field

    faulty.__module__ = "ambush.faulty"
    with pytest.raises(numba.TypingError):
        leaf(faulty)(1.0)
    assert gc.isenabled()
    assert numba.config.CACHE_LOCATOR_CLASSES == ""


@leaf
def compiled_linear_layer(weights, inputs, outputs, floor):
    linear_layer(weights, inputs, outputs, floor)


@pytest.mark.parametrize("rows", [1, 4, 7])
def test_a_linear_layer_is_a_matrix_product(rows):
    rng = np.random.default_rng(rows)
    weights, inputs, outputs = (rng.normal(size=size).astype(np.float32) for size in ((rows, 37), 40, rows))
    for floor in (LINEAR, RELU):
        compiled_linear_layer(weights, inputs, outputs, floor)
        assert outputs == pytest.approx(np.maximum(weights @ inputs[:37], floor), abs=1e-4)


WITHOUT_ROOTS_RIGHTS = ("setpriv", "--bounding-set=-dac_override")
PROGRAM = """
from ambush.compiled import cache, leaf
{setup}

@leaf
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


def run_a_kernel(folder, setup="", launcher=()):
    """Whether it came from the cache."""
    program = folder / "program.py"
    program.write_text(PROGRAM.format(setup=setup))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    output = subprocess.check_output([*launcher, sys.executable, program], env=environment, text=True)
    assert output.split()[0] == "42"
    return output.split()[1] == "1"


def test_a_cache_file_that_was_cut_short_is_compiled_again(tmp_path):
    assert not run_a_kernel(tmp_path)
    for pattern, share in (("*.nbi", 0.0), ("*.nbi", 0.7), ("*.nbc", 0.5)):
        (path,) = (tmp_path / "cache").rglob(pattern)
        os.truncate(path, int(share * path.stat().st_size))
        assert not run_a_kernel(tmp_path)
    assert run_a_kernel(tmp_path)


def test_a_cache_that_cannot_be_written_is_read(tmp_path):
    run_a_kernel(tmp_path)
    (folder,) = (path.parent for path in (tmp_path / "cache").rglob("*.nbi"))
    folder.chmod(0o555)
    assert run_a_kernel(tmp_path, launcher=WITHOUT_ROOTS_RIGHTS if os.geteuid() == 0 else ())


def test_a_full_disk_leaves_the_cache_out(tmp_path):
    assert not run_a_kernel(tmp_path, "cache.LEAST_FREE = 10**18")
    assert not list((tmp_path / "cache").rglob("*.nb?"))
