import shutil
from pathlib import Path

import numba
import pytest

from ambush import compiled


@pytest.mark.parametrize(("changed", "renewed"), [("search/tuning.py", True), ("view/painter.py", False)])
def test_compiled_code_is_not_reused_after_a_change_to_what_kernels_read(tmp_path, monkeypatch, changed, renewed):
    package = shutil.copytree(Path(compiled.__file__).parent, tmp_path / "ambush")
    monkeypatch.setattr(compiled, "__file__", str(package / "compiled.py"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    before = compiled.cache_folder.__wrapped__()
    with open(package / changed, "a") as source:
        source.write("LATER = 1\n")
    assert (compiled.cache_folder.__wrapped__() != before) == renewed


def test_another_program_can_compile_a_function_that_has_no_module():
    scope = {}
    exec("def double(x): return 2 * x", scope)
    assert numba.njit(scope["double"])(2) == 4
