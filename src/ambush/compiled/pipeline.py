"""Numba's compiler, less the work that these kernels do not need."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import binding as llvm
from numba.core import typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.targetconfig import ConfigStack
from numba.core.types.functions import BaseFunction

# For comprehensions, closures, `with`, array expressions and unrolling. A function that makes no arrays uses none.
NEEDLESS_PASSES = {
    untyped_passes.WithLifting,
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.InlineInlinables,
    untyped_passes.LiteralUnroll,
    untyped_passes.LiteralPropagationSubPipelinePass,
    typed_passes.NopythonRewrites,
}

_resolve_call = BaseFunction.get_call_type
_resolved: dict[tuple, tuple[Any, Any]] = {}


def _resolve_call_once(function: Any, context: Any, args: Any, kws: Any) -> Any:
    """Numba tries dozens of templates at each `a[i]` or `x + y`, however often it has met those types."""
    if kws:
        return _resolve_call(function, context, args, kws)
    key = function, tuple(args), ConfigStack().top().nrt
    if key not in _resolved:
        signature = _resolve_call(function, context, args, kws)
        _resolved[key] = signature, function.get_impl_key(signature)
    signature, function._impl_keys[signature.args] = _resolved[key]
    return signature


@contextmanager
def _remembering_calls() -> Iterator[None]:
    """Numba compiles under a global lock, so no other code meets the change."""
    before, BaseFunction.get_call_type = BaseFunction.get_call_type, _resolve_call_once  # type: ignore[assignment]
    try:
        yield
    finally:
        BaseFunction.get_call_type = before  # type: ignore[method-assign]


class LeafLibrary(JITCodeLibrary):
    """The LLVM code of a function that counts no references, which spares it the passes that remove such counts.

    Loops are vectorised but not unrolled: most are short, so that would only lengthen the compiling.
    """

    def _pass_builder(self) -> Any:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        tuning.loop_unrolling = tuning.loop_interleaving = False
        return llvm.create_pass_builder(self._codegen._tm, tuning)

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes = llvm.create_new_function_pass_manager()
                passes.add_simplify_cfg_pass()
                passes.add_sroa_pass()
                passes.add_instruction_combine_pass()
                passes.add_simplify_cfg_pass()
                passes.run(function, self._pass_builder())

    def _optimize_final_module(self) -> None:
        builder = self._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class Pipeline(Compiler):
    library_class: type[LeafLibrary] = LeafLibrary

    def define_pipelines(self) -> Any:
        (manager,) = super().define_pipelines()
        if not self.state.flags.nrt:
            manager.passes = [step for step in manager.passes if step[0] not in NEEDLESS_PASSES]
            manager.finalize()
            self.state.library = self.library_class(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
            self.state.library.enable_object_caching()
        return [manager]

    def compile_extra(self, func: Any) -> Any:
        with ConfigStack().enter(self.state.flags.copy()), _remembering_calls():
            return super().compile_extra(func)
