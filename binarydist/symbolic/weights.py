"""The derivation itself: an action, an insertion, an integral.

The paper replaces a sum over states by an integral with the weight exp(θ̄Λθ), in which xᵢ is
θ̄ᵢθᵢ. Give that integral the sources η̄ and η and it becomes, up to signs and the factor det Λ,
the generating function exp(η̄Ση). That exists for a singular Σ too. An insertion θ̄ᵢθᵢ is now the
derivative by η̄ᵢ and ηᵢ, which is their integral; and no insertion is η̄ᵢ = ηᵢ = 0, which is their
delta function. So the two forms differ only in that 1 and θ̄ᵢθᵢ change places.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import ClassVar, Self, TypeAlias

import sympy as sp

import grassmann as gr

# A function of one binary variable, as its values at 0 and at 1.
Scalar: TypeAlias = gr.Element | sp.Expr | int
Function = tuple[Scalar, Scalar]
ONE: Function = (1, 1)


def indicators(evidence: Mapping[int, int]) -> dict[int, Function]:
    return {i: (1 - x_i, x_i) for i, x_i in evidence.items()}


@dataclass(frozen=True)
class Weight(ABC):
    """An even function of p pairs of generators that stands for a distribution, unnormalised."""

    bar: gr.Vector
    theta: gr.Vector
    value: gr.Element
    generator_name: ClassVar[str]

    @classmethod
    def gaussian(cls, matrix: sp.Matrix) -> Self:
        bar, theta = gr.pairs(cls.generator_name, matrix.rows)
        return cls(bar, theta, gr.exp(bar @ matrix @ theta))

    @classmethod
    def absorbed(cls, column: sp.Matrix, j: int, f: Function) -> list[sp.Expr]:
        """Column j of the action's matrix, once the insertion for f(xⱼ) is moved into the action.

        Under the integral, (c + dθ̄ⱼθⱼ)·exp(S) is exp(S + dθ̄ⱼθⱼ) with cθⱼ for θⱼ in S.
        """
        bar, theta = gr.pairs(cls.generator_name, column.rows)
        insertion = cls(bar, theta, gr.Element(1))._insertion(j, *f)
        S = bar @ list(column) * (insertion.body * theta[j]) if insertion.body else 0
        action = S + insertion.soul
        return [action.coeff(each * theta[j]) for each in bar]

    @abstractmethod
    def one(self, i: int) -> gr.Element:
        """The insertion that sums over xᵢ."""

    @abstractmethod
    def x(self, i: int) -> gr.Element:
        """The insertion that stands for xᵢ."""

    @abstractmethod
    def flipped(self, i: int) -> Self:
        """The weight with 1 − xᵢ for xᵢ."""

    @abstractmethod
    def tilted(self, i: int, t: sp.Expr) -> Self:
        """The weight times t to the power xᵢ."""

    def sum_over(self, variables: Iterable[int], functions: Mapping[int, Function]) -> gr.Element:
        """The sum over the states of some variables, of the weight times ∏fᵢ(xᵢ)."""
        summed = list(variables)
        insertions = (self._insertion(i, *functions.get(i, ONE)) for i in summed)
        return _integrate(prod(insertions, start=self.value), self.bar[summed], self.theta[summed])

    def sum(self, functions: Mapping[int, Function]) -> gr.Element:
        return self.sum_over(range(len(self.theta)), functions)

    @cached_property
    def is_normalisable(self) -> bool:
        try:
            self.Z**-1  # Division also finds a zero in disguise, such as sin² + cos² − 1.
        except ZeroDivisionError:
            return False
        return True

    @cached_property
    def Z(self) -> gr.Element:
        return self.sum({})

    def expectation(self, functions: Mapping[int, Function]) -> gr.Element:
        """E ∏fᵢ(xᵢ)."""
        return self.sum(functions) / self.Z

    def reduced(self, keep: list[int], evidence: Mapping[int, int]) -> Self:
        """The weight of some variables, with the others observed or summed over."""
        others = (i for i in range(len(self.theta)) if i not in keep)
        value = self.sum_over(others, indicators(evidence))
        return type(self)(self.bar[keep], self.theta[keep], value)

    def action_matrix(self) -> sp.Matrix | None:
        """M in the weight c·exp(θ̄Mθ). None if c is zero: then only M⁻¹ may exist."""
        if not (c := self.value.grade(0)):
            return None
        action, p = self.value.grade(2) / c, len(self.theta)
        return sp.Matrix(p, p, lambda i, j: action.coeff(self.bar[i] * self.theta[j]))

    def propagator(self) -> sp.Matrix | None:
        """M⁻¹, whose entries are the means of θ̄ⱼθᵢ. None if M is singular."""
        bar, theta, p = self.bar, self.theta, len(self.theta)
        if not (Z := _integrate(self.value, bar, theta)):
            return None
        return sp.Matrix(
            p, p, lambda i, j: (_integrate(bar[j] * theta[i] * self.value, bar, theta) / Z).body
        )

    def _insertion(self, i: int, at_0: Scalar, at_1: Scalar) -> gr.Element:
        return at_0 * (self.one(i) - self.x(i)) + at_1 * self.x(i)


class PrecisionWeight(Weight):
    """exp(θ̄Λθ), as in the paper."""

    generator_name = "theta"

    def one(self, i: int) -> gr.Element:
        return gr.Element(1)

    def x(self, i: int) -> gr.Element:
        return self.bar[i] * self.theta[i]

    def flipped(self, i: int) -> Self:
        # A Fourier transform of the one pair exchanges the roles of θ̄θ and 1 − θ̄θ.
        bar, theta = self.bar[i], self.theta[i]
        new_bar, new = gr.generators("chibar chi")
        kernel = gr.exp(new_bar * new + bar * new - new_bar * theta - bar * theta)
        value = _integrate(kernel * self.value, self.bar[[i]], self.theta[[i]])
        return type(self)(self.bar, self.theta, value.subs({new_bar: bar, new: theta}))

    def tilted(self, i: int, t: sp.Expr) -> Self:
        # Insert 1 + (t − 1)θ̄θ. Then xᵢ is tθ̄θ, so take tθ as the new θ.
        value = (self._insertion(i, 1, t) * self.value).subs({self.theta[i]: self.theta[i] / t})
        return type(self)(self.bar, self.theta, value)


class SigmaWeight(Weight):
    """The generating function exp(η̄Ση)."""

    generator_name = "eta"

    def one(self, i: int) -> gr.Element:
        return gr.delta([self.bar[i], self.theta[i]])

    def x(self, i: int) -> gr.Element:
        return gr.Element(1)

    def flipped(self, i: int) -> Self:
        # 1 − xᵢ is η̄η − 1 = −exp(−η̄η), and turning η round takes off the sign.
        value = (gr.exp(-self.one(i)) * self.value).subs({self.theta[i]: -self.theta[i]})
        return type(self)(self.bar, self.theta, value)

    def tilted(self, i: int, t: sp.Expr) -> Self:
        # Every mean with xᵢ in it gains the factor t, and every other gains (t − 1)xᵢ.
        with_x = _integrate(self.value, self.bar[[i]], self.theta[[i]])
        value = self.value.subs({self.bar[i]: t * self.bar[i]}) + (t - 1) * with_x
        return type(self)(self.bar, self.theta, value)


def gaussian_integral(rows: Sequence[Sequence[sp.Expr]]) -> gr.Element:
    """∫exp(θ̄Mθ), for the matrix with these rows."""
    return PrecisionWeight.gaussian(sp.Matrix(rows)).Z


def _integrate(f: gr.Element, bar: gr.Vector, theta: gr.Vector) -> gr.Element:
    # Never the closed forms: they call a determinant, which is what these results check.
    return gr.integrate(f, *gr.measure(bar, theta), method="eliminate")
