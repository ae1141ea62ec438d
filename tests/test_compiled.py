import gc
import shutil
import sys
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core.types.functions import BaseFunction

from ambush.compiled import by_reference, cache, inlined, kernel, leaf, put, subroutine
from ambush.search.corral.networks import LINEAR, RELU, linear_layer


@pytest.mark.parametrize(
    ("changed", "renewed"),
    [
        ("search/game.py", True),
        ("search/corral/features.py", True),
        ("geometry/site_tables.py", True),
        ("compiled/references.py", True),
        ("search/tree.py", False),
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
    assert BaseFunction.get_call_type.__module__.startswith("numba")


@pytest.mark.parametrize("rows", [1, 4, 7])
def test_a_linear_layer_is_a_matrix_product(rows):
    rng = np.random.default_rng(rows)
    weights, inputs, outputs = rng.normal(size=(rows, 5)), rng.normal(size=6), np.empty(rows)
    for floor in (LINEAR, RELU):
        linear_layer(weights, inputs, outputs, floor)
        assert outputs == pytest.approx(np.maximum(weights @ inputs[:5], floor), abs=1e-6)
