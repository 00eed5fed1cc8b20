"""The wanted moments: checked as input, and against what a distribution or a Σ can have at all."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import Any, Self

import numpy as np

from binarydist.errors import InputError, InputTypeError
from binarydist.numeric.parameter import Floats, square_matrix
from binarydist.variables import Variables

TOLERANCE = 1e-6  # by which a correlation at the edge of the possible may be missed

_LARGEST_LINEAR_PROGRAM_P = 12


@dataclass(frozen=True, eq=False)
class Target:
    """Means μ and correlations ρ. The diagonal of ρ is 0, as is the row of a constant."""

    mu: Floats
    rho: Floats
    variables: Variables

    @property
    def p(self) -> int:
        return len(self.mu)

    @cached_property
    def cov_unit(self) -> Floats:
        """The covariance that a correlation of 1 stands for."""
        deviation = np.sqrt(self.mu * (1 - self.mu))
        return np.outer(deviation, deviation)

    def sigma(self, R: Floats) -> Floats:
        """Σ from its off-diagonal in the units in which the correlations are −R_ij R_ji."""
        return R * np.sqrt(self.cov_unit) + np.diag(self.mu)

    def miss(self, R: Floats) -> Floats:
        """The correlations of R, less those wanted."""
        return -R * R.T - self.rho

    def select(self, indices: Sequence[int] | np.ndarray) -> Self:
        block = np.ix_(np.asarray(indices), np.asarray(indices))
        return type(self)(self.mu[indices], self.rho[block], self.variables.select(indices))

    def pair(self, i: int, j: int) -> str:
        return " and ".join(self.variables.select(sorted((i, j))).names)


def checked_target(
    mean: Any, corr: Any, cov: Any, names: Iterable[str] | None, *, within_bounds: bool
) -> Target:
    """The arguments of `from_moments`. A bound typed to a few digits becomes the bound itself."""
    if corr is not None and cov is not None:
        raise InputError("give corr or cov, not both")
    symbol, given = ("corr", corr) if cov is None else ("cov", cov)
    mu = _means(mean)
    variables = Variables.named(len(mu), _labels(mean, given, symbol) if names is None else names)
    for i in np.flatnonzero(~((mu >= 0) & (mu <= 1))):
        value = "NaN" if np.isnan(mu[i]) else mu[i]
        raise InputError(f"the mean of {variables.names[i]} is {value}, not a number from 0 to 1")
    target = Target(mu, np.zeros((len(mu), len(mu))), variables)
    if given is None:
        return target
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
    for i, j in np.argwhere(~np.isclose(matrix, matrix.T, rtol=TOLERANCE, atol=1e-15)):
        raise InputError(
            f"{symbol} must be symmetric, but {symbol}[{i}, {j}] is {matrix[i, j]} "
            f"and {symbol}[{j}, {i}] is {matrix[j, i]}"
        )
    return matrix / 2 + matrix.T / 2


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


def correlation_range(mu: Floats) -> tuple[Floats, Floats]:
    """Fréchet's bounds, at which one of a pair's four states has probability 0."""
    with np.errstate(all="ignore"):
        log_odds = np.log(mu) - np.log1p(-mu)
        low, high = (np.exp(-np.abs(log_odds[:, None] + s * log_odds) / 2) for s in (1, -1))
    return -np.nan_to_num(low), np.nan_to_num(high)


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


def check_spectrum(target: Target) -> None:
    """No variables of any kind have a correlation matrix with a negative eigenvalue."""
    least = np.linalg.eigvalsh(target.rho).min(initial=0) + 1
    if least < -TOLERANCE * target.p:
        raise InputError(
            "no distribution has these correlations: their matrix has the negative "
            f"eigenvalue {least:.4g}"
        )


def triple_beyond_sigma(target: Target) -> Target | None:
    """Three variables whose moments no Σ has, if any. An error if no distribution has them.

    Their table has one unknown, the third central moment m, and each state bounds it. In Σ,
    m = a + b with ab = −c₁₂c₁₃c₂₃; so where that product is positive, |m| ≥ 2√(ab).
    """
    found = None
    chances, c = np.stack([1 - target.mu, target.mu]), target.rho * target.cov_unit
    for i in range(target.p - 2):
        j, k = (index + i + 1 for index in np.triu_indices(target.p - i - 1, 1))
        c_ij, c_ik, c_jk = c[i, j], c[i, k], c[j, k]
        room = np.full((2, len(j)), np.inf)  # how far m may go up, and down
        for x, y, z in product((0, 1), repeat=3):
            q_i, q_j, q_k = chances[x, i], chances[y, j], chances[z, k]
            pairs = (-1) ** (x + y) * c_ij * q_k + (-1) ** (x + z) * c_ik * q_j
            at_zero = q_i * q_j * q_k + pairs + (-1) ** (y + z) * c_jk * q_i
            np.minimum(room[(x + y + z) % 2], at_zero, out=room[(x + y + z) % 2])
        unit = target.cov_unit
        slack = TOLERANCE * (unit[i, j] + unit[i, k] + unit[j, k])
        for n in np.flatnonzero(room.sum(axis=0) < -slack):
            names = ", ".join(target.variables.select([i, j[n], k[n]]).names)
            raise InputError(
                f"no binary distribution has these moments: those of {names} give one of their "
                "eight states a negative probability"
            )
        least = 2 * np.sqrt(np.maximum(-c_ij * c_ik * c_jk, 0))
        beyond = np.flatnonzero(room.max(axis=0) < least - slack)
        if found is None and len(beyond):
            found = target.select([i, j[beyond[0]], k[beyond[0]]])
    return found


def some_distribution_has(target: Target) -> bool | None:
    """Whether any table has these moments, by a linear program; None if that is too large."""
    if target.p > _LARGEST_LINEAR_PROGRAM_P:
        return None
    from scipy.optimize import linprog

    states = np.array(list(product((0, 1), repeat=target.p))).T
    i, j = np.triu_indices(target.p)
    products = target.rho * target.cov_unit + np.outer(target.mu, target.mu)
    np.fill_diagonal(products, target.mu)
    A = np.vstack([states[i] * states[j], np.ones(2**target.p)])
    result = linprog(np.zeros(2**target.p), A_eq=A, b_eq=[*products[i, j], 1])
    return {0: True, 2: False}.get(result.status)
