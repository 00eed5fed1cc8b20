"""A polynomial in a few symbols, from its values at whole numbers."""

from collections.abc import Iterable, Sequence
from itertools import product
from math import factorial, lcm, prod
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from grassmann.algebra.rings import Coefficient, Polynomials, Ring

Point = tuple[int, ...]
# Plain data, which a job can take to another process: exponents and a number for each term.
Listing = list[tuple[Point, Any]]


def listing(ring: Ring, value: Coefficient) -> Listing:
    """The terms of a rational or a polynomial."""
    if not isinstance(ring, Polynomials):
        return [((), fmpq(value))]
    return [(tuple(map(int, powers)), number) for powers, number in value.terms()]


def common_denominator(terms: Listing) -> int:
    return lcm(*(int(number.q) for _, number in terms))


def value_at(terms: Listing, point: Point) -> Any:
    return sum(number * prod(map(pow, point, powers)) for powers, number in terms)


def grid(degrees: Iterable[int]) -> list[Point]:
    """Enough points for a polynomial of at most these degrees."""
    return list(product(*(range(degree + 1) for degree in degrees)))


def interpolate(values: NDArray, modulus: int = 0) -> NDArray:
    """The integer coefficients of a polynomial from its values on `grid`, with an axis a symbol.

    The last axis runs over separate polynomials. With a modulus, which must be more than twice
    the size of any coefficient, the values are residues.
    """
    for axis in range(values.ndim - 1):
        values = np.moveaxis(_along_first_axis(np.moveaxis(values, axis, 0), modulus), 0, axis)
    return (values + modulus // 2) % modulus - modulus // 2 if modulus else values


def polynomial(ring: Ring, coefficients: Any, denominator: int) -> Coefficient:
    """What `interpolate` found for one polynomial, over a denominator."""
    if not isinstance(ring, Polynomials):
        return fmpq(int(coefficients), denominator)
    terms = {
        powers: fmpq(number, denominator)
        for powers, number in np.ndenumerate(coefficients)
        if number
    }
    return ring.context.from_dict(terms)


def point_count(degrees: Sequence[int]) -> int:
    return prod(degree + 1 for degree in degrees)


def _along_first_axis(values: NDArray, modulus: int) -> NDArray:
    """Newton's form Σ Δᵏ/k!·x(x − 1)…(x − k + 1), multiplied out from the inside."""
    rows = values.copy()
    for k in range(1, len(rows)):
        rows[k:] = rows[k:] - rows[k - 1 : -1]
    for k in reversed(range(len(rows))):
        if modulus:
            rows[k] = rows[k] * pow(factorial(k), -1, modulus) % modulus
        else:
            rows[k] = rows[k] // factorial(k)
        rows[k:-1] = rows[k:-1] - k * rows[k + 1 :]
    return rows
