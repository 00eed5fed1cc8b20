"""From trees to the vectors, matrices and Gaussians of symbolic size."""

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import takewhile
from typing import Any

import sympy as sp

from grassmann import blocks
from grassmann.algebra.bounds.effort import attempt
from grassmann.algebra.element import Element
from grassmann.algebra.extension import extension_among
from grassmann.algebra.storage.names import Name
from grassmann.blocks.matrices import is_zero
from grassmann.blocks.vectors import BlockVector
from grassmann.errors import GrassmannError
from grassmann.notation.any_size.contraction import contraction, entry, require
from grassmann.notation.any_size.measures import vectors_of, without_dots
from grassmann.notation.evaluation.context import Context
from grassmann.notation.evaluation.names import is_euler
from grassmann.notation.evaluation.repetition import with_sums
from grassmann.notation.evaluation.resolution import is_measure, resolve
from grassmann.notation.scope.meanings import Array, Definition
from grassmann.notation.scope.ranges import multiple
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node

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


@dataclass(frozen=True)
class _Translator:
    context: Context
    is_even: bool
    arguments: Mapping[str, Any]

    def resolved(self, trees: Sequence[Node]) -> list[Node]:
        resolved = [resolve(without_dots(tree, self), self.context) for tree in trees]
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
                return entry(node, self)
            case "over" if node.text != "product":
                return contraction(node, self)
        require(node.kind == "integral" and len(node.parts) == 1)
        return self._integral(node.parts[0].factors)

    def size(self, name: str) -> sp.Expr:
        times, name = multiple(name)
        require(name in self.context.scope.ranges.sizes)
        return times * sp.Symbol(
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
            return self.size(name)
        require(meaning is None or isinstance(meaning, Element))
        require(name not in ("j", "k", "l") and self.context.binding(name) is None)
        value = self.context.value(node)
        require(isinstance(value, Element) and not value.generators)
        return value.body

    def _array(self, array: Array) -> Any:
        sizes = list(map(self.size, array.axes))
        if array.keyword == "antisymmetric":
            return blocks.antisymmetric(array.name, sizes[0])
        if len(sizes) == 2:
            return sp.MatrixSymbol(array.name, *sizes)
        require(array.keyword == "odd")
        name = Name.read(array.name)
        if not isinstance(self.context.scope.meaning(name.conjugate().ascii()), Array):
            return blocks.vector(array.name, *sizes)
        return blocks.pairs(name._replace(barred=False).ascii(), *sizes)[not name.barred]

    def _defined(self, definition: Definition, values: Sequence[Any]) -> Any:
        require(not definition.indices and len(values) == len(definition.parameters))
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
                require(not isinstance(value, sp.MatrixExpr))
                product = (sp.S.One if product is None else product) / value
            elif is_linear:
                require(not (isinstance(value, BlockVector) and node.kind != "name" and node.text))
                product = product @ value
            else:
                product = value if product is None else product * value
        return product

    def _power(self, base: Node, exponent: Node) -> Any:
        if base.text == "e" and not self.context.scope.is_known("e"):
            require(is_euler(self.context, is_bare=exponent.kind == "number"))
            return blocks.exp(self.value(exponent))
        if exponent.text == "T" and exponent.kind == "name":
            return self._call(Node("call", base.place, (base,), "transpose"))
        return self.value(base) ** self.value(exponent)

    def _call(self, node: Node) -> Any:
        name, scope = node.text, self.context.scope
        if isinstance(meaning := scope.meaning(name), Definition):
            return self._defined(meaning, list(map(self.value, node.parts)))
        require(meaning is None and len(node.parts) == 1)
        (argument,) = node.parts
        if name in ("dagger", "conjugate"):
            vector = canonical(argument.text)
            require(isinstance(scope.meaning(vector), Array) and scope.is_odd(vector))
            require(vector not in self.arguments)
            return self._named(argument._replace(text=Name.read(vector).conjugate().ascii()))
        value = self.value(argument)
        if name == "exp":
            return blocks.exp(value)
        if name == "transpose" and isinstance(value, BlockVector):
            return value
        require(name in _OF_MATRICES and isinstance(value, sp.MatrixExpr))
        return _OF_MATRICES[name](value)

    def _integral(self, factors: Sequence[Node]) -> Any:
        measure = list(takewhile(is_measure, factors))
        require(0 < len(measure) < len(factors))
        return blocks.integrate(self._product(factors[len(measure) :]), *vectors_of(measure, self))
