"""The product of two operators, as Wick's sum over contractions of their symbols.

To contract a mode is to take a from the right of the left factor and a† from the left of the right
one. What remains multiplies as elements do.
"""

from collections.abc import Iterator
from functools import reduce
from operator import and_

from grassmann.algebra.bounds.limits import check_memory, check_steps
from grassmann.algebra.storage.terms import Terms
from grassmann.operators.stacked import stacked_sum
from grassmann.operators.symbols import modes_in, partner

_TWO = Terms.scalar(2)
_TERMS_FOR_A_PAIR = 200  # What one pair of factors costs, however few terms it has.


def product(left: Terms, right: Terms, dropped: int = 0) -> Terms:
    """The terms of the product that hold none of the generators in `dropped`."""
    pairs = [(left, right), *_contractions(left, right, dropped)]
    if dropped:
        pairs = [(_without(f, dropped), _without(g, dropped)) for f, g in pairs]
    return _sum_of_products(pairs)


def bracket(f: Terms, g: Terms, sign: int) -> Terms:
    """fg + sign·gf. With no contraction, the two products cancel or double term by term."""
    f_odd, g_odd = (each.where(lambda mask: mask.bit_count() & 1) for each in (f, g))
    doubled = [(f - f_odd, g), (f_odd, g - g_odd)] if sign > 0 else [(f_odd, g_odd)]
    pairs = [(_TWO * left, right) for left, right in doubled]
    pairs += _contractions(f, g)
    pairs += _contractions(g if sign > 0 else -g, f)
    return _sum_of_products(pairs)


def contractible(left: Terms, right: Terms) -> list[int]:
    """The modes that the left annihilates and the right creates."""
    mine, theirs = left.support(), right.support()
    return [a for a in modes_in(mine) if mine >> a & 1 and theirs >> partner(a) & 1]


def _contractions(left: Terms, right: Terms, dropped: int = 0) -> Iterator[tuple[Terms, Terms]]:
    """What is left of the two factors, for each set of one or more modes that is contracted."""
    waiting, kept = [(left, right, -1)], 0
    while waiting:
        f, g, last = waiting.pop()
        for a in sorted(mode for mode in contractible(f, g) if mode > last):
            down, up = 1 << a, 1 << partner(a)
            pair = f.strip(down, from_right=True), g.strip(up)
            if all(pair):
                check_memory(kept := kept + _TERMS_FOR_A_PAIR + sum(map(len, pair)))
                waiting.append((*pair, a))
                yield pair
            # Uncontracted, a must survive: not be dropped, nor meet another a. So must a†.
            f = _without(f, down & (dropped | _in_every_term(g)))
            g = _without(g, up & (dropped | _in_every_term(f)))


def _in_every_term(f: Terms) -> int:
    return reduce(and_, f.by_mask, -1)


def _without(f: Terms, dropped: int) -> Terms:
    return f.where(lambda mask: not mask & dropped) if dropped else f


def _sum_of_products(pairs: list[tuple[Terms, Terms]]) -> Terms:
    if (quick := stacked_sum(pairs)) is not None:
        return quick
    check_steps(sum(len(left) * len(right) for left, right in pairs))
    return Terms.sum([left * right for left, right in pairs])
