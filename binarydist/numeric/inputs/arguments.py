"""Checks of the arguments that queries and fits share: counts, seeds and weights."""

from numbers import Integral
from typing import Any

import numpy as np

from binarydist.errors import InputError, InputTypeError
from binarydist.numeric.inputs.parameter import Floats


def checked_count(value: Any, name: str, *, least: int) -> int:
    """A whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputTypeError(f"{name} must be a whole number, not {value!r}")
    if int(value) < least:
        raise InputError(f"{name} must be at least {least}, not {value}")
    return int(value)


def checked_rng(rng: Any) -> np.random.Generator:
    """A generator from a seed, a generator or None."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        kind = InputError if isinstance(error, ValueError) else InputTypeError
        raise kind(f"rng must be a seed of 0 or more, or a NumPy generator, not {rng!r}") from None


def checked_weights(weights: Any, count: int, item: str) -> Floats:
    """A copy of one finite number of 0 or more for each of `count` items."""
    try:
        if np.asarray(weights).dtype.kind in "USc":
            raise TypeError
        values = np.array(weights, float)
    except (TypeError, ValueError):
        raise InputTypeError(f"weights must be real numbers, one for each {item}") from None
    if values.shape != (count,):
        raise InputError(
            f"expected {count} weights, one for each {item}, not the shape {values.shape}"
        )
    bad = np.flatnonzero(~np.isfinite(values) | (values < 0))
    if len(bad):
        raise InputError(
            f"the weight of {item} {bad[0]} must be finite and not negative, not {values[bad[0]]}"
        )
    return values
