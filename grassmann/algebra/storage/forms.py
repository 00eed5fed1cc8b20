"""The three forms that an element's value takes: expanded, factored, or a sum not yet added up.

An exponential stays factored so that an integral can still see the action. A sum waits so that
adding n terms one by one takes n steps and not n², and so that its exponentials stay factored.
"""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property, reduce
from itertools import islice
from math import prod
from operator import mul

import sympy as sp

from grassmann.algebra.bounds.limits import check_memory
from grassmann.algebra.rings import Coefficients
from grassmann.algebra.storage.deferred import add_up
from grassmann.algebra.storage.monomials import name_order, positions, union
from grassmann.algebra.storage.products import Step, multiply_chain
from grassmann.algebra.storage.terms import ONE, ZERO, Terms
from grassmann.algebra.storage.wide import bytes_per_term, shrunk

# Past these, waiting costs more than it saves.
_MOST_WAITING_TERMS = 1_000_000
_MOST_FACTORED_PARTS = 4096
_MOST_DISTRIBUTED_PARTS = 256
_FEW_TERMS = 256


class Factored:
    """factors[0]·factors[1]·…·exp(exponent). The exponent is even and has no body."""

    def __init__(self, factors: Iterable[Terms], exponent: "Terms | Sum") -> None:
        self.factors = _merge_monomials(factors)
        self._exponent = exponent or ZERO

    @property
    def exponent(self) -> Terms:
        return expand(self._exponent)

    @property
    def has_exponential(self) -> bool:
        return self._exponent is not ZERO

    @cached_property
    def prefactor(self) -> Terms:
        if len(self.factors) > 1 and are_disjoint(self.factors):
            support = union(factor.support() for factor in self.factors)
            check_memory(prod(map(len, self.factors)), bytes_per_term(support))
        return reduce(mul, self.factors, ONE)

    @cached_property
    def expanded(self) -> Terms:
        if not (self.prefactor and self.exponent):
            return self.prefactor
        # Terms that share a generator multiply to zero, so e^(their sum) is 1 + their sum.
        ring = self.exponent.ring
        start = ONE.within(ring)
        groups: dict[int, Coefficients] = defaultdict(start.copy)
        shared = union(self.prefactor.by_mask) if len(self.prefactor) == 1 else 0
        for mask, value in self.exponent.by_mask.items():
            if not mask & shared:
                groups[min(positions(mask), key=_barred_first)][mask] = value
        steps = [Step(groups[position]) for position in sorted(groups, key=_barred_first)]
        most_terms = _most_terms(steps)
        return self.prefactor * Terms(*shrunk(ring, multiply_chain(ring, start, steps, most_terms)))

    def times(self, other: "Factored") -> "Factored":
        exponent = self._exponent if self.has_exponential else other._exponent
        if self.has_exponential and other.has_exponential:
            exponent = Sum.of(self._exponent, other._exponent)
        return Factored(self.factors + other.factors, exponent)

    def up_to_grade(self, grade: int) -> Terms:
        total = ONE
        for factor in self.factors:
            total = (total * factor.up_to_grade(grade)).up_to_grade(grade)
        step = self.exponent.lowest_grade()
        power, count = total, 0
        while power := power.up_to_grade(grade - step):
            count += 1
            exponent = self.exponent.up_to_grade(grade - power.lowest_grade())
            power = (power * exponent).up_to_grade(grade) * Terms.scalar(sp.Rational(1, count))
            total += power
        return total


class Sum:
    """Summands that are added up when first needed."""

    __slots__ = ("_state", "waiting_terms")

    def __init__(self, summands: tuple["Form", ...], waiting_terms: int) -> None:
        # A tuple until it is added up, then the list of parts: one slot, for other threads' sake.
        self._state: tuple[Form, ...] | list[Part] = summands
        self.waiting_terms = waiting_terms

    @staticmethod
    def of(*summands: "Form") -> "Sum":
        waiting = [each for each in summands if isinstance(each, Sum) and each.waiting_terms]
        for later in waiting[1:]:  # With two waiting branches, s + s would double the work.
            later.parts()
        total = Sum(summands, 1 + sum(map(_waiting_terms, summands)))
        if total.waiting_terms > _MOST_WAITING_TERMS:
            total.parts()
        return total

    def parts(self) -> list["Part"]:
        if isinstance(state := self._state, list):
            return state
        plain, factored = [], []
        stack: list[Form] = list(reversed(state))
        while stack:
            form = stack.pop()
            if isinstance(form, Sum):
                stack.extend(reversed(form._state))
            elif isinstance(form, Factored):
                factored.append(form)
            else:
                plain.append(form)
        if len(factored) > _MOST_FACTORED_PARTS:
            plain, factored = plain + [form.expanded for form in factored], []
        total = add_up(plain)
        found: list[Part] = [total, *factored] if total or not factored else [*factored]
        self._state, self.waiting_terms = found, 0
        return found


Part = Terms | Factored
Form = Terms | Factored | Sum


def parts(form: Form) -> list[Part]:
    """The summands: at most one that is expanded, and then the factored ones."""
    return form.parts() if isinstance(form, Sum) else [form]


def single(form: Form) -> Part:
    """The form as one part, expanded only if its parts have different exponents."""
    first, *others = parts(form)
    if not others:
        return first
    factored = [as_factored(part) for part in (first, *others)]
    exponent = factored[0].exponent
    if exponent and all(part.exponent.equals(exponent) for part in factored[1:]):
        return Factored([Terms.sum([part.prefactor for part in factored])], exponent)
    return expand(form)


def expand(form: Form) -> Terms:
    if isinstance(form, Terms):
        return form
    return Terms.sum([p if isinstance(p, Terms) else p.expanded for p in parts(form)])


def as_factored(part: Part) -> Factored:
    return part if isinstance(part, Factored) else Factored([part], ZERO)


def up_to_grade(form: Form, grade: int) -> Terms:
    return Terms.sum([part.up_to_grade(grade) for part in parts(form)])


def product(left: Form, right: Form) -> Form:
    lefts, rights = parts(left), parts(right)
    if len(lefts) * len(rights) > _MOST_DISTRIBUTED_PARTS:
        return expand(left) * expand(right)
    products = [_times(first, second) for first in lefts for second in rights]
    return products[0] if len(products) == 1 else Sum.of(*products)


def _times(left: Part, right: Part) -> Part:
    if isinstance(left, Terms) and isinstance(right, Terms) and not _may_wait(left, right):
        return left * right
    joined = as_factored(left).times(as_factored(right))
    # Factors with no generator in common only grow when multiplied out, so they can wait too.
    if joined.has_exponential or are_disjoint(joined.factors):
        return joined
    return expand(left) * expand(right)


def _may_wait(left: Terms, right: Terms) -> bool:
    """False for a small product, and where the first terms already share a generator."""
    lengths = len(left), len(right)
    if prod(lengths) <= max(_FEW_TERMS, *lengths) or left.shares_array_with(right):
        return False
    return not union(islice(left.by_mask, _FEW_TERMS)) & union(islice(right.by_mask, _FEW_TERMS))


def are_disjoint(factors: Iterable[Terms]) -> bool:
    supports = [factor.support() for factor in factors]
    return union(supports) == sum(supports)


def _waiting_terms(form: Form) -> int:
    if isinstance(form, Sum):
        return form.waiting_terms
    return len(form) if isinstance(form, Terms) else 1


def _merge_monomials(factors: Iterable[Terms]) -> tuple[Terms, ...]:
    merged: list[Terms] = []
    for factor in factors:
        if merged and len(merged[-1]) == len(factor) == 1:
            factor = merged.pop() * factor
        if not factor:
            return (ZERO,)
        merged.append(factor)
    return tuple(merged)


def _barred_first(position: int) -> tuple[object, ...]:
    """Group θ̄Aθ by rows."""
    order = name_order(position)
    return order[-1], order


def _most_terms(steps: list[Step]) -> int:
    by_choices = prod(len(step.factor) for step in steps)
    generators = union(union(step.factor) for step in steps).bit_count()
    return min(by_choices, 2 ** max(generators - 1, 0))
