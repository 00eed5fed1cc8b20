"""An integrand as a product of binomials 1 + c·m, in variables that are numbered from 0.

exp(S) is such a product as it stands. Any other factor F becomes one through a helper ν of its own
parity, as F = ∫dν exp(νF). So even a sum of observables over a whole lattice opens just one more
variable. Generators that only ever appear together, as in θ̄ᵢθᵢ, make one variable.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import count, islice
from typing import NamedTuple

from grassmann.algebra.rings import Coefficient, Ring
from grassmann.algebra.storage.monomials import name_order, positions, reordering_sign
from grassmann.algebra.storage.terms import ONE
from grassmann.calculus.integrand import Integrand
from grassmann.calculus.unbounded import working_ring


class Leaf(NamedTuple):
    """1 + coefficient·∏variables, which is even."""

    variables: tuple[int, ...]
    coefficient: Coefficient


class Network(NamedTuple):
    """The integral is g in ∏leaves = top·g + (terms that lack a generator of `top`)."""

    ring: Ring
    leaves: list[Leaf]
    members: list[list[int]]  # the generators of each variable; helpers are negative
    top: list[int]
    # For each variable, how many leaves hold it. One that stays in the result has one more.
    holders: list[int]

    @staticmethod
    def of(integrand: Integrand, measure: list[int]) -> "Network":
        """For an integrand whose first factor is even or odd."""
        ring = working_ring(integrand.pieces())
        terms = [([*positions(mask)], c) for mask, c in integrand.action.within(ring).items()]
        top, spare = measure[::-1], count(-1, -1)
        for factor in (integrand.first, *integrand.commuting):
            if factor is not ONE:
                helper = list(islice(spare, 1 if factor.parity() else 2))
                terms += [([*helper, *positions(m)], c) for m, c in factor.within(ring).items()]
                top = helper + top

        holding = defaultdict(list)
        for i, (generators, _) in enumerate(terms):
            for generator in generators:
                holding[generator].append(i)
        inside, twins = set(top), defaultdict(list)
        for generator in sorted(holding, key=lambda g: (name_order(g), 0) if g >= 0 else ((), g)):
            twins[generator in inside, *holding[generator]].append(generator)
        members = list(twins.values())
        holders = [len(holding[group[0]]) + (group[0] not in inside) for group in members]
        variable_of = {generator: v for v, group in enumerate(members) for generator in group}

        def leaf(generators: list[int], coefficient: Coefficient) -> Leaf:
            # Those that no other leaf holds come last, from where they are integrated at once.
            found = sorted({variable_of[g] for g in generators}, key=lambda v: (holders[v] == 1, v))
            sign = reordering_sign(generators, [g for v in found for g in members[v]])
            return Leaf(tuple(found), coefficient if sign > 0 else -coefficient)

        leaves = sorted((leaf(*term) for term in terms), key=lambda each: each.variables)
        return Network(ring, leaves, members, top, holders)

    def generators(self, variables: Sequence[int]) -> list[int]:
        return [generator for variable in variables for generator in self.members[variable]]

    def lacks_a_generator(self) -> bool:
        return not set(self.top) <= set(self.generators(range(len(self.members))))

    def degrees(self) -> list[int]:
        """Bounds on the degree of the integral in each symbol of its polynomials."""
        if not self.ring.variables:
            return []
        each = [leaf.coefficient.degrees() for leaf in self.leaves]
        symbols = range(len(self.ring.variables))
        return [self.heaviest_product([int(degrees[i]) for degrees in each]) for i in symbols]

    def heaviest_product(self, weights: Sequence[int]) -> int:
        """A bound on the total weight of any leaves whose terms have a nonzero product.

        No two of them share a variable, so spread each leaf's weight over its variables.
        """
        shares: dict[int, Fraction] = defaultdict(Fraction)
        for (variables, _), weight in zip(self.leaves, weights, strict=True):
            if weight:
                share = Fraction(weight, len(variables))
                for variable in variables:
                    shares[variable] = max(shares[variable], share)
        return min(sum(weights), int(sum(shares.values())))
