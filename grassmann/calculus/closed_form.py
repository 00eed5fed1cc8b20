"""Gaussian integrals in closed form: a Pfaffian times the exponential of a Schur complement.

A monomial inserted in the integral takes its generators out of the action, so insertions need
no inverse and a singular matrix is no special case. Terms past the quadratic are insertions too,
as are a few symbols in a matrix of numbers.
"""

from collections import defaultdict
from functools import reduce
from math import prod
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.bounds.limits import check_memory, check_steps
from grassmann.algebra.rings import FLOATS, RATIONALS, Coefficients, Polynomials
from grassmann.algebra.storage.forms import Factored, Form, Sum, product
from grassmann.algebra.storage.monomials import mask_of, ordered_product, positions, product_sign
from grassmann.algebra.storage.terms import ONE, ZERO, Terms
from grassmann.calculus.elimination.routes import elimination
from grassmann.calculus.few_symbols import MOST_SYMBOLS, polynomial_pfaffian
from grassmann.calculus.integrand import Integrand, nilpotent_logarithm
from grassmann.calculus.pivoting import LostPivotError, complete_squares, number_pfaffian
from grassmann.calculus.unbounded import scaled

# With more symbols than this, expanding by minors beats dividing by pivots.
MOST_SYMBOLS_FOR_PIVOTS = 8
# The cost of an entry's update, in steps of elimination with the same coefficients.
_COST_FOR_NUMBERS, _COST_FOR_POINTS, _COST_FOR_SYMBOLS = 0.01, 0.2, 10
# With more generators, and fewer terms for each, elimination may beat even one determinant.
_LARGE_MATRIX, _SPARSE_ROW = 400, 8


class QuadraticForm(NamedTuple):
    """Σ_{a<b} matrix[a, b]·ζ_a·ζ_b. The first n of the odd monomials ζ are to be integrated."""

    matrix: NDArray
    odd: list[int]
    n: int

    @staticmethod
    def of(action: Terms, generators: list[int]) -> "QuadraticForm":
        """Read an action whose every term has one or two of these generators."""
        inside = mask_of(generators)
        odd = [1 << position for position in generators]
        if action.is_numeric() and not action.support() & ~inside:
            return QuadraticForm(_plain_matrix(action, generators), odd, len(generators))
        index = {mask: i for i, mask in enumerate(odd)}
        entries: dict[tuple[int, int], Coefficients] = defaultdict(dict)
        for mask, value in action.by_mask.items():
            first = mask & inside & -(mask & inside)
            second = mask & inside ^ first or mask ^ first
            spectators = mask ^ first ^ second
            sign = product_sign(first, second) * product_sign(first | second, spectators)
            place = index[first], index.setdefault(second, len(index))
            entries[place][spectators] = value if sign > 0 else -value
        is_plain = action.is_numeric() and not any(map(any, entries.values()))
        matrix = _zeros(action, len(index), is_plain)
        for (a, b), entry in entries.items():
            matrix[a, b] = entry[0] if is_plain else Terms.settled(action.ring, entry)
            matrix[b, a] = -matrix[a, b]
        return QuadraticForm(matrix, list(index), len(generators))

    def without(self, generators: int) -> "QuadraticForm":
        kept = [i for i, mask in enumerate(self.odd) if not mask & generators]
        n = sum(i < self.n for i in kept)
        return QuadraticForm(self.matrix[np.ix_(kept, kept)], [self.odd[i] for i in kept], n)

    def is_numeric(self) -> bool:
        return not (self.matrix.size and isinstance(self.matrix[0, 0], Terms))

    def terms(self) -> Terms:
        rows, columns = (each.tolist() for each in np.nonzero(np.triu(self.matrix.astype(bool))))
        summands = []
        numbers: Coefficients = defaultdict(int)
        for a, b, entry in zip(rows, columns, self.matrix[rows, columns].tolist(), strict=True):
            if self.odd[a] & self.odd[b]:
                continue
            mask, sign = self.odd[a] | self.odd[b], product_sign(self.odd[a], self.odd[b])
            if isinstance(entry, Terms):
                summands.append(Terms(RATIONALS, {mask: sign}) * entry)
            else:
                numbers[mask] += sign * entry
        ring = RATIONALS if self.matrix.dtype == object else FLOATS
        return Terms.sum([Terms.settled(ring, dict(numbers)), *summands])


def split_action(integrand: Integrand, measure: list[int]) -> tuple[Terms, list[Terms], Terms]:
    """The quadratic part of the action, the even factors to insert, and the terms to expand."""
    inside = mask_of(measure)
    action, inserted = [integrand.action], []
    for factor in integrand.commuting:
        if logarithm := nilpotent_logarithm(factor, inside):
            inserted.append(factor.body())
            action.append(logarithm)
        else:
            inserted.append(factor)
    whole = Terms.sum(action)
    if whole.is_numeric() and max(map(int.bit_count, whole.by_mask), default=0) <= 2:
        return whole, inserted, ZERO
    to_insert = {mask for mask in whole.by_mask if (mask & inside).bit_count() > 2}
    to_insert |= _few_exceptions(whole, inside)
    if not to_insert:
        return whole, inserted, ZERO
    quadratic = whole.where(lambda mask: mask not in to_insert)
    return quadratic, inserted, whole.where(to_insert.__contains__)


def _few_exceptions(action: Terms, inside: int) -> set[int]:
    """The entries of the matrix that are not plain numbers, if they are few and there is no source.

    A few determinants of numbers cost less than one of symbols or elements.
    """
    found: set[int] = set()
    for mask in action.by_mask:
        degree = (mask & inside).bit_count()
        if degree == 2 and (mask & ~inside or not action.scalar_at(mask).is_numeric()):
            found.add(mask)
        if degree == 1 or 2 ** len(found) >= inside.bit_count():
            return set()
    return found


def closed_cost(integrand: Integrand, measure: list[int]) -> int:
    """In steps of elimination. It is 0 where one call of a library is sure to be quicker."""
    quadratic, inserted, interaction = split_action(integrand, measure)
    insertions = len(integrand.first) * prod(map(len, inserted)) * 2 ** len(interaction)
    ring, size = quadratic.ring, len(measure)
    if quadratic.is_numeric():
        entry_cost, is_one_call = _COST_FOR_NUMBERS, True
    elif (
        isinstance(ring, Polynomials)
        and len(ring.variables) <= MOST_SYMBOLS
        and not quadratic.support() & ~mask_of(measure)
    ):
        degree = max(value.total_degree() for value in quadratic.by_mask.values())
        entry_cost, is_one_call = _COST_FOR_POINTS, degree == len(ring.variables) == 1
    else:
        entry_cost, is_one_call = _COST_FOR_SYMBOLS, False
    may_be_narrow = size > _LARGE_MATRIX and len(quadratic) < _SPARSE_ROW * size
    if is_one_call and insertions == 1 and not may_be_narrow:
        return 0
    return insertions * int(entry_cost * size**3 + 500)


def closed_form(integrand: Integrand, measure: list[int]) -> Form:
    quadratic, inserted, interaction = split_action(integrand, measure)
    insertion = reduce(mul, inserted, integrand.first)
    insertion = Factored([insertion], interaction).expanded
    form = QuadraticForm.of(quadratic, measure)
    inside = mask_of(measure)
    groups: dict[int, Coefficients] = defaultdict(dict)
    for mask, value in insertion.by_mask.items():
        groups[mask & inside][mask] = value
    check_steps(len(groups) * len(measure) ** 2 // 10)

    _, measure_sign = ordered_product(reversed(measure))
    summands = []
    for monomial, group in groups.items():
        rest = form.without(monomial) if monomial else form
        others = [mask.bit_length() - 1 for mask in rest.odd[: rest.n]]
        # e^S is even, so monomial·g·e^S = monomial·e^S·g, and e^S brings the other generators.
        _, sign = ordered_product([*positions(monomial), *others])
        g = Terms(insertion.ring, group).strip(monomial)
        summands.append(scaled(_top_coefficient(rest), g if sign == measure_sign else -g))
    return Sum.of(*summands)


def _top_coefficient(form: QuadraticForm) -> Form:
    """g in e^S = ζ₁…ζₙ·g + (terms that lack some ζ)."""
    generators = [mask.bit_length() - 1 for mask in form.odd[: form.n]]
    try:
        return _by_pivots(form, generators)
    except LostPivotError:
        return _without_dividing(form.terms(), generators)


def _by_pivots(form: QuadraticForm, generators: list[int]) -> Form:
    matrix, odd, n = form
    if len(odd) == n and form.is_numeric():
        return number_pfaffian(matrix)
    if len(odd) == n and (found := polynomial_pfaffian(matrix)) is not None:
        return found
    symbols = set() if form.is_numeric() else {v for e in matrix.flat for v in e.ring.variables}
    if len(symbols) > MOST_SYMBOLS_FOR_PIVOTS:
        return _without_dividing(form.terms(), generators)
    _, done, left, reduced = reduction = complete_squares(matrix, n)
    factor = reduction.factor()
    stubborn = [generators[i] for i in left if i < n]
    _, sign = ordered_product([*done, *left[: len(stubborn)]])
    action = QuadraticForm(reduced, [odd[i] for i in left], len(stubborn)).terms()
    return scaled(factor if sign > 0 else -factor, _without_dividing(action, stubborn))


def _without_dividing(action: Terms, generators: list[int]) -> Form:
    if not generators:
        return Factored([], action) if action else ONE
    measure = generators[::-1]
    integrand = Integrand.split(Factored([], action), measure)
    return product(elimination(integrand, measure).run(), integrand.outside)


def _zeros(action: Terms, size: int, is_plain: bool) -> NDArray:
    check_memory(size * size, 32)
    if is_plain and action.ring is FLOATS:
        kind = complex if complex in map(type, action.by_mask.values()) else float
        return np.zeros((size, size), kind)
    matrix = np.empty((size, size), dtype=object)
    matrix.fill(0 if is_plain else ZERO)
    return matrix


def _plain_matrix(action: Terms, generators: list[int]) -> NDArray:
    """The matrix of an action with numbers for coefficients and no sources, read in bulk."""
    matrix = _zeros(action, len(generators), is_plain=True)
    index = np.zeros(max(generators, default=0) + 2, np.intp)
    index[np.array(generators, np.intp) + 1] = np.arange(len(generators))
    high = index[list(map(int.bit_length, action.by_mask))]
    low = index[[(mask & -mask).bit_length() for mask in action.by_mask]]
    values = np.array(list(action.by_mask.values()), matrix.dtype)
    matrix[low, high], matrix[high, low] = values, -values
    return matrix
