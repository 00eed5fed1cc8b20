"""A monomial is a bit mask: the product of its generators, from the lowest bit up.

A name gets its bit when this process first computes with it. Nothing that a user sees may depend on
that order, so whatever leaves the process or reaches the screen goes through names.
"""

import threading
from collections import deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache, reduce
from operator import or_

from grassmann.algebra.storage.names import Name

# A mask is as long as its highest bit, so a low bit is cheaper.
_CROWD, _SPARE_BITS = 1000, 480

_names: list[Name] = []
_crowds: set[Name] = set()
_spare: deque[int] = deque()
_positions: dict[Name, int] = {}
_registering = threading.Lock()


def position_of(name: Name) -> int:
    """The bit that stands for this generator."""
    position = _positions.get(name)
    if position is None:
        with _registering:
            if name not in _positions:
                _positions[name] = _new_position(name)
            position = _positions[name]
    return position


def announce(names: Collection[Name]) -> None:
    """Note names that were made together. A crowd leaves low bits free for later small work."""
    if len(names) > _CROWD:
        _crowds.update(names)


def _new_position(name: Name) -> int:
    if name not in _crowds and _spare:
        _names[_spare[0]] = name
        return _spare.popleft()
    if name in _crowds and not _spare:
        _spare.extend(range(len(_names), len(_names) + _SPARE_BITS))
        _names.extend([name] * _SPARE_BITS)
    _names.append(name)
    return len(_names) - 1


def name_at(position: int) -> Name:
    return _names[position]


@cache
def name_order(position: int) -> tuple[object, ...]:
    return _names[position].sort_key()


def positions(mask: int) -> Iterator[int]:
    """The set bits, from the lowest up."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def union(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)


def mask_of(generators: Iterable[int]) -> int:
    return union(1 << position for position in generators)


def ordered_product(generators: Iterable[int]) -> tuple[int, int]:
    """The mask and the sign of a product of distinct generators, in the order given."""
    mask = swaps = 0
    for position in generators:
        swaps += (mask >> position).bit_count()
        mask |= 1 << position
    return mask, -1 if swaps & 1 else 1


def reordering_sign(these: Sequence[int], those: Sequence[int]) -> int:
    """The sign between two products of the same generators, in linear time."""
    successor = dict(zip(these, those, strict=True))
    swaps = 0
    while successor:
        start, position = successor.popitem()
        while position != start:
            position = successor.pop(position)
            swaps += 1
    return -1 if swaps & 1 else 1


def crossings_as_left(mask: int) -> int:
    """The generators that change the sign of `mask * other` by being in `other`."""
    crossed = 0
    while mask:
        lowest = mask & -mask
        crossed ^= lowest - 1
        mask ^= lowest
    return crossed


def crossings_as_right(mask: int) -> int:
    """The generators that change the sign of `other * mask` by being in `other`."""
    crossed = crossings_as_left(mask)
    return ~crossed if mask.bit_count() & 1 else crossed


def product_sign(left: int, right: int) -> int:
    """The sign in `left * right = ±(left | right)`, for disjoint masks."""
    return -1 if (crossings_as_left(left) & right).bit_count() & 1 else 1


def reading_order(mask: int) -> list[int]:
    """The order in which a monomial is shown: pairs θ̄ᵢθᵢ, other barred generators, the rest.

    Both the terms θ̄ᵢθⱼ of an action and the top term ∏θ̄ᵢθᵢ then show their usual sign.
    """
    present = {_names[position] for position in positions(mask)}

    def place(position: int) -> tuple[object, ...]:
        name = _names[position]
        group = 0 if name.conjugate() in present else 1 if name.barred else 2
        return group, name_order(position)

    return sorted(positions(mask), key=place)
