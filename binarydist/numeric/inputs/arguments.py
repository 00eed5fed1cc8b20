"""Checks of the arguments that queries and fits share: counts, seeds, weights and fields."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError, InputTypeError
from binarydist.numeric.inputs.parameter import Floats
from binarydist.variables import Variables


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


def per_variable(
    given: Any, variables: Variables, name: str, *, default: float, any_points: bool = False
) -> NDArray[Any]:
    """A finite number for each variable, from a list, a mapping by name, or one number for all.

    With `any_points`, the numbers may be complex, and there may be several rows of them.
    """
    p = len(variables)
    if isinstance(given, Mapping):
        named = dict(zip(variables.indices(list(given)), given.values(), strict=True))
        given = [named.get(k, default) for k in range(p)]
    elif labels := variables.labels_of(given):
        given = np.transpose([given[label] for label in variables.matched(labels)])
    try:
        if given is None or np.asarray(given).dtype.kind not in "biufcO":
            raise TypeError
        values = np.array(given, complex)
        if not (any_points and (np.iscomplexobj(given) or values.imag.any())):
            if values.imag.any():
                raise TypeError
            values = values.real
    except (TypeError, ValueError, OverflowError):
        raise InputTypeError(f"{name} must hold {'' if any_points else 'real '}numbers") from None
    if values.ndim > 1 + any_points or values.shape[-1:] not in ((), (p,)):
        raise InputError(f"{name} must have {p} entries, not the shape {values.shape}")
    values = values if values.ndim else np.full(p, values)
    for place in np.argwhere(~np.isfinite(values)):
        raise InputError(
            f"{name} must be finite, but that of {variables.names[place[-1]]} is "
            f"{values[tuple(place)]}; conditional fixes a variable"
        )
    return values
