"""Every integral worked to the end: a polynomial, or a quotient of two in lowest terms."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import sympy as sp

import grassmann as gr
from binarydist.symbolic.weights import Function, SigmaWeight, Weight, indicators
from binarydist.variables import all_states


@dataclass(frozen=True)
class Expanded:
    weight: Weight

    @classmethod
    def of(cls, kind: type[Weight], matrix: sp.ImmutableMatrix) -> Self:
        return cls(kind.gaussian(matrix))

    @property
    def is_normalisable(self) -> bool:
        return self.weight.is_normalisable

    def reduced(self, keep: list[int], evidence: Mapping[int, int]) -> Self:
        return type(self)(self.weight.reduced(keep, evidence))

    def flipped(self, i: int) -> Self:
        return type(self)(self.weight.flipped(i))

    def tilted(self, i: int, t: sp.Expr) -> Self:
        return type(self)(self.weight.tilted(i, t))

    def expectation(self, functions: Mapping[int, Function]) -> sp.Expr:
        return self.weight.expectation(functions).body

    def sigma(self) -> sp.Matrix | None:
        weight = self.weight
        return weight.action_matrix() if isinstance(weight, SigmaWeight) else weight.propagator()

    def precision(self) -> sp.Matrix | None:
        weight = self.weight
        return weight.propagator() if isinstance(weight, SigmaWeight) else weight.action_matrix()

    def mean(self, i: int) -> sp.Expr:
        return self._mean(i).body

    def central_moment(self, powers: Mapping[int, int]) -> sp.Expr:
        mu = {i: self._mean(i) for i in powers}
        return self.expectation({i: ((-mu[i]) ** k, (1 - mu[i]) ** k) for i, k in powers.items()})

    def is_constant(self, i: int) -> bool:
        return self._mean(i) in (0, 1)

    def correlation(self, i: int, j: int, others: Mapping[int, int]) -> sp.Expr:
        """Pearson's coefficient from a 2×2 table. Its scale cancels, so it is not normalised."""
        a, b, c, d = (
            self.weight.sum(indicators({**others, i: x_i, j: x_j})) for x_i, x_j in all_states(2)
        )
        margins = [a + b, c + d, a + c, b + d]
        if not all(margins):
            return sp.nan
        return (a * d - b * c).body / sp.sqrt(sp.Mul(*(margin.body for margin in margins)))

    def counts(self) -> list[sp.Expr]:
        """The coefficients of E z^(Σxᵢ)."""
        z, p = sp.Dummy("z"), len(self.weight.theta)
        series, chances = self.weight.sum(dict.fromkeys(range(p), (1, z))), []
        for k in range(p + 1):
            chances.append((series.subs({z: 0}) / self.weight.Z).body)
            series = series.diff(z) / (k + 1)
        return chances

    def _mean(self, i: int) -> gr.Element:
        return self.weight.expectation(indicators({i: 1}))
