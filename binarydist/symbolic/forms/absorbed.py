"""Each insertion absorbed into the action, so that every integral is the determinant of a matrix.

An insertion for variable j changes only column j, and linearly: the column for a function f is
f(0) times that for xⱼ = 0 plus f(1) times that for xⱼ = 1. Marginals, evidence, flips and fields
therefore only say which two columns each variable has, and nothing is ever expanded.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from math import comb
from typing import Any, NamedTuple, Self

import sympy as sp

from binarydist.symbolic.forms import determinants
from binarydist.symbolic.forms.determinants import Column
from binarydist.symbolic.weights import ONE, Function, SigmaWeight, Weight, indicators

_X = 0, 1  # x as a function, and so also its two values
# A moment of more variables than this has fewer determinants with the means inside the matrix.
_FEW_VARIABLES = 4


class _Variable(NamedTuple):
    """What has been done to a variable: its sum is Σ factor(x)·f(x), with x flipped or not."""

    is_flipped: bool = False
    factor: Function = ONE
    tilt: sp.Expr = sp.S.One

    def function(self, f: Function) -> Function:
        """In the variable's first labels."""
        at_0, at_1 = f[0] * self.factor[0], f[1] * self.factor[1]
        return (at_1, at_0) if self.is_flipped else (at_0, at_1)


@dataclass(frozen=True)
class Absorbed:
    """The form "determinant"."""

    kind: type[Weight]
    matrix: sp.ImmutableMatrix
    variables: tuple[_Variable, ...]
    kept: tuple[int, ...]
    _columns: dict[tuple[int, Function], Column] = field(default_factory=dict, compare=False)

    @classmethod
    def of(cls, kind: type[Weight], matrix: sp.ImmutableMatrix) -> Self:
        return cls(kind, matrix, (_Variable(),) * matrix.rows, tuple(range(matrix.rows)))

    def integral(self, columns: Sequence[Column]) -> sp.Expr:
        """∫exp(θ̄Mθ), for the matrix with these columns."""
        return determinants.unevaluated(columns)

    @cached_property
    def is_normalisable(self) -> bool:
        return not determinants.is_singular(self._matrix({}))

    def reduced(self, keep: list[int], evidence: Mapping[int, int]) -> Self:
        result = self
        for i, f in indicators(evidence).items():  # A field on an observed variable cancels.
            result = result._changed(i, factor=f)
        return replace(result, kept=tuple(self.kept[i] for i in keep))

    def flipped(self, i: int) -> Self:
        old = self.variables[self.kept[i]]
        return self._changed(i, is_flipped=not old.is_flipped, factor=old.factor[::-1])

    def tilted(self, i: int, t: sp.Expr) -> Self:
        old = self.variables[self.kept[i]]
        return self._changed(i, factor=(old.factor[0], old.factor[1] * t), tilt=old.tilt * t)

    def sum(self, functions: Mapping[int, Function]) -> sp.Expr:
        """The sum over all states of the weight times ∏fᵢ(xᵢ)."""
        return self.integral(self._matrix(functions))

    @cached_property
    def Z(self) -> sp.Expr:
        return self.sum({})

    def expectation(self, functions: Mapping[int, Function]) -> sp.Expr:
        return self.sum(functions) / self.Z

    def sigma(self) -> sp.Matrix:
        """Σ = K⁻¹A, where K has the columns for no insertion and A those for xⱼ = 1."""
        return self._solved(ONE, _X, range(len(self.kept)))

    def precision(self) -> sp.Matrix | None:
        everyone = range(len(self.kept))
        if determinants.is_singular(self._matrix(dict.fromkeys(everyone, _X))):
            return None
        return self._solved(_X, ONE, everyone)

    def mean(self, i: int) -> sp.Expr:
        return self._solved(ONE, _X, [i])[0, 0]

    def central_moment(self, powers: Mapping[int, int]) -> sp.Expr:
        """The variables' own Σ is a smaller weight, in which each xᵢ − μᵢ is inserted."""
        if len(powers) > _FEW_VARIABLES:
            return self._with_means_inside(powers)
        k = len(powers)
        symbols = sp.ImmutableMatrix(k, k, lambda i, j: sp.Dummy())
        own = dict(zip(symbols, self._solved(ONE, _X, list(powers)), strict=True))
        centred = {i: _centred(symbols[i, i], power) for i, power in enumerate(powers.values())}
        columns = Absorbed.of(SigmaWeight, symbols)._matrix(centred)
        return self.integral([_mapped(c, lambda x: _tidy(x).xreplace(own)) for c in columns])

    def is_constant(self, i: int) -> bool:
        return any(determinants.is_singular(self._matrix(indicators({i: x}))) for x in _X)

    def correlation(self, i: int, j: int, others: Mapping[int, int]) -> sp.Expr:
        """−ΣᵢⱼΣⱼᵢ over the root of the two variances. Z cancels, so only numerators are left."""
        pair = self.reduced([i, j], {k: x for k, x in others.items() if k not in (i, j)})
        if pair.is_constant(0) or pair.is_constant(1):
            return sp.nan
        margins = (pair.sum(indicators({k: x})) for k in (0, 1) for x in _X)
        K = pair._matrix({})
        there, back = (pair.integral(pair._cramer(K, a, b, _X)) for a, b in ((0, 1), (1, 0)))
        return -(there * back) / sp.sqrt(sp.Mul(*margins))

    def counts(self) -> list[sp.Expr]:
        """A sum over the states with k ones or, if shorter, over p + 1 values of a polynomial."""
        p, Z = len(self.kept), self.Z
        # E ∏(u(1 − xᵢ) + v·xᵢ) = Σ P(k ones) u^(p−k) v^k. Points all round keep this well posed.
        points = [(1 - abs(v), v) for v in (sp.Rational(2 * m - p, p + 1) for m in range(p + 1))]
        if comb(p, p // 2) > p + 1:
            values = [self.sum(dict.fromkeys(range(p), point)) for point in points]
            powers = sp.Matrix([[u ** (p - k) * v**k for k in range(p + 1)] for u, v in points])
            weights = powers.to_DM().to_field().inv().to_Matrix().tolist()
        return [
            self._sum_with(k) / Z
            if comb(p, k) <= p + 1
            else sp.Add(*(w * value for w, value in zip(weights[k], values, strict=True))) / Z
            for k in range(p + 1)
        ]

    def _sum_with(self, ones: int) -> sp.Expr:
        everyone = range(len(self.kept))
        states = (
            {i: int(i in chosen) for i in everyone} for chosen in combinations(everyone, ones)
        )
        return sp.Add(*(self.sum(indicators(x)) for x in states))

    def _with_means_inside(self, powers: Mapping[int, int]) -> sp.Expr:
        mu = {i: sp.Dummy() for i in powers}
        means = {mu[i]: self.mean(i) for i in powers}
        columns = self._matrix({i: _centred(mu[i], k) for i, k in powers.items()})
        return self.integral([_mapped(c, lambda x: x.xreplace(means)) for c in columns]) / self.sum(
            {}
        )

    def _changed(self, i: int, **changes: Any) -> Self:
        variables = list(self.variables)
        variables[self.kept[i]] = variables[self.kept[i]]._replace(**changes)
        return replace(self, variables=tuple(variables))

    def _matrix(self, functions: Mapping[int, Function]) -> list[Column]:
        """The action's matrix, with these functions of the kept variables absorbed."""
        inserted = {self.kept[i]: f for i, f in functions.items()}
        return [
            self._column(j, variable.function(inserted.get(j, ONE)))
            for j, variable in enumerate(self.variables)
        ]

    def _column(self, j: int, f: Function) -> Column:
        if (j, f) not in self._columns:
            if f in (ONE, (1, 0), (0, 1)):
                column = dict(enumerate(self.kind.absorbed(self.matrix[:, j], j, f)))
            else:
                column = _mixed(f, self._column(j, (1, 0)), self._column(j, (0, 1)))
            self._columns[j, f] = {i: entry for i, entry in column.items() if entry != 0}
        return self._columns[j, f]

    def _cramer(self, K: list[Column], i: int, j: int, f: Function) -> list[Column]:
        """K, with column j for the function f in the place of column i."""
        row, column = self.kept[i], self.kept[j]
        return [*K[:row], self._column(column, self.variables[column].function(f)), *K[row + 1 :]]

    def _solved(self, base: Function, f: Function, chosen: Sequence[int]) -> sp.Matrix:
        """K⁻¹A by Cramer's rule, where K has the columns for `base` and A those for f."""
        K = self._matrix(dict.fromkeys(range(len(self.kept)), base))
        Z = self.Z if base == ONE else self.integral(K)

        def entry(i: int, j: int) -> sp.Expr:
            t_i, t_j = (self.variables[self.kept[k]].tilt for k in (i, j))
            return t_i / t_j * self._quotient(self._cramer(K, i, j, f), K, Z, self.kept[i])

        return sp.Matrix(len(chosen), len(chosen), [entry(i, j) for i in chosen for j in chosen])

    def _quotient(self, top: list[Column], K: list[Column], Z: sp.Expr, i: int) -> sp.Expr:
        """det top/Z, where Z is det K and the two differ in column i."""
        return self.integral(top) / Z


class Compact(Absorbed):
    """The form "compact": the same integrals done, with entries such as 1 − Σ₂₂ kept whole."""

    def integral(self, columns: Sequence[Column]) -> sp.Expr:
        return determinants.in_entries(columns)

    def counts(self) -> list[sp.Expr]:
        """The coefficients of E z^(Σxᵢ), where z marks each column that stands for a 1."""
        p, Z = len(self.kept), self.Z
        zeros, ones = (self._matrix(indicators(dict.fromkeys(range(p), x))) for x in _X)
        marked = [one if j in self.kept else {} for j, one in enumerate(ones)]
        return [top / Z for top in determinants.by_marked_columns(zeros, marked, p)]

    def _quotient(self, top: list[Column], K: list[Column], Z: sp.Expr, i: int) -> sp.Expr:
        # If the corner's cofactor is Z itself, the corner stands apart: Σ₁₁ + Σ₁₃Σ₃₁/(1 − Σ₃₃).
        if K[i] != {i: 1}:
            return super()._quotient(top, K, Z, i)
        rest = {row: entry for row, entry in top[i].items() if row != i}
        return top[i].get(i, 0) + self.integral([*top[:i], rest, *top[i + 1 :]]) / Z


def _centred(mu: sp.Expr, power: int) -> Function:
    return (-mu) ** power, (1 - mu) ** power


def _mixed(f: Function, zero: Column, one: Column) -> Column:
    def entry(a: sp.Expr, b: sp.Expr) -> sp.Expr:
        return (f[1] - f[0]) * b if a == -b else f[0] * a + f[1] * b

    return {i: entry(zero.get(i, sp.S.Zero), one.get(i, sp.S.Zero)) for i in zero | one}


def _mapped(column: Column, function: Callable[[sp.Expr], sp.Expr]) -> Column:
    return {i: new for i, entry in column.items() if (new := function(entry)) != 0}


def _tidy(polynomial: sp.Expr) -> sp.Expr:
    """Factored, with μ(1 − μ) for −μ(μ − 1)."""
    number, factors = sp.factor_list(polynomial)
    signs = [-1 if factor.as_coeff_Add()[0] < 0 else 1 for factor, _ in factors]
    pairs = list(zip(signs, factors, strict=True))
    return sp.Mul(number, *(s**k for s, (_, k) in pairs), *((s * x) ** k for s, (x, k) in pairs))
