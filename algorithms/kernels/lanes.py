"""A row of a block as one value, so that a kernel's arithmetic on it is vector instructions.

numba compiles a short loop over a row to scalar code, which is several times slower. LLVM splits
these vectors to fit whatever registers the processor has. A one-dimensional array counts as a block
of width 1. numba's cache does not see edits to this file: delete `__pycache__` after making one.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16

_CACHE_LINE = 64


def new_block(rows: int, dtype: np.dtype | type) -> np.ndarray:
    """A block of zeros whose rows start on cache lines."""
    size = rows * WIDTH * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, dtype=np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(dtype).reshape(rows, WIDTH)


def zeros_like(block: np.ndarray) -> np.ndarray:
    return new_block(len(block), block.dtype) if block.ndim == 2 else np.zeros_like(block)


class Lanes(types.Type):
    def __init__(self, dtype: Any, width: int) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(name=f"Lanes({dtype}, {width})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        number = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(number, lanes.width))


def _lanes_of(block: Any) -> Lanes:
    if block.layout != "C":
        raise TypeError("a block must be contiguous")
    return Lanes(block.dtype, WIDTH if block.ndim == 2 else 1)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Of the row that the first two arguments name."""
    block, index = signature.args[:2]
    lanes = _lanes_of(block)
    data = context.make_array(block)(context, builder, arguments[0]).data
    position = context.cast(builder, arguments[1], index, types.intp)
    first = builder.gep(data, [builder.mul(position, position.type(lanes.width))])
    return builder.bitcast(first, context.get_value_type(lanes).as_pointer())


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    """`value` in every lane, unless it is a row already."""
    if isinstance(kind, Lanes):
        return value
    number = context.cast(builder, value, kind, lanes.dtype)
    vector = context.get_value_type(lanes)(ir.Undefined)
    for lane in range(lanes.width):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


@intrinsic
def load(typing: Any, block: Any, index: Any) -> Any:
    """block[index], with no check of the index."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _lanes_of(block)(block, index), generate


@intrinsic
def store(typing: Any, block: Any, index: Any, row: Any) -> Any:
    """block[index] = row."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(block, index, _lanes_of(block)), generate


@intrinsic
def prefetch(typing: Any, block: Any, index: Any) -> Any:
    """Start to bring block[index] into the cache."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.bitcast(
            _address(context, builder, signature, arguments), cgutils.voidptr_t
        )
        number = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, number(0), number(3), number(1)])  # read, keep, data

    return types.void(block, index), generate


@intrinsic
def zero_row(typing: Any, block: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_value_type(signature.return_type)(None)

    return _lanes_of(block)(block), generate


@intrinsic
def row_sum(typing: Any, row: Any) -> Any:
    """The sum of a row's lanes, by halves."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, width = arguments[0], row.width
        while width > 1:
            width //= 2
            mask = ir.VectorType(ir.IntType(32), width)
            halves = (mask(list(range(start, start + width))) for start in (0, width))
            vector = builder.fadd(*(builder.shuffle_vector(vector, vector, h) for h in halves))
        return builder.extract_element(vector, ir.IntType(32)(0))

    return row.dtype(row), generate


def _define(operators: list[Callable[..., Any]], instruction: str) -> None:
    """Arithmetic between two rows, or between a row and a number."""

    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        lanes = left if isinstance(left, Lanes) else right

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args, strict=True)
            operands = [_spread(context, builder, value, kind, lanes) for value, kind in pairs]
            return getattr(builder, instruction)(*operands, flags=["contract"])

        return lanes(left, right), generate

    def choose(left, right):  # type: ignore[no-untyped-def]  # numba compares the two signatures
        if isinstance(left, Lanes) or isinstance(right, Lanes):
            return lambda left, right: apply(left, right)
        return None

    for each in operators:
        overload(each)(choose)


_define([operator.add, operator.iadd], "fadd")
_define([operator.sub, operator.isub], "fsub")
_define([operator.mul, operator.imul], "fmul")
