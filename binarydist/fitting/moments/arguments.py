"""The arguments of `from_moments`, checked as input and against the range of each pair."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from binarydist.errors import InputError, InputTypeError
from binarydist.fitting.moments.target import (
    TOLERANCE,
    Target,
    correlation_of_odds_ratios,
    correlation_range,
)
from binarydist.numeric.inputs.parameter import Floats, square_matrix
from binarydist.variables import Variables


def checked_target(
    mean: Any,
    corr: Any,
    cov: Any,
    names: Iterable[str] | None,
    *,
    within_bounds: bool,
    odds_ratio: Any = None,
) -> Target:
    """The arguments of `from_moments`. A bound typed to a few digits becomes the bound itself."""
    choices = {"corr": corr, "cov": cov, "odds_ratio": odds_ratio}
    symbol, *others = [key for key, value in choices.items() if value is not None] or ["corr"]
    if others:
        raise InputError(f"give {symbol} or {others[0]}, not both")
    given = choices[symbol]
    mu = _means(mean)
    variables = Variables.labelled(len(mu), _labels(mean, given, symbol), names)
    for i in np.flatnonzero(~((mu >= 0) & (mu <= 1))):
        value = "NaN" if np.isnan(mu[i]) else mu[i]
        raise InputError(f"the mean of {variables.names[i]} is {value}, not a number from 0 to 1")
    target = Target(mu, np.zeros((len(mu), len(mu))), variables)
    if given is None:
        return target
    if odds_ratio is not None:
        rho = correlation_of_odds_ratios(mu, _odds_ratios(odds_ratio, target))
        return Target(mu, rho, variables)
    matrix = _symmetric(given, symbol, target)
    unit = np.sign(target.cov_unit) if cov is None else target.cov_unit
    _check_diagonal(matrix, unit, symbol, target)
    np.fill_diagonal(matrix, 0)
    low, high = (bound * unit for bound in correlation_range(mu))
    least, most = (low, high) if within_bounds else (-unit, unit)
    for i, j in np.argwhere((matrix < least) | (matrix > most)):
        bound = np.clip(matrix[i, j], least[i, j], most[i, j])
        if not _is_rounding(matrix[i, j], bound, unit[i, j], least_digits=4):
            raise _out_of_range(target, i, j, symbol, matrix[i, j], low[i, j], high[i, j])
        matrix[i, j] = bound
    return Target(mu, np.divide(matrix, unit, out=np.zeros(unit.shape), where=unit > 0), variables)


def _means(mean: Any) -> Floats:
    try:
        if np.asarray(mean).dtype.kind not in "biufO" or mean is None:
            raise TypeError
        mu = np.array(mean, float)
    except (TypeError, ValueError):
        raise InputTypeError(f"mean must be a list of real numbers, not {mean!r}") from None
    if mu.ndim != 1:
        raise InputError(f"mean must have one number for each variable, not the shape {mu.shape}")
    return mu


def _labels(mean: Any, matrix: Any, symbol: str) -> list[str] | None:
    """The names that a series and a data frame carry, which must agree."""
    axes = [*getattr(mean, "axes", ()), *getattr(matrix, "axes", ())]
    named = [list(axis) for axis in axes if all(isinstance(label, str) for label in axis)]
    if any(labels != named[0] for labels in named):
        raise InputError(f"mean and {symbol} must have the same labels, in the same order")
    return named[0] if named else None


def _symmetric(given: Any, symbol: str, target: Target) -> Floats:
    """The matrix, in which one number stands for every pair."""
    if np.isscalar(given):
        value = square_matrix([[given]], symbol)
        given = np.where(np.eye(target.p), 1 if symbol == "corr" else target.cov_unit, value)
    try:
        # A constant variable has no correlations, and NumPy and pandas give NaN for them.
        if symbol == "corr" and np.shape(given) == target.rho.shape:
            values = np.asarray(given)
            given = np.where((target.cov_unit == 0) & (values != values), 0, values)
    except (TypeError, ValueError):
        pass  # reported next
    matrix = square_matrix(given, symbol)
    if len(matrix) != target.p:
        raise InputError(f"there are {target.p} means, but {symbol} has {len(matrix)} rows")
    _check_symmetric(matrix, symbol)
    return matrix / 2 + matrix.T / 2


def _odds_ratios(given: Any, target: Target) -> Floats:
    """The matrix, with 1 on its diagonal, where any number or NaN may have been."""
    try:
        if np.asarray(given).dtype.kind not in "iufO":
            raise TypeError
        psi = (
            np.full(target.rho.shape, given, float)
            if np.isscalar(given)
            else np.array(given, float)
        )
    except (TypeError, ValueError):
        raise InputTypeError(
            "odds_ratio must be a real number, or a square matrix of them"
        ) from None
    if psi.shape != target.rho.shape:
        raise InputError(f"there are {target.p} means, but odds_ratio has the shape {psi.shape}")
    has_constant = target.cov_unit == 0
    psi[np.eye(target.p, dtype=bool) | (has_constant & np.isnan(psi))] = 1
    for i, j in np.argwhere(~(psi >= 0) | (has_constant & (psi != 1))):
        rule = "a constant allows only 1" if has_constant[i, j] else "must be 0 or more, not a log"
        raise InputError(f"the odds ratio of {target.pair(i, j)} is {psi[i, j]}, but {rule}")
    _check_symmetric(psi, "odds_ratio")
    return psi


def _check_symmetric(matrix: Floats, symbol: str) -> None:
    for i, j in np.argwhere(~np.isclose(matrix, matrix.T, rtol=TOLERANCE, atol=1e-15)):
        raise InputError(
            f"{symbol} must be symmetric, but {symbol}[{i}, {j}] is {matrix[i, j]} "
            f"and {symbol}[{j}, {i}] is {matrix[j, i]}"
        )


def _check_diagonal(matrix: Floats, unit: Floats, symbol: str, target: Target) -> None:
    for i, (value, wanted) in enumerate(zip(matrix.diagonal(), unit.diagonal(), strict=True)):
        if symbol == "corr" and wanted and abs(value - 1) > TOLERANCE:
            raise InputError(f"corr[{i}, {i}] is {value}, not 1; a covariance matrix goes in cov")
        if symbol == "cov" and not _is_rounding(value, wanted, wanted, least_digits=2):
            raise InputError(
                f"cov[{i}, {i}] is {value}, but {target.variables.names[i]} has the mean "
                f"{target.mu[i]:.6g} and so the variance {wanted:.6g}; for the covariances of a "
                "sample, divide by n and not by n − 1"
            )


def _is_rounding(value: float, exact: float, unit: float, least_digits: int) -> bool:
    """Whether the value is the exact one to all the digits typed, and to at least so many."""
    last_typed = int(Decimal(repr(float(value))).as_tuple().exponent)
    last_digit = min(last_typed, Decimal(exact).adjusted() + 1 - least_digits)
    return abs(value - exact) <= max(10.0**last_digit if exact else 0, TOLERANCE * unit) / 2


def _out_of_range(
    target: Target, i: int, j: int, symbol: str, value: float, low: float, high: float
) -> InputError:
    is_even = f"{-low:.4g}" == f"{high:.4g}"
    allowed = f"the range ±{high:.4g}" if is_even else f"the range {low:.4g} to {high:.4g}"
    return InputError(
        f"the {'correlation' if symbol == 'corr' else 'covariance'} of {target.pair(i, j)} is "
        f"{value}, but their means {target.mu[i]:.6g} and {target.mu[j]:.6g} allow only "
        f"{allowed if high else 0}"
    )
