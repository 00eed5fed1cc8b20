"""Naming the slip that would turn one side of a false claim into the other.

A slip is named only if undoing it makes the two sides exactly equal.
"""

import re
from collections.abc import Callable, Iterator
from itertools import combinations

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.element import Element, element_of, terms_of
from grassmann.algebra.monomials import name_at, positions
from grassmann.algebra.printing import scalar_text
from grassmann.algebra.terms import Terms
from grassmann.errors import GrassmannError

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
    if _equal(lhs, -rhs):
        yield "the two sides differ by an overall sign"
    if left != 0 and right != 0:
        factor = Element(left) / right
        if _is_telling(factor.body, rhs) and _equal(lhs, _each(lambda f: factor * f, rhs)):
            yield f"the left side is the right times the constant factor {factor}"
    for words, changed in _transpositions(rhs):
        if _equal(lhs, changed):
            yield words
        if _equal(lhs, -changed):
            yield f"{words}, and the overall sign is wrong"
    if _equal(lhs, _each(_reverse, rhs)):
        yield "the terms of grade 2, 3, 6, 7, … have the wrong sign, as if products were reversed"
    names = [str(symbol) for symbol in left.free_symbols | right.free_symbols]
    if twice := sorted(name for name in names if names.count(name) > 1):
        yield f"two different symbols are both named {twice[0]}: compare their assumptions"
    if Element(left) == -right:
        yield f"this term has the wrong sign{_others(lhs, rhs)}"


def _is_telling(factor: sp.Expr, rhs: NDArray) -> bool:
    """Any two scalars have a ratio. It says something if it is simple or shared by many terms."""
    several = sum(len(terms_of(entry)) for entry in rhs.flat) > 1
    return several or not factor.has(sp.Add)


def _others(lhs: NDArray, rhs: NDArray) -> str:
    pairs = zip(lhs.flat, rhs.flat, strict=True)
    count = sum(len(terms_of(left - right)) for left, right in pairs)
    return ", and all the others agree" if count == 1 else ""


def _transpositions(rhs: NDArray) -> Iterator[tuple[str, NDArray]]:
    if rhs.ndim == 2:
        yield "one side is the other, transposed", rhs.T
    swaps = _entry_swaps(rhs)
    for size in range(1, len(swaps) + 1) if len(swaps) <= _MOST_MATRICES else [1]:
        for names in combinations(sorted(swaps), size):
            swap = {old: new for name in names for old, new in swaps[name].items()}
            subject = f"matrix {names[0]} is" if size == 1 else f"matrices {', '.join(names)} are"
            yield f"the {subject} transposed", _each(lambda f, swap=swap: f.subs(swap), rhs)
    if all(entry.parity == 0 for entry in rhs.flat):
        yield "the matrix between θ̄ and θ is transposed", _each(_swap_bars, rhs)


def _entry_swaps(side: NDArray) -> dict[str, dict[sp.Expr, sp.Expr]]:
    """For each matrix, its entries (written A[0, 1], A12 or A_1_2) and their mirror images."""
    entries: set[sp.Expr] = set()
    for element in side.flat:
        terms = terms_of(element)
        for part in terms.ring.variables or map(terms.coefficient, terms.by_mask):
            entries |= part.atoms(sp.Symbol, sp.Indexed, MatrixElement)
    swaps: dict[str, dict[sp.Expr, sp.Expr]] = {}
    for entry in entries:
        if isinstance(entry, MatrixElement):
            if entry.parent.is_square:
                swaps.setdefault(scalar_text(entry.parent), {})[entry] = entry.parent[
                    entry.j, entry.i
                ]
        elif isinstance(entry, sp.Indexed):
            swaps.setdefault(str(entry.base), {})[entry] = entry.base[entry.indices[::-1]]
        elif found := _ENTRY.fullmatch(entry.name):
            stem, *indices = found.groups("")
            mirror = sp.Symbol(stem + "".join(reversed(indices)), **entry.assumptions0)
            swaps.setdefault(stem.rstrip("_"), {})[entry] = mirror
    return swaps


def _swap_bars(f: Element) -> Element:
    """θ̄ᵢ → θᵢ and θⱼ → −θ̄ⱼ, which takes θ̄Aθ to θ̄Aᵀθ."""
    images = {}
    for position in positions(terms_of(f).support()):
        old = element_of(Terms.monomial([position]))
        images[old] = old.conjugate() if name_at(position).barred else -old.conjugate()
    return f.subs(images)


def _reverse(f: Element) -> Element:
    terms = terms_of(f)
    flipped = terms.where(lambda mask: mask.bit_count() & 2)
    return element_of(terms - flipped - flipped)


def _each(function: Callable[..., Element], side: NDArray) -> NDArray:
    return np.frompyfunc(function, 1, 1)(side)


def _equal(lhs: NDArray, rhs: NDArray) -> bool:
    return lhs.shape == rhs.shape and all(a == b for a, b in zip(lhs.flat, rhs.flat, strict=True))
