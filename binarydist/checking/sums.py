"""The plain route: the probability of each state by the paper's Eq. (3), and exact sums of them.

It shares no mathematics with the integrals or with the numeric side. Each query is its definition.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from math import prod
from typing import Self

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mat
from numpy.typing import NDArray

from binarydist.variables import all_states


class StateSums:
    """A distribution as an array of exact probabilities, with an axis for each variable."""

    def __init__(self, probabilities: NDArray) -> None:
        self._probabilities = np.asarray(probabilities, dtype=object)
        self.p = self._probabilities.ndim

    @classmethod
    def of(cls, sigma: sp.Matrix) -> Self:
        p = sigma.rows
        ones = [[fmpq(entry.p, entry.q) for entry in sigma.col(j)] for j in range(p)]
        zeros = [[(i == j) * 1 - ones[j][i] for i in range(p)] for j in range(p)]
        probabilities = np.empty((2,) * p, dtype=object)
        for x in all_states(p):
            probabilities[x] = fmpq_mat([(zeros, ones)[x[j]][j] for j in range(p)]).det()
        return cls(probabilities)

    def pmf(self, x: Sequence[int | None]) -> sp.Rational:
        where = tuple(slice(None) if x_i is None else x_i for x_i in x)
        return _rational(np.sum(self._probabilities[where]))

    def table(self) -> list[sp.Rational]:
        return [self.pmf(x) for x in all_states(self.p)]

    def marginal(self, keep: Iterable[int]) -> Self:
        kept = list(keep)
        moved = np.moveaxis(self._probabilities, kept, range(len(kept)))
        return type(self)(moved.sum(axis=tuple(range(len(kept), self.p))))

    def conditional(self, given: Mapping[int, int]) -> Self:
        part = self._probabilities[(*(given.get(i, slice(None)) for i in range(self.p)), ...)]
        return type(self)(part / part.sum())

    def flip(self, variables: Iterable[int]) -> Self:
        return type(self)(np.flip(self._probabilities, tuple(variables)))

    def tilt(self, h: Sequence[sp.Expr]) -> Self:
        weights = self._weighted([sp.exp(h_i) for h_i in h])
        return type(self)(weights / weights.sum())

    def generating_function(self, t: Sequence[sp.Rational]) -> sp.Rational:
        return _rational(self._weighted(t).sum())

    def count_pmf(self) -> list[sp.Rational]:
        counts = np.indices(self._probabilities.shape).sum(axis=0)
        return [_rational(self._probabilities[counts == k].sum()) for k in range(self.p + 1)]

    def in_symbols(self, parameter: str) -> Self:
        """Numbers are all that this route has."""
        return self

    def _weighted(self, t: Sequence[sp.Rational]) -> NDArray:
        factors = [np.array([fmpq(1), fmpq(t_i.p, t_i.q)]) for t_i in t]
        return self._probabilities * reduce(np.multiply.outer, factors)

    def mean(self) -> sp.Matrix:
        return sp.Matrix([self.marginal([i]).pmf([1]) for i in range(self.p)])

    def central_moment(self, variables: Iterable[int]) -> sp.Rational:
        powers = Counter(variables)
        part = self.marginal(powers)
        mu, k = part.mean(), list(powers.values())
        return sum(
            part.pmf(x) * prod((x[i] - mu[i]) ** k[i] for i in range(part.p))
            for x in all_states(part.p)
        )

    def cov(self) -> sp.Matrix:
        return sp.Matrix(self.p, self.p, lambda i, j: self.central_moment([int(i), int(j)]))

    def corr(self) -> sp.Matrix:
        cov = self.cov()
        return sp.Matrix(self.p, self.p, lambda i, j: cov[i, j] / sp.sqrt(cov[i, i] * cov[j, j]))

    def partial_corr(self, given: Mapping[int, int]) -> sp.Matrix:
        def entry(i: int, j: int) -> sp.Expr:
            others = {k: given.get(k, 1) for k in range(self.p) if k not in (i, j)}
            if self.marginal(others).pmf(list(others.values())) == 0:
                return sp.nan
            return self.conditional(others).corr()[0, 1]

        return sp.Matrix(self.p, self.p, lambda i, j: 1 if i == j else entry(i, j))


def _rational(value: fmpq) -> sp.Rational:
    return sp.Rational(int(value.p), int(value.q))
