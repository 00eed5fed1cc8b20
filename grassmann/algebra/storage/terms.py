"""A fully expanded sum of monomials, with its coefficients in one ring. Never changed in place."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain
from math import comb
from operator import neg
from typing import Any

import sympy as sp

from grassmann.algebra.rings import (
    EXPRESSIONS,
    FLOATS,
    RATIONALS,
    Coefficients,
    Ring,
    field_of,
    read_scalar,
    ring_for,
)
from grassmann.algebra.rings.numbers import are_all_inexact
from grassmann.algebra.storage.dense import Dense, is_dense, rational_product, split_by_exactness
from grassmann.algebra.storage.monomials import (
    crossings_as_left,
    crossings_as_right,
    ordered_product,
    union,
)
from grassmann.algebra.storage.products import Step, multiply, multiply_chain
from grassmann.algebra.storage.wide import (
    add_into,
    pruned,
    shrunk,
    table,
    table_like,
    would_collide,
)
from grassmann.errors import SingularError

# Below this many pairs of terms, sizing up a product costs more than doing it.
_FEW_PAIRS = 512
_FEW_TERMS = 64


class Terms:
    __slots__ = ("_array", "by_mask", "ring")
    _array: Dense  # set once nearly full floats have been multiplied, for the next product

    def __init__(self, ring: Ring, by_mask: Coefficients) -> None:
        """Wrap terms that are already in normal form."""
        self.ring = ring
        self.by_mask = by_mask

    @staticmethod
    def settled(ring: Ring, by_mask: Coefficients) -> "Terms":
        """Wrap the raw result of arithmetic."""
        return Terms(*shrunk(ring, pruned(ring, by_mask)))

    @staticmethod
    def scalar(value: Any, mask: int = 0) -> "Terms":
        """A user's scalar, times a monomial."""
        ring, coefficient = read_scalar(value)
        return Terms.settled(ring, {mask: coefficient})

    @staticmethod
    def monomial(generators: Iterable[int]) -> "Terms":
        """The product of distinct generators, in the order given."""
        mask, sign = ordered_product(generators)
        return Terms(RATIONALS, {mask: sign})

    @staticmethod
    def sum(summands: Sequence["Terms"]) -> "Terms":
        if len(summands) == 1:
            return summands[0]
        ring = ring_for(*((summand.ring, summand.by_mask) for summand in summands))
        masks = chain.from_iterable(summand.by_mask for summand in summands)
        is_wide = would_collide(sum(map(len, summands)), masks)
        total = table(is_wide=is_wide)
        for summand in summands:
            add_into(total, summand.within(ring))
        return Terms.settled(ring, total)

    def within(self, ring: Ring) -> Coefficients:
        """The terms, with their coefficients in a ring that holds this one."""
        if ring is self.ring:
            return self.by_mask
        embed = ring.embedding(self.ring)
        return table_like(
            self.by_mask, zip(self.by_mask, map(embed, self.by_mask.values()), strict=True)
        )

    def __len__(self) -> int:
        return len(self.by_mask)

    def __add__(self, other: "Terms") -> "Terms":
        return Terms.sum([self, other])

    def __neg__(self) -> "Terms":
        negated = zip(self.by_mask, map(neg, self.by_mask.values()), strict=True)
        return Terms(self.ring, table_like(self.by_mask, negated))

    def __sub__(self, other: "Terms") -> "Terms":
        return self + -other

    def __mul__(self, other: "Terms") -> "Terms":
        if not (self and other):
            return ZERO
        if self is ONE or other is ONE:
            return other if self is ONE else self
        if len(self) > _FEW_TERMS and self.shares_array_with(other):
            return _ArrayTerms(self._array * other._array)
        ring = ring_for((self.ring, self.by_mask), (other.ring, other.by_mask))
        left, right = self.within(ring), other.within(ring)
        pairs = self.length() * other.length()
        if pairs <= _FEW_PAIRS:
            return Terms.settled(ring, multiply(left, right))
        support = self.support() | other.support()
        if not is_dense(ring, pairs, support):
            top = max(map(int.bit_count, left)) + max(map(int.bit_count, right))
            most_terms = min(len(left) * len(right), count_monomials(support.bit_count(), top))
            return Terms(*shrunk(ring, multiply_chain(ring, left, [Step(right)], most_terms)))
        if ring is RATIONALS:
            return Terms.settled(ring, rational_product(left, right, support))
        has_exact = [not are_all_inexact(side) for side in (left, right)]
        if all(has_exact):
            # On an array of floats the exact coefficients of the product would be rounded.
            exact, inexact = (Terms.settled(ring, part) for part in split_by_exactness(left))
            rest = (Terms.settled(ring, part) for part in split_by_exactness(right))
            return Terms.sum([inexact * other, *(exact * part for part in rest)])
        arrays = Dense.of(left, support), Dense.of(right, support)
        for operand, array, is_rounded in zip((self, other), arrays, has_exact, strict=True):
            if not is_rounded and operand.support() == support:
                operand._array = array
        return _ArrayTerms(arrays[0] * arrays[1])

    def shares_array_with(self, other: "Terms") -> bool:
        """Whether both are at hand as arrays of floats, on the same generators."""
        mine, theirs = getattr(self, "_array", None), getattr(other, "_array", None)
        return mine is not None and theirs is not None and mine.support == theirs.support

    def equals(self, other: "Terms") -> bool:
        """Equality of values. A float is the exact number that it stores, as in Python."""
        if self.by_mask.keys() != other.by_mask.keys():
            return False
        if self.ring is other.ring and self.by_mask == other.by_mask:
            return True
        return not self.exact() - other.exact()

    def exact(self) -> "Terms":
        """With each float replaced by the rational that it stores."""
        if self.ring not in (FLOATS, EXPRESSIONS):
            return self
        return self.map(lambda c: c.xreplace({x: sp.Rational(x) for x in c.atoms(sp.Float)}))

    def length(self) -> int:
        """The number of terms, counting those inside the coefficients."""
        if self.ring is RATIONALS or self.ring is FLOATS:
            return len(self.by_mask)
        return sum(map(self.ring.length, self.by_mask.values()))

    def support(self) -> int:
        """The mask of all generators present."""
        return union(self.by_mask)

    def is_scalar(self) -> bool:
        return not any(self.by_mask)

    def is_numeric(self) -> bool:
        """Whether each coefficient is a rational or a float."""
        return self.ring in (RATIONALS, FLOATS)

    def parity(self) -> int | None:
        parities = {mask.bit_count() & 1 for mask in self.by_mask}
        return None if len(parities) > 1 else max(parities, default=0)

    def lowest_grade(self) -> int:
        return min(map(int.bit_count, self.by_mask), default=0)

    def coefficient(self, mask: int) -> sp.Expr:
        return self.ring.to_sympy(self.by_mask[mask]) if mask in self.by_mask else sp.S.Zero

    def scalar_at(self, mask: int) -> "Terms":
        """The coefficient of one monomial, without the cost of making a SymPy expression."""
        if mask not in self.by_mask:
            return ZERO
        return Terms(*self.ring.shrink({0: self.by_mask[mask]}))

    def body(self) -> "Terms":
        return self.scalar_at(0)

    def soul(self) -> "Terms":
        return self.where(bool) if 0 in self.by_mask else self

    def where(self, wanted: Callable[[int], object]) -> "Terms":
        """The terms whose masks pass a test."""
        kept = [pair for pair in self.by_mask.items() if wanted(pair[0])]
        if len(kept) == len(self.by_mask):
            return Terms(*shrunk(self.ring, self.by_mask))
        return Terms(*shrunk(self.ring, table_like(self.by_mask, kept)))

    def up_to_grade(self, grade: int) -> "Terms":
        return self.where(lambda mask: mask.bit_count() <= grade)

    def map(self, function: Callable[[sp.Expr], Any]) -> "Terms":
        """Apply a function to each coefficient, as a SymPy expression."""
        return Terms.sum([Terms.scalar(function(self.coefficient(m)), m) for m in self.by_mask])

    def strip(self, monomial: int, *, from_right: bool = False) -> "Terms":
        """Bring a monomial to the left (or right) of each term that has it, and remove it."""
        crossed = (crossings_as_right if from_right else crossings_as_left)(monomial) & ~monomial
        stripped = (
            (mask ^ monomial, -value if (mask & crossed).bit_count() & 1 else value)
            for mask, value in self.by_mask.items()
            if mask & monomial == monomial
        )
        return Terms(*shrunk(self.ring, table_like(self.by_mask, stripped)))

    def has_invertible_body(self) -> bool:
        return 0 in self.by_mask and not self.ring.hides_zero(self.by_mask[0])

    def reciprocal_of_body(self) -> "Terms":
        if not self.has_invertible_body():
            raise SingularError("cannot divide by an element whose body is zero")
        body = self.body()
        field = field_of(body.ring)
        return Terms.settled(field, {0: field.reciprocal(body.within(field)[0])})


class Deferred(Terms):
    """Terms that are written out only when they are asked for."""

    __slots__ = ()

    def written_out(self) -> Terms:
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        """Python comes here for a slot that has not been set."""
        if name not in ("ring", "by_mask"):
            raise AttributeError(name)
        terms = self.written_out()
        self.ring, self.by_mask = terms.ring, terms.by_mask
        return getattr(self, name)


class _ArrayTerms(Deferred):
    """A product of floats, which may well go into another."""

    __slots__ = ("_count",)

    def __init__(self, array: Dense) -> None:
        self._array, self._count = array, array.count()

    def written_out(self) -> Terms:
        return Terms.settled(FLOATS, self._array.by_mask())

    def __len__(self) -> int:
        return self._count


def count_monomials(generators: int, top_grade: int) -> int:
    if top_grade >= generators // 2:
        return 2**generators
    return sum(comb(generators, grade) for grade in range(top_grade + 1))


ZERO = Terms(RATIONALS, {})
ONE = Terms(RATIONALS, {0: 1})
