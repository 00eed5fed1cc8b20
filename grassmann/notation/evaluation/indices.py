"""Entries and blocks of arrays, δ and ε, and the ranges that index letters get from their use."""

from collections.abc import Sequence
from itertools import takewhile
from typing import Any

import numpy as np
import sympy as sp
from sympy.tensor.indexed import IndexException

from grassmann.algebra.element import Element
from grassmann.errors import GrassmannError, InputError
from grassmann.notation.errors import OutOfRangeError, ParseLimitError, ParseRangeError
from grassmann.notation.evaluation.context import Context, Letter, Members
from grassmann.notation.scope import Scope
from grassmann.notation.scope.meanings import Definition
from grassmann.notation.scope.names import MOST_NAMES
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node
from grassmann.notation.values import arithmetic, arrays, spacetime
from grassmann.notation.values.kinds import (
    Row,
    Space,
    Value,
    array_of,
    axes_of,
    element,
    kind_of,
    matrix,
    plain_space,
    with_axes,
)

_LARGEST_INDEX = 1_000_000
SPINOR_LETTERS = ("alpha", "beta", "gamma", "delta")


def whole(node: Node, context: Context) -> int:
    """The value of an index or a limit, in which every letter stands for its number."""
    if node.kind == "name" and isinstance(letter := context.binding(node.text), Letter):
        return letter.number
    letters = {
        k: v._replace(is_hidden=False) for k, v in context.bound.items() if isinstance(v, Letter)
    }
    value = element(context.bind(letters | {"<counting>": Members(())}).value(node))
    for name in sorted(map(str, value.body.free_symbols)):
        raise InputError(f"{name} has no definite value: declare it, as in `size {name} 1..3`")
    return arithmetic.whole_number(value, _LARGEST_INDEX, "an index", least=-_LARGEST_INDEX)


def is_letter(node: Node, context: Context) -> bool:
    """Whether a name among indices is an index letter, and not a size, a part or a number."""
    if node.kind != "name" or canonical(node.text) in context.scope.ranges:
        return False
    meaning = context.scope.meaning(node.text)
    is_number = isinstance(meaning, Definition) and isinstance(meaning.sample, Element)
    return not (is_number and meaning.sample.body.is_Integer and not meaning.sample.generators)


def symbol_of(node: Node, context: Context) -> str:
    """ "delta" or "epsilon", if that is the base of an indexed node."""
    base, *indices = node.parts
    name = canonical(base.text) if base.kind == "name" else ""
    if context.scope.is_known(name) or context.is_argument(name):
        return ""
    return name if name == "epsilon" or (name == "delta" and len(indices) == 2) else ""


def family(base: Node, context: Context) -> range:
    """The numbers of ξ₁, ξ₂, …, where these are declared one by one and ξ is no vector."""
    scope = context.scope
    if base.kind != "name" or scope.rank(base.text) or context.is_argument(base.text):
        return range(0)
    start = 0 if member(base.text, [0], scope) else 1
    found = takewhile(lambda k: member(base.text, [k], scope), range(start, MOST_NAMES + 1))
    return range(start, start + len(list(found)))


def member(stem: str, numbers: Sequence[int], scope: Scope) -> str | None:
    for gap, inner in (("", ""), ("_", "_"), ("_", "")):
        if scope.is_known(name := stem + gap + inner.join(map(str, numbers))):
            return name
    return None


def indexed(node: Node, context: Context) -> Value:
    base, *indices = node.parts
    heights = node.text or "_" * len(indices)
    if symbol := symbol_of(node, context):
        return _symbol(symbol, indices, heights, context)
    if (
        base.kind == "name"
        and not context.scope.rank(base.text)
        and not context.is_argument(base.text)
    ):
        return _numbered(base, [whole(index, context) for index in indices], context)
    is_metric = canonical(base.text) in ("eta", "g") and context.scope.is_spacetime(base.text)
    value = _metric(context) if is_metric else context.value(base)
    if indices[-1].kind == "given" and len(indices) == 1:
        return _schur_complement(matrix(value), indices[0], context)
    if len(indices) > len(axes_of(value)):
        raise InputError(f"too many indices for {kind_of(value)}")
    for k, height in enumerate(heights):
        value = arithmetic.moved(value, k, height)
    axes = axes_of(value)
    places = [_places(i, axis.space, context) for i, axis in zip(indices, axes, strict=False)]
    kept = [k for k in range(len(axes)) if k >= len(places) or isinstance(places[k], list)]
    array = array_of(value)
    for k in reversed(range(len(places))):
        array = np.take(array, np.array(places[k], int), k)
    if len(axes) == 2 and kept == [1]:
        array = array.view(Row)
    return with_axes(array, tuple(axes[k] for k in kept))


def _metric(context: Context) -> Value:
    return spacetime.constant("eta", context.reading("metric"))


def _places(index: Node, space: Space, context: Context) -> Any:
    """From 0: the place of one entry, or a list of those of a part."""
    ranges = context.scope.ranges
    if index.kind == "name" and isinstance(chosen := context.binding(index.text), Members):
        return [_place(number, space) for number in chosen.numbers]
    if index.kind == "name" and ranges.is_part(name := canonical(index.text)):
        if context.span(root := ranges.root(name)) != space.span:
            raise InputError(f"{index.text} is a part of {root}, which is not the size here")
        return [number - 1 for number in context.span(name)]
    return _place(whole(index, context), space)


def _place(number: int, space: Space) -> int:
    if number not in space.span:
        first, last = space.span.start, space.span.stop - 1
        raise OutOfRangeError(f"the index {number} is outside {first} to {last}")
    return number - space.span.start


def _numbered(base: Node, numbers: list[int], context: Context) -> Value:
    """A name of its own, such as ξ₁ or c₀."""
    name = member(base.text, numbers, context.scope)
    if not name and (family(base, context) or not context.scope.document):
        error = OutOfRangeError if family(base, context) else InputError
        raise error(f"{base.text} has no such entry: declare it as a vector or a matrix")
    name = name or base.text + ("_" * (max(numbers) > 9)).join(["", *map(str, numbers)])
    return context.value(base._replace(text=name))


def _schur_complement(whole_matrix: Any, given: Node, context: Context) -> Value:
    """Σ_{A|B} is Σ_AA − Σ_AB Σ_BB⁻¹ Σ_BA. Two indices before the bar give one block of it."""
    space = plain_space(len(whole_matrix))
    kept, removed = given.parts
    rows, columns = (_places(kept.factors[k], space, context) for k in (0, -1))
    rest = np.hstack([_places(part, space, context) for part in removed.factors])

    def block(first: Any, second: Any) -> Any:
        return whole_matrix[np.ix_(*(np.array(k, int, ndmin=1) for k in (first, second)))]

    solved = arithmetic.multiply(arithmetic.inverse(block(rest, rest)), block(rest, columns))
    through = arithmetic.multiply(block(rows, rest), solved)
    complement = arithmetic.add([block(rows, columns), arithmetic.negative(through)])
    return complement[0, 0] if isinstance(rows, int) and isinstance(columns, int) else complement


def _symbol(name: str, indices: list[Node], heights: str, context: Context) -> Value:
    if name == "delta" and all(context.scope.ranges.is_part(i.text) for i in indices):
        rows, columns = (context.span(index.text) for index in indices)
        return arrays.stack([arrays.stack([Element(int(i == j)) for j in columns]) for i in rows])
    numbers = [whole(index, context) for index in indices]
    if name == "delta":
        return Element(int(numbers[0] == numbers[1]))
    letters = [context.binding(index.text) for index in indices if index.kind == "name"]
    spaces = {letter.space.name for letter in letters if isinstance(letter, Letter)}
    if context.scope.is_spacetime(name) and spaces != {""}:
        return spacetime.epsilon(numbers, heights)
    if len(numbers) < 2:
        raise InputError("ε takes two indices or more") from None
    for number in numbers:
        _place(number, plain_space(len(numbers)))
    return Element(sp.LeviCivita(*numbers))


def python_entry(node: Node, context: Context) -> Value:
    """A[0, 1], counted from 0."""
    base, *indices = node.parts
    own = context.scope.meaning(base.text) if base.kind == "name" else None
    array: Any = own if isinstance(own, sp.Basic) else context.value(base)
    if not isinstance(array, sp.Basic | np.ndarray):
        raise InputError("only a declared vector or matrix takes an index; round brackets multiply")
    places = [element(context.value(index)) for index in indices]
    if isinstance(array, sp.Basic):  # The caller's own MatrixSymbol or IndexedBase.
        try:
            return Element(array[tuple(place.body for place in places)])
        except (IndexError, ValueError, IndexException):
            raise InputError(f"{array} has no such entry") from None
    if len(places) > array.ndim:
        raise InputError(f"too many indices for {kind_of(array)}")
    sizes = zip(places, array.shape, strict=False)
    return array[tuple(arithmetic.whole_number(i, n - 1, "an index") for i, n in sizes)]


def space_of(letter: str, nodes: Sequence[Node], context: Context) -> Space:
    """The values of an index letter: as declared, or those of the axes that it stands on."""
    if declared := context.scope.setting(f"index {letter}"):
        return Space("", context.span(declared))
    firm: list[Space] = []
    weak: list[Space] = []
    for node in nodes:
        _gather(letter, node, context, firm, weak)
    if len({space.span for space in firm}) > 1:
        raise InputError(f"the index {letter} stands on axes of different lengths")
    if firm or weak:
        return (firm or weak)[0]
    if len(sizes := context.scope.ranges.sizes) == 1:
        return Space("", context.span(*sizes))
    raise InputError(f"what does the index {letter} run over? Declare it: `index {letter}: n`")


def _gather(
    letter: str, node: Node, context: Context, firm: list[Space], weak: list[Space]
) -> None:
    if node.kind == "over" and letter in (canonical(r.parts[0].text) for r in node.parts[1:]):
        return
    for part in node.parts:
        _gather(letter, part, context, firm, weak)
    if node.kind != "indexed":
        return
    base, *indices = node.parts
    for k, index in enumerate(indices):
        if not any(n.kind == "name" and canonical(n.text) == letter for n in index.walk()):
            continue
        if (symbol := symbol_of(node, context)) and context.scope.is_spacetime("epsilon"):
            weak += [spacetime.SPINOR] * (letter.removesuffix("dot") in SPINOR_LETTERS)
        if symbol == "epsilon":
            weak.append(plain_space(len(indices)))
        elif not symbol and k < len(spaces := _spaces(base, context)):
            (firm if index.kind == "name" else weak).append(spaces[k])


def _spaces(base: Node, context: Context) -> list[Space]:
    if numbers := family(base, context):
        return [Space("", numbers)]
    if base.kind == "name" and not context.scope.rank(base.text):
        return [axis.space for axis in axes_of(context.binding(base.text))]
    if canonical(base.text) in ("eta", "g") and context.scope.is_spacetime(base.text):
        return [axis.space for axis in axes_of(_metric(context))]
    # The shape is the same at all values of the letters inside, as in (σ^m θ̄)_α.
    inner = {canonical(i.text) for n in base.walk() if n.kind == "indexed" for i in n.parts[1:]}
    trial = {name: Letter(1, plain_space(1), True) for name in inner - {"", *context.bound}}
    trial = {k: v for k, v in trial.items() if is_letter(Node("name", base.place, text=k), context)}
    try:
        return [axis.space for axis in axes_of(context.bind(trial).value(base))]
    except (ParseRangeError, ParseLimitError):
        raise
    except GrassmannError:
        if base.kind == "name":
            raise
        return []
