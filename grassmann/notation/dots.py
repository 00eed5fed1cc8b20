"""Writing out the run that dots stand for, as in dθ₁ dθ̄₁ ⋯ dθₙ dθ̄ₙ.

The items just before the dots and those just after must be one pattern with different numbers in
it. Neighbours of the same pattern give the step, and belong to the run: at n = 1, θ₁θ₂⋯θₙ is θ₁.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from grassmann.errors import InputError, TooLargeError
from grassmann.notation.tree import Node

LONGEST_RUN = 10_000
_LONGEST_PERIOD = 8
_Path = tuple[int, ...]


class _Slot(NamedTuple):
    """A place in the pattern, and the numbers that it holds on the two sides of the dots."""

    path: _Path
    before: Node
    after: Node


def fill(node: Node, number: Callable[[Node], int]) -> Node:
    """Write out the dots among a node's own parts. `number` gives the value of n or n − 1."""
    fixed = int(node.kind in ("indexed", "over"))
    parts = list(node.parts[fixed:])
    if not any(map(_is_dots, parts)):
        return node
    done: list[Node] = []
    while (gap := next((i for i, part in enumerate(parts) if _is_dots(part)), -1)) >= 0:
        filled, parts = _fill_gap(parts[:gap], parts[gap + 1 :], number)
        done += filled
    parts = done + parts
    if not parts and node.kind in ("sum", "product"):
        return Node("number", node.place, text="0" if node.kind == "sum" else "1")
    marks = node.text[:1] * len(parts) if node.kind == "indexed" else node.text
    return node._replace(parts=(*node.parts[:fixed], *parts), text=marks)


def _is_dots(node: Node) -> bool:
    return (node.parts[0] if node.kind == "negative" else node).kind == "dots"


def _fill_gap(
    head: list[Node], tail: list[Node], number: Callable[[Node], int]
) -> tuple[list[Node], list[Node]]:
    """The items up to the end of the run, and those after it."""
    if not head or not tail:
        raise InputError("the dots stand for a run with no end")
    for period in range(1, min(len(head), len(tail), _LONGEST_PERIOD) + 1):
        pattern, end = _aligned(_group(head[-period:]), _group(tail[:period]))
        if slots := _slots(pattern, end):
            break
    else:
        raise InputError("what is before the dots and what is after follow no one pattern")
    rises = [_rises(slot, number) for slot in slots]
    earlier = [_group(head[i - period : i]) for i in range(len(head) - period, period - 1, -period)]
    # What stands just before the next dots starts their run.
    own = next((i - period for i, item in enumerate(tail) if _is_dots(item)), len(tail))
    later = [_group(tail[i : i + period]) for i in range(period, own - period + 1, period)]
    if earlier and _alternates(earlier[0], pattern):
        raise InputError("the signs of the terms before the dots follow no one pattern")
    steps, before = _continuation(pattern, earlier, slots, rises, -1, None)
    steps, after = _continuation(end, later, slots, rises, 1, steps)
    if not steps:
        if len({slot.before.shape for slot in slots}) > 1 and len(set(rises)) == 1:
            raise InputError("the step of the dots is unclear: write one more item before them")
        steps = [1 if rise else -1 for rise in rises]
    spans = {
        divmod(number(s.after) - number(s.before), k) for s, k in zip(slots, steps, strict=True)
    }
    span, remainder = spans.pop()
    if spans or remainder or span + before + after < -1:
        raise InputError("the run of the dots does not reach its last item")
    if span > LONGEST_RUN:
        raise TooLargeError(f"the dots stand for over {LONGEST_RUN:,} items")
    run: list[Node] = []
    for count in range(-before, span + after + 1):
        item = pattern
        for slot, step in zip(slots, steps, strict=True):
            item = _with(item, slot.path, number(slot.before) + count * step)
        run += item.parts
    return [*head[: -period * (before + 1)], *run], tail[period * (after + 1) :]


def _group(items: Sequence[Node]) -> Node:
    return Node("list", items[0].place, tuple(items))


def _aligned(first: Node, second: Node) -> tuple[Node, Node]:
    """Both, with the digits of A₁₁ taken apart where the other has A_nn, and x as x¹."""
    if second.kind == "power" and second.parts[0].shape == first.shape:
        return _to_the(first, "1", second), second
    if first.kind == "power" and first.parts[0].shape == second.shape:
        return first, _to_the(second, "1", first)
    if first.kind == second.kind == "indexed" and len(first.parts) != len(second.parts):
        return _by_digit(first), _by_digit(second)
    if not first.parts or len(first.parts) != len(second.parts):
        return first, second
    left, right = zip(*map(_aligned, first.parts, second.parts), strict=True)
    return first._replace(parts=left), second._replace(parts=right)


def _to_the(base: Node, exponent: str, like: Node) -> Node:
    return like._replace(parts=(base, Node("number", base.place, text=exponent)))


def _by_digit(node: Node) -> Node:
    parts: list[Node] = []
    for part in node.parts:
        parts += [part._replace(text=d) for d in part.text] if part.kind == "number" else [part]
    return node._replace(parts=tuple(parts))


def _slots(
    first: Node, second: Node, path: _Path = (), is_index: bool = False
) -> list[_Slot] | None:
    """Where two nodes hold different numbers. None if they differ in another way."""
    if first.shape == second.shape:
        return []
    pair = first, second
    is_arithmetic = all(
        node.kind in ("number", "name", "sum", "negative", "product")
        for side in pair
        for node in side.walk()
    )
    if is_arithmetic and (is_index or "number" in (first.kind, second.kind)):
        return [_Slot(path, first, second)]
    if len({(node.kind, node.text, len(node.parts)) for node in pair}) > 1:
        return None
    found: list[_Slot] = []
    for i, parts in enumerate(zip(first.parts, second.parts, strict=True)):
        inner = _slots(*parts, (*path, i), i > 0 and first.kind in ("indexed", "power"))
        if inner is None:
            return None
        found += inner
    return found


def _linear(node: Node) -> tuple[list[object], int]:
    """n − 1 as its terms with letters, and its constant."""
    letters: list[object] = []
    constant = 0
    for term in node.parts if node.kind == "sum" else [node]:
        sign, bare = (-1, term.parts[0]) if term.kind == "negative" else (1, term)
        if bare.kind == "number" and bare.text.isdecimal() and len(bare.text) < 10:
            constant += sign * int(bare.text)
        else:
            letters.append(term.shape)
    return letters, constant


def _rises(slot: _Slot, number: Callable[[Node], int]) -> bool:
    """Told from what is written where it can be, since at small n the values mislead."""
    (first, start), (last, stop) = _linear(slot.before), _linear(slot.after)
    if bool(first) != bool(last):
        return bool(last)
    if first != last and start != stop and abs(number(slot.after) - number(slot.before)) == 1:
        return start > stop  # From i + 1 to n is empty at i = n.
    return number(slot.after) >= number(slot.before)


def _continuation(
    item: Node,
    neighbours: list[Node],
    slots: list[_Slot],
    rises: list[bool],
    direction: int,
    steps: list[int] | None,
) -> tuple[list[int] | None, int]:
    """The steps, if known or shown here, and how many neighbours go on by them."""
    for count, neighbour in enumerate(neighbours):
        if [part.shape for part in neighbour.parts] == [("number", "1")]:
            first = item.parts[0]
            if first.kind == "power" and slots[0].path == (0, 1):  # 1 is x⁰.
                neighbour = _group([_to_the(first.parts[0], "0", first)])
        aligned, neighbour = _aligned(item, neighbour)
        found = _slots(aligned, neighbour)
        if len(found or []) < len(slots):
            found = _slots(_digits(item), _digits(neighbour))
        if not found or [slot.path for slot in found] != [slot.path for slot in slots]:
            return steps, count
        ends = [(_linear(slot.before), _linear(slot.after)) for slot in found]
        moves = [direction * (b[1] - a[1]) if a[0] == b[0] else 0 for a, b in ends]
        if 0 in moves or [move > 0 for move in moves] != rises or moves != (steps or moves):
            return steps, count
        item, steps = neighbour, moves
    return steps, len(neighbours)


def _digits(node: Node) -> Node:
    if node.kind == "indexed":
        return _by_digit(node)
    return node._replace(parts=tuple(map(_digits, node.parts)))


def _alternates(earlier: Node, pattern: Node) -> bool:
    first, second = earlier.parts[0], pattern.parts[0]
    return first.kind == "negative" != second.kind and bool(_slots(first.parts[0], second))


def _with(node: Node, path: _Path, value: int) -> Node:
    if not path:
        digits = Node("number", node.place, text=str(abs(value)))
        return digits if value >= 0 else Node("negative", node.place, (digits,))
    parts = list(node.parts)
    parts[path[0]] = _with(parts[path[0]], path[1:], value)
    return node._replace(parts=tuple(parts))
