"""Explicit SIMD vectors for Numba.

Left to itself, LLVM uses half-width registers and keeps no tile of a matrix in them. Here a
vector is a value like any other. *Lanes* hold one matrix entry for LANES rows of data, and a
*strip* holds TILE neighbouring entries. Loads and stores take a flat position in a contiguous
float array, and check no bounds.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

from grassmann.jit import subroutine

# The features that Numba compiles for, and keys its cache by, which the user may have overridden.
_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 8 if "+avx512f" in _FEATURES else 4
TILE = 4
STRIP = TILE * LANES
RUN = 32  # entries that are compared at once


@subroutine
def empty_vectors(count: int) -> Any:
    """Room for so many vectors of lanes, placed so that none straddles two cache lines."""
    memory = np.empty((count + 1) * LANES)
    start = -np.intp(memory.ctypes.data) // 8 % LANES
    return memory[start : start + count * LANES]


class _Vector(types.Type):
    def __init__(self, size: int) -> None:
        self.size = size
        super().__init__(f"binarydist.Vector({size})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(ir.DoubleType(), vector.size))


def _address(context: Any, builder: Any, signature: Any, arguments: Any, size: int) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    vector = ir.VectorType(ir.DoubleType(), size)
    return builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order)
    return builder.shuffle_vector(vector, vector, mask)


def _loader(order: list[int]) -> Any:
    """A function of an array and a position that gives array[position + order] as a vector."""

    @intrinsic
    def load(_: Any, array: Any, position: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            address = _address(context, builder, signature, arguments, max(order) + 1)
            return _shuffle(builder, builder.load(address, align=8), order)

        return _Vector(len(order))(array, types.intp), build

    return load


load_lanes = _loader(list(range(LANES)))
load_strip = _loader(list(range(STRIP)))
repeat_lanes = _loader(list(range(LANES)) * TILE)  # a strip with the same lanes in each entry
spread_entries = _loader([entry for entry in range(TILE) for _ in range(LANES)])


@intrinsic
def store(_: Any, array: Any, position: Any, vector: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments, vector.size)
        builder.store(arguments[2], address, align=8)

    return types.void(array, types.intp, vector), build


@intrinsic
def fill_lanes(_: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        empty = ir.Constant(ir.VectorType(ir.DoubleType(), 1), ir.Undefined)
        first = builder.insert_element(empty, arguments[0], ir.IntType(32)(0))
        return _shuffle(builder, first, [0] * LANES)

    return _Vector(LANES)(types.float64), build


@intrinsic
def where_less(_: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """`np.where(left < right, then, otherwise)`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return then(left, right, then, otherwise), build


@intrinsic
def unequal_bits(_: Any, left: Any, left_at: Any, right: Any, right_at: Any) -> Any:
    """A bit for each of RUN entries of two arrays of one type, set where they differ."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = ir.VectorType(context.get_data_type(left.dtype), RUN).as_pointer()
        runs = []
        for k in (0, 2):
            data = context.make_array(signature.args[k])(context, builder, arguments[k]).data
            address = builder.bitcast(builder.gep(data, [arguments[k + 1]]), pointer)
            runs.append(builder.load(address, align=1))
        is_float = isinstance(left.dtype, types.Float)
        unequal = (builder.fcmp_unordered if is_float else builder.icmp_unsigned)("!=", *runs)
        return builder.zext(builder.bitcast(unequal, ir.IntType(RUN)), ir.IntType(64))

    return types.int64(left, types.intp, right, types.intp), build


def _define(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(*arguments, flags=("contract",))

        return left(left, right), build

    @overload(symbol, strict=False)
    def resolve(left: Any, right: Any) -> Any:
        if isinstance(left, _Vector) and left == right:
            return lambda left, right: apply(left, right)
        return None


_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
