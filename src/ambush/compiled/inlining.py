"""Functions that exist only inside the kernels that call them.

Left to itself, numba optimises each such function and makes machine code of it, does so again at every level of
callers, and again for each caller's set of options. Only the outermost result is ever run.
"""

from __future__ import annotations

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from numba import types
from numba.core.registry import CPUDispatcher

from ambush.compiled.pipeline import LeafLibrary, Pipeline


class _ForLinkingOnly(LeafLibrary):
    """Each function is simplified by itself. The rest is left to the kernel that links it."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """Numba would store the function's environment in its machine code, of which there is none."""
        return SimpleNamespace(set_env=lambda name, environment: None) if self._finalized else self._codegen


class _Pipeline(Pipeline):
    library_class = _ForLinkingOnly


class InnerFunction(CPUDispatcher):
    """Typed once for each signature. Called from Python, it is plain Python."""

    def __init__(self, function: Any, options: dict[str, Any]) -> None:
        super().__init__(function, targetoptions=options | {"no_cpython_wrapper": True}, pipeline_class=_Pipeline)

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.py_func(*args, **kwargs)

    def get_call_template(self, args: Sequence[Any], kws: Any) -> Any:
        return super().get_call_template([types.unliteral(argument) for argument in args], kws)
