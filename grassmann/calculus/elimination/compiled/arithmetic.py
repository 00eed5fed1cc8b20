"""The arithmetic of the kernels. Numba picks it by the type of the array.

| Type | Holds |
|---|---|
| float64, complex128 | Floats |
| int64 | Residues modulo a prime below 2⁴⁹, of size at most that prime |
| `WIDE` | Complex floats, each with an exponent of its own |
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types
from numba.extending import overload

from grassmann.jit import subroutine

WIDE = np.dtype([("mantissa", np.complex128), ("exponent", np.int64)])
PRIME_BITS = 49
# A smaller summand changes nothing.
_NEGLIGIBLE_BITS = 200


def load(array: Any, i: Any) -> Any:
    return array[i]


def store(array: Any, i: Any, value: Any) -> None:
    array[i] = value


def signed(value: Any, is_negative: int) -> Any:
    return -value if is_negative else value


def multiply_add(total: Any, a: Any, b: Any, prime: int, reciprocal: float) -> Any:
    return total + a * b


def _load_wide(array: Any, i: Any) -> Any:
    return array[i].mantissa, array[i].exponent


def _store_wide(array: Any, i: Any, value: Any) -> None:
    array[i].mantissa, array[i].exponent = value


def _signed_wide(value: Any, is_negative: int) -> Any:
    return (-value[0] if is_negative else value[0]), value[1]


def _multiply_add_residues(total: Any, a: Any, b: Any, prime: int, reciprocal: float) -> Any:
    # Four roundings leave the quotient, which is below 2⁴⁹ + 1, wrong by at most about ¼. So the
    # remainder is less than the prime in size, and is right although both products wrap round.
    quotient = np.int64(np.rint((np.float64(total) + np.float64(a) * np.float64(b)) * reciprocal))
    return np.int64(
        np.uint64(total) + np.uint64(a) * np.uint64(b) - np.uint64(quotient) * np.uint64(prime)
    )


def _multiply_add_wide(total: Any, a: Any, b: Any, prime: int, reciprocal: float) -> Any:
    term, exponent = a[0] * b[0], a[1] + b[1]
    if term == 0:
        return total
    if total[0] != 0:
        highest = max(exponent, total[1])
        term = term * _power(exponent - highest) + total[0] * _power(total[1] - highest)
        exponent = highest
    shift = max(math.frexp(max(abs(term.real), abs(term.imag)))[1], -_NEGLIGIBLE_BITS)
    return term * _power(-shift), exponent + shift


@subroutine
def _power(exponent: int) -> float:
    return math.ldexp(1.0, exponent) if exponent > -2 * _NEGLIGIBLE_BITS else 0.0


def _by_type(plain: Callable, wide: Callable, residues: Callable | None = None) -> None:
    """Tell Numba which function to compile for a call of the plain one."""

    def choose(first: Any, *_: Any) -> Callable:
        number = getattr(first, "dtype", first)
        if isinstance(first, types.BaseTuple) or isinstance(number, types.Record):
            return wide
        return residues if residues and isinstance(number, types.Integer) else plain

    overload(plain, strict=False, jit_options={"fastmath": {"contract"}})(choose)


_by_type(load, _load_wide)
_by_type(store, _store_wide)
_by_type(signed, _signed_wide)
_by_type(multiply_add, _multiply_add_wide, _multiply_add_residues)
