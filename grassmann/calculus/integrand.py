"""The Berezin integral by its definition, and the split of an integrand that other routes share."""

from collections.abc import Callable, Collection
from functools import reduce
from operator import mul
from typing import NamedTuple

from grassmann.algebra.storage.forms import Factored, Part
from grassmann.algebra.storage.monomials import mask_of, ordered_product, union
from grassmann.algebra.storage.terms import ONE, ZERO, Terms


def by_definition(f: Terms, measure: list[int]) -> Terms:
    """∫du dv f = ∂ᵤ∂ᵥf: what multiplies vu, when that stands on the left."""
    mask, sign = ordered_product(reversed(measure))
    stripped = f.strip(mask)
    return stripped if sign > 0 else -stripped


def nilpotent_logarithm(factor: Terms, inside: int) -> Terms:
    """s/c for a factor c + s with s² = 0, which is c·exp(s/c) and needs no expanding. Else zero."""
    soul, body = factor.soul(), factor.body()
    if reduce(int.__and__, soul.by_mask) & inside and body and body.is_numeric():
        return soul * factor.reciprocal_of_body()
    return ZERO


class Integrand(NamedTuple):
    """first · ∏commuting · exp(action) · outside, where only `outside` is free of the measure."""

    first: Terms
    commuting: list[Terms]
    action: Terms
    outside: Part

    def pieces(self) -> list[Terms]:
        """All that stays under the integral."""
        return [self.first, *self.commuting, self.action]

    def map(self, function: Callable[[Terms], Terms]) -> "Integrand":
        first, *commuting, action = map(function, self.pieces())
        return Integrand(first, commuting, action, self.outside)

    def with_first(self, chosen: Collection[int]) -> "Integrand":
        """The same, with the commuting factors at these places multiplied into `first`."""
        first = reduce(mul, (self.commuting[i] for i in chosen), self.first)
        others = [factor for i, factor in enumerate(self.commuting) if i not in chosen]
        return self._replace(first=first, commuting=others)

    @staticmethod
    def split(f: Factored, measure: list[int]) -> "Integrand":
        inside = mask_of(measure)
        ordered, commuting, outside = [], [], []
        for factor in f.factors:
            if factor.parity() == 0 and not factor.support() & inside:
                outside.append(factor)
            elif factor.parity() == 0 and len(factor) > 1:
                commuting.append(factor)
            else:
                ordered.append(factor)
        first = reduce(mul, ordered, ONE)
        # A generator that every term of `first` has kills the terms of the action that have it.
        taken = ~union(~mask for mask in first.by_mask)
        action = f.exponent
        if taken:
            action = action.where(lambda mask: not mask & taken)
        spectators = action.where(lambda mask: not mask & inside)
        if spectators:
            action = action.where(lambda mask: mask & inside)
            return Integrand(first, commuting, action, Factored(outside, spectators))
        return Integrand(first, commuting, action, reduce(mul, outside, ONE))
