"""Two functions whose LLVM code is written out, because numba's own is slow to run or to compile."""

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
def _type_lesser(context: Any) -> Any:
    return lambda one, other: types.float32 if one == other == types.float32 else None


@lower_builtin(lesser, types.float32, types.float32)
def _lower_lesser(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = ir.FunctionType(ir.FloatType(), [ir.FloatType()] * 2)
    minimum = cgutils.get_or_insert_function(builder.module, kind, "llvm.minnum.f32")
    return builder.call(minimum, arguments, fastmath=("nnan", "nsz"))


def put(row: Any, at: int, group: Any) -> int:
    """Write a tuple of numbers into a contiguous `row` from index `at`, and return the index after it."""
    row[at : at + len(group)] = group
    return at + len(group)


@type_callable(put)
def _type_put(context: Any) -> Any:
    return lambda row, at, group: types.intp if row.is_c_contig and isinstance(group, types.BaseTuple) else None


@lower_builtin(put, types.Array, types.Integer, types.BaseTuple)
def _lower_put(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    (row_type, at_type, group_type), (row, at, group) = signature.args, arguments
    data, at = context.make_array(row_type)(context, builder, row).data, context.cast(builder, at, at_type, types.intp)
    for value, kind in zip(cgutils.unpack_tuple(builder, group), group_type, strict=True):
        builder.store(context.cast(builder, value, kind, row_type.dtype), builder.gep(data, [at]))
        at = builder.add(at, at.type(1))
    return at
