"""Naming the slip that would turn one side of a false claim into the other.

A slip is named only if undoing it makes the two sides exactly equal.
"""

import re
from collections.abc import Callable, Iterator
from itertools import chain, combinations, islice

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.arguments import quote
from grassmann.algebra.element import Element, element_of, form_of
from grassmann.algebra.operations.substitution import map_factors
from grassmann.algebra.printing import scalar_text
from grassmann.algebra.storage.monomials import name_at, positions, union
from grassmann.algebra.storage.terms import Terms
from grassmann.errors import GrassmannError
from grassmann.notation.sizes import stored_terms
from grassmann.verifying.differences import differences

OVERALL_SIGN = "the two sides differ by an overall sign"

_ENTRY = re.compile(r"(\D+?_?)(?:(\d)(\d)|(\d+)([_,])(\d+))")
_MOST_MATRICES = 4


def name_slip(lhs: NDArray, rhs: NDArray, left: sp.Expr, right: sp.Expr) -> str | None:
    """The slip, given both sides as arrays and one pair of coefficients that differ."""
    try:
        return next(_slips(lhs, rhs, left, right), None)
    except GrassmannError:  # Too large to try, or singular once transposed.
        return None


def is_transpose(lhs: NDArray, rhs: NDArray) -> bool:
    return rhs.ndim == 2 and _equal(lhs, rhs.T)


def _slips(lhs: NDArray, rhs: NDArray, left: sp.Expr, right: sp.Expr) -> Iterator[str]:
    names = [str(symbol) for symbol in left.free_symbols | right.free_symbols]
    if twice := sorted(name for name in names if names.count(name) > 1):
        yield f"two different symbols are both named {twice[0]}: compare their assumptions"
    if _equal(lhs, -rhs):
        yield OVERALL_SIGN
    for words, changed in _transpositions(rhs):
        if _equal(lhs, changed):
            yield words
        if _equal(lhs, -changed):
            yield f"{words}, and the overall sign is wrong"
    if left != 0 and right != 0:
        factor = Element(left) / right
        if _is_telling(factor.body, rhs) and _equal(lhs, _each(lambda f: factor * f, rhs)):
            yield f"the left side is the right times the constant factor {quote(factor)}"
    if Element(left) == -right and _differ_once(lhs, rhs):
        yield "this term has the wrong sign, and all the others agree"
    if _equal(lhs, _each(_reverse, rhs)):
        yield "the signs differ as if each product were reversed, or an exponent had the wrong sign"


def _is_telling(factor: sp.Expr, rhs: NDArray) -> bool:
    """Any two scalars have a ratio. It says something if it is simple or shared by many terms."""
    is_simple = all(
        part.is_Atom or part.is_Mul or part.is_Pow for part in sp.preorder_traversal(factor)
    )
    is_simple &= all(p.exp.is_Integer or p.base.is_Atom for p in factor.atoms(sp.Pow))
    return is_simple or sum(len(terms) for entry in rhs.flat for terms in stored_terms(entry)) > 1


def _differ_once(lhs: NDArray, rhs: NDArray) -> bool:
    found = chain.from_iterable(map(differences, lhs.flat, rhs.flat))
    return len(list(islice(found, 2))) == 1


def _transpositions(rhs: NDArray) -> Iterator[tuple[str, NDArray]]:
    if rhs.ndim == 2:
        yield "one side is the other, transposed", rhs.T
    swaps = _entry_swaps(rhs)
    for size in range(1, len(swaps) + 1) if len(swaps) <= _MOST_MATRICES else [1]:
        for names in combinations(sorted(swaps), size):
            swap = {old: new for name in names for old, new in swaps[name].items()}
            subject = f"matrix {names[0]} is" if size == 1 else f"matrices {', '.join(names)} are"
            yield f"the {subject} transposed", _each(lambda f, swap=swap: f.subs(swap), rhs)
    if all(map(_is_balanced, rhs.flat)):
        yield "the matrix between θ̄ and θ is transposed", _each(_swap_bars, rhs)


def _entry_swaps(side: NDArray) -> dict[str, dict[sp.Expr, sp.Expr]]:
    """For each matrix, its entries (written A[0, 1], A12 or A_1_2) and their mirror images."""
    entries: set[sp.Expr] = set()
    for terms in chain.from_iterable(map(stored_terms, side.flat)):
        for part in terms.ring.variables or map(terms.coefficient, terms.by_mask):
            entries |= part.atoms(sp.Symbol, sp.Indexed, MatrixElement)
    swaps: dict[str, dict[sp.Expr, sp.Expr]] = {}
    for entry in entries:
        if isinstance(entry, MatrixElement):
            if entry.parent.is_square:
                mirror = entry.parent[entry.j, entry.i]
                swaps.setdefault(scalar_text(entry.parent), {})[entry] = mirror
        elif isinstance(entry, sp.Indexed):
            swaps.setdefault(str(entry.base), {})[entry] = entry.base[entry.indices[::-1]]
        elif found := _ENTRY.fullmatch(entry.name):
            stem, *indices = found.groups("")
            mirror = sp.Symbol(stem + "".join(reversed(indices)), **entry.assumptions0)
            swaps.setdefault(stem.rstrip("_"), {})[entry] = mirror
    return swaps


def _is_balanced(f: Element) -> bool:
    """Whether each term has as many bars as not, as what is built from θ̄Aθ has."""
    return all(
        2 * sum(name_at(position).barred for position in positions(mask)) == mask.bit_count()
        for terms in stored_terms(f)
        for mask in terms.by_mask
    )


def _swap_bars(f: Element) -> Element:
    """θ̄ᵢ → θᵢ and θⱼ → −θ̄ⱼ, which takes θ̄Aθ to θ̄Aᵀθ."""
    images = {}
    for position in positions(union(terms.support() for terms in stored_terms(f))):
        old = element_of(Terms.monomial([position]))
        images[old] = old.conjugate() if name_at(position).barred else -old.conjugate()
    return f.subs(images)


def _reverse(f: Element) -> Element:
    def reverse(terms: Terms) -> Terms:
        flipped = terms.where(lambda mask: mask.bit_count() & 2)
        return terms - flipped - flipped

    return element_of(map_factors(form_of(f), reverse, reverse=True))


def _each(function: Callable[..., Element], side: NDArray) -> NDArray:
    return np.frompyfunc(function, 1, 1)(side)


def _equal(lhs: NDArray, rhs: NDArray) -> bool:
    pairs = zip(lhs.flat, rhs.flat, strict=True)
    return lhs.shape == rhs.shape and not any(any(differences(*pair)) for pair in pairs)
