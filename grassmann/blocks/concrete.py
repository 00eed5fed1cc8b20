"""From blocks to elements: give the lengths values, and the element-level engine does the rest."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from grassmann.algebra.bounds.limits import check_memory
from grassmann.algebra.element import quote, terms_of
from grassmann.blocks.comparison import BlockValue
from grassmann.blocks.values import Values
from grassmann.errors import InputTypeError

# Far above its size: SymPy is so slow to build a sum that time runs out before memory does.
_BYTES_PER_TERM = 20_000


def concrete(value: Any, values: Mapping[Any, Any]) -> Any:
    """A block expression at definite sizes: an `Element`, a `Vector` or a SymPy matrix or scalar.

    `values` maps symbols, or their names, to lengths, indices, matrices and scalars. A matrix sets
    the lengths in its shape, and one that is not given keeps symbolic entries. Entries and scalars
    may be even elements; a SymPy matrix or scalar that comes to hold generators is returned as an
    array of elements or an element. An integral that is still to be done is done by
    `grassmann.integrate`, and not by the rules for blocks.

    >>> from grassmann import blocks
    >>> n = sp.Symbol("n")
    >>> bar, theta = blocks.pairs("theta", n)
    >>> concrete(bar @ sp.MatrixSymbol("A", n, n) @ theta, {"A": [[1, 2], [0, 3]]})
    θ̄₁θ₁ + 2*θ̄₁θ₂ + 3*θ̄₂θ₂
    """
    if not isinstance(values, Mapping):
        raise InputTypeError(f"expected a mapping such as {{n: 2}}, not {quote(values)}")
    if isinstance(value, BlockValue):
        return value.at(Values(values, value.expressions()))
    if not isinstance(value, sp.Expr):
        raise InputTypeError(f"expected a block expression, not {quote(value)}")
    known = Values(values, [value])
    found: Any = known.matrix(value) if value.is_Matrix else known.scalar(value)
    entries = [*found.flat] if value.is_Matrix else [found]
    if any(entry.soul for entry in entries):
        return found
    check_memory(
        sum(f.length() for f in map(terms_of, entries) if not f.is_numeric()), _BYTES_PER_TERM
    )
    bodies = [entry.body for entry in entries]
    return sp.ImmutableMatrix(*found.shape, bodies) if value.is_Matrix else bodies[0]
