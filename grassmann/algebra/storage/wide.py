"""What keeps masks of many bits from costing more than their terms do."""

from collections.abc import Iterable, Iterator, MutableMapping
from operator import itemgetter
from typing import Any, cast

from grassmann.algebra.bounds.limits import BYTES_PER_TERM
from grassmann.algebra.rings import Coefficient, Coefficients, Ring
from grassmann.algebra.storage.monomials import positions, union

# Past both, collisions cost more than a `WideTable` does.
_MANY_TERMS, _MANY_GENERATORS = 4096, 122
# A prime of one digit, so that dividing by it is quick, and modulo which no two bits are alike.
_SPREAD = 1_073_741_789

_Pairs = Iterable[tuple[int, Coefficient]]


class WideTable(MutableMapping):
    """A dictionary by mask, for many terms in many generators.

    Python hashes an integer modulo 2⁶¹ − 1, so all products of two generators share 1,891 hashes.
    Here a key holds a second remainder.
    """

    __slots__ = ("by_key",)

    def __init__(self, pairs: _Pairs = ()) -> None:
        self.by_key: dict[Any, Coefficient] = {(m % _SPREAD, m): value for m, value in pairs}

    def __len__(self) -> int:
        return len(self.by_key)

    def __iter__(self) -> Iterator[int]:
        return map(itemgetter(1), self.by_key)

    def __contains__(self, mask: Any) -> bool:
        return (mask % _SPREAD, mask) in self.by_key

    def __getitem__(self, mask: int) -> Coefficient:
        return self.by_key[mask % _SPREAD, mask]

    def __setitem__(self, mask: int, value: Coefficient) -> None:
        self.by_key[mask % _SPREAD, mask] = value

    def __delitem__(self, mask: int) -> None:
        del self.by_key[mask % _SPREAD, mask]

    def __eq__(self, other: Any) -> bool:
        return self.by_key == _as_wide(other).by_key

    def get(self, mask: int, default: Any = None) -> Any:
        return self.by_key.get((mask % _SPREAD, mask), default)

    def items(self) -> Any:
        return zip(self, self.by_key.values(), strict=True)

    def values(self) -> Any:
        return self.by_key.values()

    def copy(self) -> "WideTable":
        return _wrapped(self.by_key.copy())


def table(pairs: _Pairs = (), *, is_wide: bool) -> Coefficients:
    return cast(Coefficients, WideTable(pairs)) if is_wide else dict(pairs)


def table_like(model: Coefficients, pairs: _Pairs) -> Coefficients:
    return table(pairs, is_wide=type(model) is not dict)


def add_into(total: Any, terms: Any) -> None:
    """In bulk, by the hashes that a dictionary has kept: that of a long mask is dear."""
    if type(total) is WideTable:
        total, terms = total.by_key, _as_wide(terms).by_key
    elif type(terms) is not dict:
        terms = dict(terms.items())
    shared = {key: total[key] + terms[key] for key in total.keys() & terms.keys()}
    total.update(terms)
    total.update(shared)


def would_collide(terms: int, masks: Iterable[int]) -> bool:
    """Whether this many terms, in the generators of these masks, need a `WideTable`."""
    return terms > _MANY_TERMS and union(masks).bit_count() > _MANY_GENERATORS


def pruned(ring: Ring, terms: Any) -> Coefficients:
    """`Ring.prune`, for either kind of table."""
    if type(terms) is not WideTable:
        return ring.prune(terms)
    return cast(Coefficients, _wrapped(ring.prune(terms.by_key)))


def shrunk(ring: Ring, terms: Any) -> tuple[Ring, Coefficients]:
    """`Ring.shrink`, for either kind of table."""
    if type(terms) is not WideTable:
        return ring.shrink(terms)
    ring, by_key = ring.shrink(terms.by_key)
    return ring, cast(Coefficients, _wrapped(by_key))


def bytes_per_term(support: int) -> int:
    """A mask is as long as its highest bit, and Python keeps 30 bits in 4 bytes."""
    return BYTES_PER_TERM + support.bit_length() // 30 * 4


class Numbering:
    """Some generators numbered from 0. They keep their order, and so products keep their signs."""

    def __init__(self, support: int) -> None:
        starts, stops = positions(support & ~(support << 1)), positions(support << 1 & ~support)
        # For each run of neighbouring bits: how far down it moves, and where it then is.
        self._runs = []
        count = 0
        for start, stop in zip(starts, stops, strict=True):
            self._runs.append((start - count, (1 << stop - start) - 1 << count))
            count += stop - start

    def __len__(self) -> int:
        """How many shifts it takes to convert one mask."""
        return len(self._runs)

    def narrow(self, mask: int) -> int:
        return union([mask >> shift & run for shift, run in self._runs])

    def widen(self, mask: int) -> int:
        return union([(mask & run) << shift for shift, run in self._runs])


def _as_wide(terms: Any) -> WideTable:
    return terms if type(terms) is WideTable else WideTable(terms.items())


def _wrapped(by_key: dict[Any, Coefficient]) -> WideTable:
    wrapped = WideTable()
    wrapped.by_key = by_key
    return wrapped
