"""Building vectors and matrices, and the functions of them."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.element import Element
from grassmann.algebra.vectors import square_array
from grassmann.errors import InputError
from grassmann.gaussian import matrices
from grassmann.gaussian.supermatrix import SuperMatrix
from grassmann.notation.scope.declarations import MOST_ROWS
from grassmann.notation.sizes import require
from grassmann.notation.values import arithmetic
from grassmann.notation.values.kinds import (
    Row,
    Tensor,
    Value,
    array_of,
    each,
    element,
    entries,
    kind_of,
    matrix,
    shape_of,
)


def stack(values: Sequence[Value]) -> NDArray:
    """[a, b] is a vector, and [[a, b], [c, d]] a matrix."""
    shapes = {shape_of(value) for value in values}
    if len(shapes) > 1 or len(shape := shapes.pop()) > 1:
        raise InputError("a list must hold single elements, or rows of equal length")
    array = np.empty((len(values), *shape), object)
    for i, value in enumerate(values):
        array[i] = array_of(value) if shape else value
    if shape:
        require(max(array.shape), MOST_ROWS, f"a matrix of over {MOST_ROWS} rows or columns")
    return array


def from_blocks(rows: Sequence[Sequence[Value]]) -> NDArray:
    """A matrix of blocks. A scalar among them is a multiple of the unit matrix that fits."""
    if len({len(row) for row in rows}) > 1:
        raise InputError("a list must hold single elements, or rows of equal length")
    blocks = [[_as_block(value) for value in row] for row in rows]
    heights = [_length(row, 0) for row in blocks]
    widths = [_length(column, 1) for column in zip(*blocks, strict=True)]
    if len(heights) == len(widths):
        heights = widths = [h or w for h, w in zip(heights, widths, strict=True)]
        widths = [
            _length(c, 1) or n for c, n in zip(zip(*blocks, strict=True), widths, strict=True)
        ]
    filled = [
        [_filled(block, h or 1, w or 1) for block, w in zip(row, widths, strict=True)]
        for row, h in zip(blocks, heights, strict=True)
    ]
    whole = np.block(filled)
    require(max(whole.shape), MOST_ROWS, f"a matrix of over {MOST_ROWS} rows or columns")
    return whole


def _as_block(value: Value) -> Value:
    if isinstance(value, Tensor) or len(shape_of(value)) > 2:
        raise InputError(f"{kind_of(value)} cannot be a block of a matrix")
    if len(shape_of(value)) == 1:
        return np.asarray(value).reshape((1, -1) if isinstance(value, Row) else (-1, 1))
    return value


def _length(blocks: Sequence[Value], axis: int) -> int:
    lengths = {block.shape[axis] for block in blocks if shape_of(block)}
    if len(lengths) > 1:
        raise InputError("the blocks of this matrix do not fit together")
    return lengths.pop() if lengths else 0


def _filled(block: Value, height: int, width: int) -> NDArray:
    if shape_of(block):
        return block
    if height != width and not arithmetic.is_zero(block):
        raise InputError("the blocks of this matrix do not fit together")
    filled = each(Element, np.zeros((height, width), int))
    for i in range(min(height, width)):
        filled[i, i] = block
    return filled


def transpose(array: Value) -> Value:
    if not isinstance(array, np.ndarray):
        raise InputError("only a vector or a matrix can be transposed")
    if array.ndim == 1:
        return np.asarray(array) if isinstance(array, Row) else array.view(Row)
    return array.T


def unit(n: Value) -> NDArray:
    return arithmetic.eye(arithmetic.whole_number(n, MOST_ROWS, "the size", least=1))


def diagonal(*values: Value) -> NDArray:
    if any(len(shape_of(value)) > 1 for value in values):
        raise InputError("diag takes a vector, or the entries of the diagonal")
    found = entries(*values)
    require(len(found), MOST_ROWS, f"a matrix of over {MOST_ROWS} rows or columns")
    result = arithmetic.eye(len(found))
    for i, entry in enumerate(found):
        result[i, i] = entry
    return result


def determinant(array: Value) -> Element:
    return matrices.determinant(matrices.element_array(square_array(matrix(array)), 0, "det"))


def trace(array: Value) -> Value:
    if isinstance(array, Tensor) and len(array.axes) == 2:
        if array.axes[0].space != array.axes[1].space:
            raise InputError(f"{kind_of(array)} has no trace")
        array = arithmetic.moved(arithmetic.moved(array, 0, "_"), 1, "^").array
    return arithmetic.add(list(square_array(matrix(array)).diagonal()))


def supermatrix(array: Value, even: Value | None = None) -> SuperMatrix:
    """`even` counts the rows of the first block. Mostly the odd entries show it."""
    square = each(element, square_array(matrix(array)))
    if even is not None:
        return SuperMatrix.of(
            square, arithmetic.whole_number(even, len(square), "the first block's size")
        )
    fitting = [k for k in range(1, len(square)) if _fits(square, k)]
    if len(fitting) != 1:
        raise InputError("where are the blocks of this supermatrix? Give the first one's size too")
    return SuperMatrix.of(square, fitting[0])


def function_of(function: Callable[[SuperMatrix], SuperMatrix], array: NDArray) -> NDArray:
    square = each(element, square_array(matrix(array)))
    even = next((k for k in range(len(square), 0, -1) if _fits(square, k)), len(square))
    return function(SuperMatrix.of(square, even)).matrix


def _fits(square: NDArray, k: int) -> bool:
    return all(not f or f.parity == ((i < k) != (j < k)) for (i, j), f in np.ndenumerate(square))
