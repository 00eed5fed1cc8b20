"""The exponential of an operator: its commuting parts one by one, each through its matrix."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from functools import reduce
from typing import TypeVar

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra.bounds.effort import bounded
from grassmann.algebra.element import Element, element_of, terms_of
from grassmann.algebra.operations import series
from grassmann.algebra.rings import EXPRESSIONS, FLOATS
from grassmann.algebra.scalars.decimals import float_digits, without_floats
from grassmann.algebra.storage import forms
from grassmann.algebra.storage.terms import ONE, ZERO, Terms
from grassmann.errors import TooLargeError
from grassmann.operators import wick
from grassmann.operators.basis import Basis, Entries
from grassmann.operators.spectra import by_eigenvalues, by_squaring
from grassmann.operators.symbols import modes_in, partner

MOST_MODES = 10
_Item = TypeVar("_Item")


def exponential(f: Terms) -> Element:
    if not wick.contractible(f, f):
        return element_of(series.exponential(f))
    modes = modes_in(f.support())
    if len(modes) > MOST_MODES:
        raise TooLargeError(
            f"the exponential of an operator is limited to {MOST_MODES} modes, "
            f"and this has {len(modes)}"
        )
    if f.ring is FLOATS:  # Not in parts: their product could cancel all its digits.
        return element_of(_in_floats(f, Basis(modes)))
    digits = max(float_digits(f.coefficient(mask)) for mask in f.by_mask)
    with bounded(8, f"the exact exponential of an operator on {len(modes)} modes"):
        parts = _commuting_parts(f.map(without_floats) if digits else f)
        # The arithmetic stays rational for as long as symbols stand in for the exponentials.
        stand_ins: dict[sp.Expr, sp.Symbol] = defaultdict(sp.Dummy)
        g = reduce(wick.product, (_exactly(part, stand_ins) for part in parts))
        meanings = {symbol: function for function, symbol in stand_ins.items()}
        result = Terms.settled(
            EXPRESSIONS, {m: g.coefficient(m).xreplace(meanings) for m in g.by_mask}
        )
        return element_of(result.map(lambda c: sp.nfloat(c, digits)) if digits else result)


def _commuting_parts(f: Terms) -> Iterator[Terms]:
    """Two terms commute unless both are odd, or they share a mode that some term changes."""
    pairs = [1 << a | 1 << partner(a) for a in modes_in(f.support())]
    changed = [pair for pair in pairs if any((m & pair).bit_count() == 1 for m in f.by_mask)]
    ties = (
        (mask, [pair for pair in changed if mask & pair] + ["odd"] * (mask.bit_count() & 1))
        for mask in f.by_mask
    )
    for group in _connected(ties):
        yield f.where(set(group).__contains__)


def _exactly(f: Terms, stand_ins: Mapping[sp.Expr, sp.Symbol]) -> Terms:
    if not wick.contractible(f, f):
        scale = Terms.scalar(stand_ins[sp.exp(f.coefficient(0))]) if f.body() else ONE
        return scale * forms.expand(series.exponential(f.soul()))
    basis = Basis(modes_in(f.support()))
    entries: dict[tuple[int, int], Terms] = {}
    for states, block in _blocks(f, basis):
        terms = (
            M * Element(x if x.is_Rational else stand_ins[x]) for x, M in by_eigenvalues(block)
        )
        entries |= _placed(reduce(np.add, terms), states)
    return basis.symbol(entries)


def _in_floats(f: Terms, basis: Basis) -> Terms:
    entries: dict[tuple[int, int], Terms] = {}
    for states, block in _blocks(f, basis):
        entries |= _placed(by_squaring(block), states)
    return basis.symbol(entries)


def _blocks(f: Terms, basis: Basis) -> Iterator[tuple[list[int], NDArray]]:
    """Each set of states that the operator connects, and its matrix among them."""
    entries = basis.entries(f)
    neighbours: dict[int, list[Hashable]] = {m: [m] for m in range(2 ** len(basis.modes))}
    for m, n in entries:
        neighbours[m].append(n)
    for states in _connected(neighbours.items()):
        rows = [[element_of(entries.get((m, n), ZERO)) for n in states] for m in states]
        yield states, np.array(rows, dtype=object)


def _placed(block: NDArray, states: list[int]) -> Entries:
    return {(states[i], states[j]): terms_of(x) for (i, j), x in np.ndenumerate(block) if x}


def _connected(items: Iterable[tuple[_Item, Iterable[Hashable]]]) -> list[list[_Item]]:
    """Group the items that share a tie, directly or through others."""
    groups: list[tuple[list[_Item], set[Hashable]]] = []
    for item, ties in items:
        members, held, apart = [item], set(ties), []
        for group in groups:
            if held.isdisjoint(group[1]):
                apart.append(group)
            else:
                members, held = group[0] + members, held | group[1]
        groups = [*apart, (members, held)]
    return [members for members, _ in groups]
