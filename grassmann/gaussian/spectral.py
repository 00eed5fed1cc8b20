"""A function of a matrix of elements, from the eigenvalues of its body.

Write M = Σ λᵢPᵢ + N, where the Pᵢ project on the body's eigenspaces and N is nilpotent. Then

    f(M) = Σ f[λᵢ, λⱼ, …, λₖ] · Pᵢ N Pⱼ N … N Pₖ,

with the divided differences of f. This is Taylor's series for matrices that do not commute.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from itertools import permutations
from math import comb
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.matrices.exceptions import MatrixError

from grassmann.algebra.arguments import entrywise
from grassmann.algebra.bounds.effort import bounded
from grassmann.algebra.bounds.limits import check_steps
from grassmann.algebra.element import Element, element_of, terms_of
from grassmann.algebra.operations.series import held
from grassmann.algebra.rings import EXPRESSIONS
from grassmann.algebra.scalars.normal import is_finite
from grassmann.algebra.storage.monomials import union
from grassmann.algebra.storage.terms import Terms
from grassmann.errors import InputError, SingularError, TooLargeError
from grassmann.gaussian.inversion import holds_floats, identity

_SECONDS = 10
# Floats are worked as rationals, since each division by a gap between eigenvalues loses digits.
_DIGITS, _DIGITS_PER_DIVISION, _MOST_DIGITS = 40, 20, 5000
_STEPS_PER_PRODUCT = 2000
# Floats themselves will do where the projectors can magnify their errors by no more than this.
_MILD_GROWTH = 1000
_Z = sp.Dummy("z")

# Eigenvalues by their places in a list, sorted, and each as often as it occurs.
_Path = tuple[int, ...]


def matrix_function(function: Callable[[sp.Expr], sp.Expr], matrix: NDArray) -> NDArray:
    """f(M), for a function that is analytic at the eigenvalues of the body."""
    formula, exact = function(_Z), _mapped(matrix, _exact)
    is_rounded = holds_floats(matrix) or formula.has(sp.Float)
    body = sp.Matrix(*matrix.shape, [entry.body for entry in exact.flat])
    if is_rounded and all(entry.is_number for entry in body):
        return _numerically(_exact(formula), exact, body)
    with bounded(_SECONDS, "this function of a supermatrix"):
        result = _Spectrum(_eigenvalues(body), lambda value: value).series(formula, exact)
        return _mapped(result, sp.N) if is_rounded else result


def _eigenvalues(body: sp.Matrix) -> dict[sp.Expr, int]:
    """With their multiplicities. Cardano's formulas would be of no use to anyone."""
    found: dict[sp.Expr, int] = defaultdict(int)
    try:
        for value, count in body.eigenvals(cubics=False, quartics=False).items():
            found[Element(value).body] += count
    except MatrixError:
        found.clear()
    if sum(found.values()) < body.rows or any(value.has(sp.CRootOf) for value in found):
        raise InputError(
            "the eigenvalues of the supermatrix's body have no short closed form: "
            "give the body as floats"
        )
    return found


def _numerically(formula: sp.Expr, matrix: NDArray, body: sp.Matrix) -> NDArray:
    size = max((abs(complex(entry)) for entry in body), default=0) * body.rows
    n, generators = body.rows, _count_generators(matrix)
    check_steps(comb(n + generators, n) * n**4 * _STEPS_PER_PRODUCT)
    digits = _DIGITS + _DIGITS_PER_DIVISION * (n + generators)
    digits += int(size) if formula.has(sp.exp) else 0  # e^λ may differ by this many digits.
    if digits > _MOST_DIGITS:
        raise TooLargeError(
            "this is too large: the supermatrix has entries too great for a function"
        )

    def approximate(value: sp.Expr) -> sp.Expr:
        return value if value.is_Rational else _exact(value.evalf(digits))

    polynomial = sp.Poly(body.applyfunc(approximate).charpoly().all_coeffs(), _Z)
    eigenvalues = {
        approximate(root): count
        for factor, count in polynomial.factor_list()[1]
        for root in (sp.roots(factor) if factor.degree() == 1 else factor.nroots(digits, 5000))
    }
    result = _Spectrum(eigenvalues, approximate).series(formula, matrix, may_round=True)
    # Conjugate eigenvalues give imaginary parts that cancel, to the last digit but not beyond.
    is_real = not any(c.has(sp.I) for entry in matrix.flat for _, c in entry.terms()) and all(
        formula.subs(_Z, value if value.is_real else 1).evalf().is_real for value in eigenvalues
    )
    return _mapped(result, lambda c: sp.N(c.xreplace({sp.I: 0}) if is_real else c))


class _Spectrum:
    """The eigenvalues of a body. `approximate` may put a rational number for any other."""

    def __init__(self, eigenvalues: dict[sp.Expr, int], approximate: Callable[[Any], Any]) -> None:
        self._points, self._approximate = list(eigenvalues), approximate
        self._places = range(len(eigenvalues))
        self._multiplicity = max(eigenvalues.values(), default=1)
        self._over_gap = {
            (i, j): Element(approximate(1 / (self._points[i] - self._points[j])))
            for i, j in permutations(self._places, 2)
        }

    def series(self, formula: sp.Expr, matrix: NDArray, *, may_round: bool = False) -> NDArray:
        diagonal = body = entrywise(matrix, lambda entry: entry.grade(0))
        projectors = [self._projector(body, i) for i in self._places]
        if self._multiplicity > 1:
            diagonal = sum(P * Element(z) for P, z in zip(projectors, self._points, strict=True))
        steps = [_times(matrix - diagonal, P) for P in projectors]
        longest = self._multiplicity * (_count_generators(matrix) + 1)
        if is_rounded := may_round and _is_mild(projectors, longest):
            projectors, steps = ([_mapped(M, sp.N) for M in each] for each in (projectors, steps))
        # With a symbol for each derivative, the sum is one of quotients of polynomials.
        meanings: dict[sp.Expr, sp.Expr] = {}

        @cache
        def difference(path: _Path) -> Element:
            if path[0] != path[-1]:
                rise = difference(path[1:]) - difference(path[:-1])
                return rise * self._over_gap[path[-1], path[0]]
            value = self._approximate(_taylor(formula, self._points[path[0]], len(path) - 1))
            if terms_of(value).ring is not EXPRESSIONS:
                return Element(value)
            meanings[symbol := sp.Dummy()] = value
            return Element(symbol)

        total = 0 * matrix
        for path, product in _products(projectors, steps, longest):
            factor = difference(path)
            total = total + product * (sp.N(factor) if is_rounded else factor)
        return entrywise(total, lambda entry: _renamed(entry, meanings)) if meanings else total

    def _projector(self, body: NDArray, i: int) -> NDArray:
        """Lagrange's product, and then Newton's iteration to clear it of Jordan blocks."""
        one = P = identity(len(body))
        for j in self._places:
            if j != i:
                P = _times(P, (body - one * Element(self._points[j])) * self._over_gap[i, j])
        for _ in range((self._multiplicity - 1).bit_length()):
            P = _times(_times(P, P), 3 * one - 2 * P)
        # In a block that lacks this eigenvalue, an approximate one leaves a trace of its error.
        for block in sp.Matrix(body.astype(bool).astype(int)).connected_components():
            if (rank := P[block, block].sum().body).is_number and abs(complex(rank)) < 0.5:
                P[block] = Element(0)
        return P


def _products(
    projectors: list[NDArray], steps: list[NDArray], longest: int
) -> Iterator[tuple[_Path, NDArray]]:
    """The products Pᵢ·NPⱼ·NPₖ… that are not zero, summed over the orders of their indices."""
    level: dict[_Path, NDArray] = {(i,): P for i, P in enumerate(projectors)}
    yield from level.items()
    for _ in range(longest - 1):
        longer: dict[_Path, Any] = defaultdict(int)
        for path, product in level.items():
            for i, step in enumerate(steps):
                longer[tuple(sorted((*path, i)))] += _times(product, step)
        level = {path: product for path, product in longer.items() if any(product.flat)}
        yield from level.items()


def _is_mild(projectors: list[NDArray], factors: int) -> bool:
    largest = max((abs(complex(entry)) for P in projectors for entry in P.flat), default=0)
    return largest < _MILD_GROWTH ** (1 / factors)


def _taylor(formula: sp.Expr, point: sp.Expr, k: int) -> sp.Expr:
    value = formula.diff(_Z, k).subs(_Z, point) / sp.factorial(k)
    if not is_finite(value):
        shown = formula.subs(_Z, sp.Symbol("z"))
        raise SingularError(f"the body has the eigenvalue {point}, where {shown} is singular")
    return value


def _times(left: NDArray, right: NDArray) -> NDArray:
    """The matrix product, with no work spent on the many zeros."""
    product = np.full(left.shape, Element(0))
    for i, k in np.argwhere(left):
        for j in np.flatnonzero(right[k]):
            product[i, j] += left[i, k] * right[k, j]
    return product


def _count_generators(matrix: NDArray) -> int:
    return union(terms_of(entry).support() for entry in matrix.flat).bit_count()


def _mapped(matrix: NDArray, function: Callable[[sp.Expr], sp.Expr]) -> NDArray:
    return entrywise(matrix, lambda entry: element_of(terms_of(entry).map(function)))


def _renamed(entry: Element, meanings: dict[sp.Expr, sp.Expr]) -> Element:
    """As `subs`, which would bring each large quotient to its normal form several times."""
    terms = terms_of(entry)
    values = {mask: held(terms, mask).xreplace(meanings) for mask in terms.by_mask}
    return element_of(Terms.settled(EXPRESSIONS, values))


def _exact(value: sp.Expr) -> sp.Expr:
    return value.xreplace({number: sp.Rational(number) for number in value.atoms(sp.Float)})
