"""External fields: the generating function, and the distribution that a field tilts.

Give each variable the weight a_i when it is 0 and b_i when it is 1. The mean of their product is

    det M,    M = diag(a)(I − Σ) + diag(b)Σ.

This is the generating function at t = b/a. With a + b = 1 nothing overflows at any field
h = log(b/a), and a weight of 0 fixes a variable. The reweighted distribution has the matrix

    Σ'_ij = b_i [(2Σ − I)M⁻¹]_ij a_j  for i ≠ j,    Σ'_ii = b_i [ΣM⁻¹]_ii.

A strong field towards an impossible state makes M nearly singular. Such rows are summed over the
table if that is small, and refused if it is not and too few digits are left.
"""

from collections.abc import Iterator
from functools import cached_property, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_expit, logsumexp, softmax

from binarydist.errors import ImpossibleEventError
from binarydist.numeric.inputs.parameter import EPS, Floats, Indices, Parameter, product_magnitude
from binarydist.numeric.inputs.rows import MISSING, Codes, distinct_rows, states_at
from binarydist.numeric.kernels import paths, pivoted, reference
from binarydist.numeric.kernels.threads import spans
from binarydist.numeric.queries.conditioning import computed

LARGEST_SUMMED_P = 20
_DOUBT = 1e-10  # a relative error of det M past which the table does better
_REFUSAL = 1e-5
_ENTRIES_AT_ONCE = 2**18


def log_weights(h: Floats, codes: Codes | None = None) -> Floats:
    """log a and log b along a new last axis. A value that `codes` rule out gets the weight 0."""
    logs = np.stack([log_expit(-h), log_expit(h)], axis=-1)
    return logs if codes is None else np.where(codes[..., None] == [1, 0], -np.inf, logs)


def log_mean_weight(parameter: Parameter, logs: Floats) -> Floats:
    """log det M for each row of `log_weights`, which must leave some possible state."""
    first, copies = distinct_rows(logs)  # categorical covariates repeat a few rows
    total = np.zeros(len(first))
    for rows, _, block in _blocks(parameter, logs[first]):
        total[rows] += block.log_determinants()
    return total[copies]


def means(parameter: Parameter, logs: Floats) -> Floats:
    """P(x_i = 1) under each row of weights."""
    first, copies = distinct_rows(logs)
    result = np.empty((len(first), parameter.p))
    for rows, group, block in _blocks(parameter, logs[first]):
        result[rows, group] = block.means()
    return result[copies]


def sample(parameter: Parameter, logs: Floats, uniforms: Floats) -> Codes:
    """One state under each row of weights."""
    result = np.empty(uniforms.shape, np.int8)
    for rows, group, block in _blocks(parameter, logs):
        result[rows, group] = block.sample(uniforms[rows, group])
    return result


def tilted(parameter: Parameter, h: Floats) -> Parameter:
    """The parameter of p(x) e^(h·x), normalised."""
    sigma, magnitude = np.zeros((2, parameter.p, parameter.p))
    for _, group, block in _blocks(parameter, log_weights(h[None])):
        square = np.ix_(group, group)
        sigma[square], magnitude[square] = block.with_magnitude()
    return computed(parameter, parameter.unbalanced(sigma), parameter.unbalanced(magnitude))


@np.errstate(over="ignore", divide="ignore")
def generating_function(parameter: Parameter, t: NDArray[Any]) -> NDArray[Any]:
    """E ∏ t_i^x_i for each row of real or complex t."""
    signs, sizes = np.ones(len(t), t.dtype), np.zeros(len(t))
    for group, part in _groups(parameter):
        for start, stop in spans(len(t), _ENTRIES_AT_ONCE // part.p**2):
            sign, size = _signed_log_generating_function(part, t[start:stop, group])
            signs[start:stop] *= sign
            sizes[start:stop] += size
    return signs * np.exp(sizes)


class _Group:
    """Variables that depend on each other, with Σ balanced."""

    def __init__(self, parameter: Parameter, group: Indices) -> None:
        square = np.ix_(group, group)
        self.p, self.sigma = len(group), parameter.balanced[square]
        self.magnitude = parameter.balanced_magnitude[square]
        self.mean_magnitudes = parameter.mean_magnitudes[:, group]
        self._whole, self._group = parameter, group

    @cached_property
    def log_table(self) -> Floats:
        with self._whole.restricted(self._group) as part, np.errstate(divide="ignore"):
            return np.log(paths.table(part))

    def log_terms(self, logs: NDArray[Any]) -> NDArray[Any]:
        """The log of each state's probability times its weight, for each row of weights."""
        terms = np.zeros((len(logs), 1), logs.dtype)
        for k in range(self.p):
            terms = (terms[:, :, None] + logs[:, None, k]).reshape(len(logs), -1)
        return terms + self.log_table

    @np.errstate(all="ignore")
    def solve(self, a: Floats, b: NDArray[Any]) -> tuple[Any, Any, Any, Floats]:
        """The sign and log size of det M, M⁻¹, and the relative error of det M, for each row."""
        k, mu = np.arange(self.p), self.sigma.diagonal()
        M, noise = (b - a)[:, :, None] * self.sigma, np.abs(b - a)[:, :, None] * self.magnitude
        M[:, k, k] = a * (1 - mu) + b * mu
        noise[:, k, k] = a * np.maximum(self.mean_magnitudes[0], 1 - mu)
        noise[:, k, k] += np.abs(b) * self.mean_magnitudes[1]
        sign, log_size = np.linalg.slogdet(M)
        singular = ~np.isfinite(log_size)
        M[singular] = np.eye(self.p)
        inverse = np.linalg.inv(M)
        error = EPS * np.einsum("nij,nji->n", noise, np.abs(inverse))
        return sign, log_size, inverse, np.where(singular | np.isnan(error), np.inf, error)


class _Block:
    """One group of variables under several rows of weights."""

    def __init__(self, part: _Group, logs: Floats) -> None:
        # A common factor of a and b changes no probability, and may be too small for a float.
        scales = np.logaddexp(logs[..., 0], logs[..., 1])
        self._part, self._logs = part, logs - scales[..., None]
        self._log_scale = scales.sum(axis=1)
        self._a, self._b = np.exp(self._logs).transpose(2, 0, 1)
        sign, self._log_size, self._inverse, error = part.solve(self._a, self._b)
        self._error = np.where(sign > 0, error, np.inf)
        self._doubts = np.flatnonzero(self._error > _DOUBT)
        if part.p > LARGEST_SUMMED_P:
            _check_digits(self._error)
            self._doubts = self._doubts[:0]

    def log_determinants(self) -> Floats:
        result = self._log_size.copy()
        for rows, terms in self._summed():
            result[rows] = logsumexp(terms, axis=1)
        return result + self._log_scale

    @np.errstate(all="ignore")
    def means(self) -> Floats:
        sigma = self._part.sigma
        ones = self._b * np.einsum("ij,nji->ni", sigma, self._inverse)
        zeros = self._a * np.einsum("ij,nji->ni", np.eye(len(sigma)) - sigma, self._inverse)
        result = np.where(ones < zeros, ones, 1 - zeros)
        for rows, terms in self._summed():
            table = softmax(terms, axis=1)
            for k in range(len(sigma)):
                zero, one = table.reshape(len(rows), 2**k, 2, -1).sum(axis=(1, 3)).T
                result[rows, k] = one / (zero + one)
        return np.clip(result, 0, 1)

    @np.errstate(all="ignore")
    def sigmas(self) -> Floats:
        p = self._part.p
        result = self._b[:, :, None] * ((2 * self._part.sigma - np.eye(p)) @ self._inverse)
        result *= self._a[:, None]
        result[:, range(p), range(p)] = self.means()
        return result

    def sample(self, uniforms: Floats) -> Codes:
        sigmas = self.sigmas()
        codes = reference.draw(sigmas.transpose(1, 2, 0).copy(), uniforms)
        for rows, terms in self._summed():
            below = np.cumsum(softmax(terms, axis=1), axis=1)
            positions = (below <= uniforms[rows, :1] * below[:, -1:]).sum(axis=1)
            codes[rows] = states_at(positions, self._part.p)
        for row in np.flatnonzero((codes == MISSING).any(axis=1)):
            own = Parameter(sigmas[row], np.abs(sigmas[row]), known_valid=True)
            codes[row] = pivoted.sample(own, uniforms[None, row])[0]
        return codes

    def with_magnitude(self) -> tuple[Floats, Floats]:
        """Σ' for the first row, with the rounding that it inherits from Σ."""
        part, sigma, a, b = self._part, self.sigmas()[0], self._a[0], self._b[0]
        if part.p == 1:
            return sigma, sigma
        _check_digits(self._error)
        # δΣ' = diag(b) [(I − Σ) diag(a) + Σ diag(b)]⁻¹ δΣ M⁻¹ diag(a)
        columns = (np.eye(part.p) - part.sigma) * a + part.sigma * b
        noise = part.magnitude.copy()
        np.fill_diagonal(noise, np.where(b < a, *part.mean_magnitudes))
        left = product_magnitude(b[:, None] * np.linalg.inv(columns), noise)
        return sigma, product_magnitude(left, self._inverse[0] * a)

    def _summed(self) -> Iterator[tuple[Indices, Floats]]:
        """The rows in doubt, a few at a time, with their weighted tables as logarithms."""
        for start, stop in spans(len(self._doubts), _ENTRIES_AT_ONCE >> self._part.p):
            rows = self._doubts[start:stop]
            yield rows, self._part.log_terms(self._logs[rows])


def _groups(parameter: Parameter) -> Iterator[tuple[Indices, _Group]]:
    return ((group, _Group(parameter, group)) for group in parameter.groups)


def _blocks(parameter: Parameter, logs: Floats) -> Iterator[tuple[slice, Indices, _Block]]:
    for group, part in _groups(parameter):
        for start, stop in spans(len(logs), _ENTRIES_AT_ONCE // part.p**2):
            yield slice(start, stop), group, _Block(part, logs[start:stop, group])


def _signed_log_generating_function(part: _Group, t: NDArray[Any]) -> tuple[Any, Floats]:
    a = 1 / np.maximum(np.abs(t), 1)
    sign, log_size, _, error = part.solve(a, a * t)
    log_size -= np.log(a).sum(axis=1)
    if part.p > LARGEST_SUMMED_P:
        # Where no term exceeds 1, the value is right to rounding even if that is all it holds.
        _check_digits(error[(a < 1).any(axis=1)])
        return sign, log_size
    for row in np.flatnonzero(error > _DOUBT):
        phases = np.where(t[row] == 0, 1, np.sign(t[row]))
        logs = np.stack([np.zeros(part.p), np.log(np.abs(t[row]))], axis=-1)
        terms = part.log_terms(logs[None])[0]
        signs = reduce(np.multiply.outer, ([1, phase] for phase in phases), np.ones(())).ravel()
        largest = terms.max() if terms.max() > -np.inf else 0
        total = signs @ np.exp(terms - largest)
        sign[row], log_size[row] = np.sign(total), largest + np.log(np.abs(total))
    return sign, log_size


def _check_digits(errors: Floats) -> None:
    if (errors > _REFUSAL).any():
        raise ImpossibleEventError(
            "the field is too strong: it favours states that are within rounding of being "
            "impossible, so that too few digits of the result are left"
        )
