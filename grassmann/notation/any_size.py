"""Proving a link for every size, by translating its trees for `grassmann.blocks`.

Whatever has no translation ends the attempt, and the link stays proved at its declared sizes.
"""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import takewhile
from typing import Any

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann import blocks
from grassmann.algebra.effort import attempt
from grassmann.algebra.element import Element
from grassmann.algebra.extension import extension_among
from grassmann.algebra.names import Name
from grassmann.blocks.matrices import is_zero
from grassmann.blocks.vectors import BlockVector
from grassmann.errors import GrassmannError, InputError
from grassmann.notation.evaluation.context import Context
from grassmann.notation.evaluation.indices import is_letter, symbol_of
from grassmann.notation.evaluation.names import is_euler
from grassmann.notation.evaluation.repetition import range_letters, with_sums
from grassmann.notation.evaluation.resolution import is_measure, resolve
from grassmann.notation.evaluation.scripts import with_numbers_as_indices
from grassmann.notation.scope.meanings import Array, Definition
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node, joined

_SECONDS = 1
_OF_MATRICES = {
    "det": sp.Determinant,
    "Pf": blocks.Pfaffian,
    "pfaffian": blocks.Pfaffian,
    "inv": sp.Inverse,
    "transpose": sp.Transpose,
}


def holds_at_every_size(left: Node, right: Node, context: Context, *, is_even: bool) -> bool:
    """With `is_even`, the sizes are taken to be even numbers."""
    return bool(attempt(_holds, left, right, _Translator(context, is_even, {}), seconds=_SECONDS))


def _holds(left: Node, right: Node, translator: "_Translator") -> bool:
    try:
        sides = list(map(translator.value, translator.resolved([left, right])))
        if all(isinstance(side, sp.MatrixExpr) for side in sides):
            return is_zero(sides[0] - sides[1])
        first = extension_among(*sides) or blocks.Gaussian(prefactor=sides[0])
        return not first.cases(*sides).gap
    except (GrassmannError, TypeError, sp.ShapeError):  # The block values lack that operation.
        return False


def _require(condition: object) -> None:
    if not condition:
        raise InputError("this has no form for every size")


@dataclass(frozen=True)
class _Translator:
    context: Context
    is_even: bool
    arguments: Mapping[str, Any]

    def resolved(self, trees: Sequence[Node]) -> list[Node]:
        resolved = [resolve(self._without_dots(tree), self.context) for tree in trees]
        return with_sums(resolved, self.context)[0]

    def value(self, node: Node) -> Any:
        match node.kind:
            case "number":
                return self.context.value(node).body
            case "name":
                return self._named(node)
            case "negative":
                return -self.value(node.parts[0])
            case "sum":
                return reduce(operator.add, map(self.value, node.parts))
            case "product":
                return self._product(node.parts)
            case "power":
                return self._power(*node.parts)
            case "call":
                return self._call(node)
            case "indexed":
                return self._entry(node)
            case "over" if node.text != "product":
                return self._contraction(node)
        _require(node.kind == "integral" and len(node.parts) == 1)
        return self._integral(node.parts[0].factors)

    def _size(self, name: str) -> sp.Symbol:
        _require(name in self.context.scope.ranges.sizes)
        return sp.Symbol(
            name, integer=True, positive=True, **{"even": True} if self.is_even else {}
        )

    def _named(self, node: Node) -> Any:
        scope, name = self.context.scope, canonical(node.text)
        meaning = scope.meaning(name)
        if name in self.arguments:
            return self.arguments[name]
        if isinstance(meaning, Definition):
            return self._defined(meaning, [])
        if isinstance(meaning, Array):
            return self._array(meaning)
        if meaning is None and name in scope.ranges:
            return self._size(name)
        _require(meaning is None or isinstance(meaning, Element))
        _require(name not in ("j", "k", "l") and self.context.binding(name) is None)
        value = self.context.value(node)
        _require(isinstance(value, Element) and not value.generators)
        return value.body

    def _array(self, array: Array) -> Any:
        sizes = list(map(self._size, array.axes))
        if array.keyword == "antisymmetric":
            return blocks.antisymmetric(array.name, sizes[0])
        if len(sizes) == 2:
            return sp.MatrixSymbol(array.name, *sizes)
        _require(array.keyword == "odd")
        name = Name.read(array.name)
        if not isinstance(self.context.scope.meaning(name.conjugate().ascii()), Array):
            return blocks.vector(array.name, *sizes)
        return blocks.pairs(name._replace(barred=False).ascii(), *sizes)[not name.barred]

    def _defined(self, definition: Definition, values: Sequence[Any]) -> Any:
        _require(not definition.indices and len(values) == len(definition.parameters))
        arguments = dict(zip(definition.parameters, values, strict=True))
        inner = replace(
            self, context=self.context.inside(definition.scope, arguments), arguments=arguments
        )
        return inner.value(*inner.resolved([definition.body]))

    def _product(self, factors: Sequence[Node]) -> Any:
        product: Any = None
        for node in factors:
            value = self.value(node.parts[0] if node.kind == "divisor" else node)
            is_linear = all(isinstance(f, BlockVector | sp.MatrixExpr) for f in (product, value))
            if node.kind == "divisor":
                _require(not isinstance(value, sp.MatrixExpr))
                product = (sp.S.One if product is None else product) / value
            elif is_linear:
                _require(not (isinstance(value, BlockVector) and node.kind != "name" and node.text))
                product = product @ value
            else:
                product = value if product is None else product * value
        return product

    def _power(self, base: Node, exponent: Node) -> Any:
        if base.text == "e" and not self.context.scope.is_known("e"):
            _require(is_euler(self.context, is_bare=exponent.kind == "number"))
            return blocks.exp(self.value(exponent))
        if exponent.text == "T" and exponent.kind == "name":
            return self._call(Node("call", base.place, (base,), "transpose"))
        return self.value(base) ** self.value(exponent)

    def _call(self, node: Node) -> Any:
        name, scope = node.text, self.context.scope
        if isinstance(meaning := scope.meaning(name), Definition):
            return self._defined(meaning, list(map(self.value, node.parts)))
        _require(meaning is None and len(node.parts) == 1)
        (argument,) = node.parts
        if name in ("dagger", "conjugate"):
            _require(
                isinstance(scope.meaning(argument.text), Array) and scope.is_odd(argument.text)
            )
            _require(canonical(argument.text) not in self.arguments)
            return self._named(
                argument._replace(text=Name.read(canonical(argument.text)).conjugate().ascii())
            )
        value = self.value(argument)
        if name == "exp":
            return blocks.exp(value)
        if name == "transpose" and isinstance(value, BlockVector):
            return value
        _require(name in _OF_MATRICES and isinstance(value, sp.MatrixExpr))
        return _OF_MATRICES[name](value)

    def _letters(self, node: Node) -> list[str]:
        _require(all(is_letter(index, self.context) for index in node.parts[1:]))
        return [canonical(index.text) for index in node.parts[1:]]

    def _entry(self, node: Node) -> Any:
        if symbol_of(node, self.context) == "delta":
            return sp.KroneckerDelta(*map(sp.Symbol, self._letters(node)))
        return _at(self.value(node.parts[0]), self._letters(node))

    def _contraction(self, node: Node) -> Any:
        """Each summed letter joins two factors into one, as Aᵢⱼθⱼ is (Aθ)ᵢ."""
        ranges = []
        while node.kind == "over" and node.text != "product":
            node, *more = node.parts
            ranges += more
        factors = [
            (self.value(n.parts[0]), self._letters(n)) for n in node.factors if n.kind == "indexed"
        ]
        others = [n for n in node.factors if n.kind != "indexed"]
        _require(not any(each.kind == "indexed" for n in others for each in n.walk()))
        scalar = self._product(others) if others else sp.S.One
        _require(isinstance(scalar, sp.Expr) and not scalar.is_Matrix)
        _require(sum(isinstance(value, BlockVector) for value, _ in factors) <= 2)
        for written in ranges:
            letter = canonical(written.parts[0].text)
            places = [k for k, (_, letters) in enumerate(factors) for x in letters if x == letter]
            _require(
                len(places) == len({*places}) == 2 and sp.Symbol(letter) not in scalar.free_symbols
            )
            (f, before), (g, after) = (factors[k] for k in places)
            f, g = (
                f.T if before[0] == letter and before[1:] else f,
                g.T if after[0] != letter else g,
            )
            self._require_whole(written, f.length if isinstance(f, BlockVector) else f.cols)
            keep, drop = places if isinstance(f, BlockVector) else places[::-1]
            factors[keep] = f @ g, [x for x in before + after if x != letter]
            del factors[drop]
        return scalar * reduce(operator.mul, (_at(*factor) for factor in factors))

    def _require_whole(self, written: Node, length: sp.Expr) -> None:
        letter, *limits = written.parts
        if declared := self.context.scope.setting(f"index {canonical(letter.text)}"):
            _require(self._size(declared) == length)
        if written.text:
            _require(written.text == "to" and list(map(self.value, limits)) == [1, length])

    def _integral(self, factors: Sequence[Node]) -> Any:
        measure = list(takewhile(is_measure, factors))
        _require(0 < len(measure) < len(factors))
        vectors = []
        for node in (inner for outer in measure for inner in outer.factors):
            vectors += self._differentials(node)
        if len(vectors) == 1:
            _require(
                measure[0].text == "descending"
                or (
                    measure[0].kind == "differential"
                    and self.context.reading("order") == "descending"
                )
            )
        else:
            _require(all(node.text != "descending" for node in measure) and len(vectors) % 2 == 0)
            _require(
                all(
                    u.blocks()[0].conjugate() == v.blocks()[0]
                    for u, v in zip(vectors[::2], vectors[1::2], strict=True)
                )
            )
        return blocks.integrate(self._product(factors[len(measure) :]), *vectors)

    def _differentials(self, node: Node) -> list[BlockVector]:
        if node.kind == "differential":
            vector = self.value(node.parts[0])
            _require(isinstance(vector, BlockVector))
            if node.parts[1:]:
                _require(
                    self.value(node.parts[1]) == vector.length
                    and self.context.reading("pairs") == "paired"
                )
            return [vector]
        body, *ranges = node.parts
        _require(node.text == "product" and len(ranges) == 1 and len(body.factors) == 2)
        vectors = []
        for differential in body.factors:
            entry = differential.parts[0]
            _require(differential.kind == "differential" and entry.kind == "indexed")
            _require({*self._letters(entry)} == range_letters(node))
            vectors.append(self.value(entry.parts[0]))
            self._require_whole(ranges[0], vectors[-1].length)
        return vectors

    def _without_dots(self, node: Node) -> Node:
        """dθ̄₁dθ₁…dθ̄ₙdθₙ is dθ̄ dθ, and dξₙ…dξ₁ is dξ. Other dots have no translation."""
        _require(node.kind != "dots")
        run = list(takewhile(lambda n: n.kind in ("differential", "dots"), node.factors))
        if node.kind != "product" or not any(each.kind == "dots" for each in run):
            return node._replace(parts=tuple(map(self._without_dots, node.parts)))
        written = [with_numbers_as_indices(n.parts[0], self.context) for n in run if n.parts]
        _require(
            len(written) == len(run) - 1
            and all(n.kind == "indexed" and len(n.parts) == 2 for n in written)
        )
        bases = list({n.parts[0].shape: n.parts[0] for n in written}.values())
        n = str(getattr(self.value(bases[0]), "length", ""))
        runs = (
            [["1", "…", n], ["1", "2", "…", n]]
            if bases[1:]
            else [[n, "…", "1"], [n, "…", "2", "1"]]
        )
        found = [(e.parts[0].shape, canonical(e.parts[1].text)) for e in written]
        _require(
            any(found == [(b.shape, k) for k in each if k != "…" for b in bases] for each in runs)
        )
        _require(len(bases) <= 2 and run[-len(bases) - 1 if bases[1:] else 1].kind == "dots")
        measure = [
            Node("differential", node.place, (b,), "d" if bases[1:] else "descending")
            for b in bases
        ]
        return joined("product", [*measure, *map(self._without_dots, node.parts[len(run) :])])


def _at(value: Any, letters: Sequence[str]) -> Any:
    if not letters:
        return value
    _require(len(letters) == (1 if isinstance(value, BlockVector) else 2))
    indices = tuple(map(sp.Symbol, letters))
    return MatrixElement(value, *indices) if indices[1:] else value[indices[0]]
