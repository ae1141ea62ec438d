"""A minimum with no branch in it."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable


def lesser(one: Any, other: Any) -> Any:
    """`min` of two float32 that are not NaN.

    LLVM turns `row[k] = min(row[k], x)` into a masked store, which is very slow on AMD processors.
    """
    return min(one, other)


@type_callable(lesser)
def _type(context: Any) -> Any:
    return lambda one, other: types.float32 if one == other == types.float32 else None


@lower_builtin(lesser, types.float32, types.float32)
def _lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = ir.FunctionType(ir.FloatType(), [ir.FloatType()] * 2)
    minimum = cgutils.get_or_insert_function(builder.module, kind, "llvm.minnum.f32")
    return builder.call(minimum, arguments, fastmath=("nnan", "nsz"))
