"""Sums over indices as matrix products: θ̄ᵢAᵢⱼθⱼ is θ̄Aθ."""

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any, Protocol

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.blocks.vectors import BlockVector
from grassmann.errors import InputError
from grassmann.notation.evaluation.context import Context
from grassmann.notation.evaluation.indices import is_letter, symbol_of
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.tree import Node, joined


class Translator(Protocol):
    @property
    def context(self) -> Context: ...
    def value(self, node: Node) -> Any: ...
    def size(self, name: str) -> sp.Expr: ...


def require(condition: object) -> None:
    if not condition:
        raise InputError("this has no form for every size")


def letters_of(indexed: Node, context: Context) -> list[str]:
    require(all(is_letter(index, context) for index in indexed.parts[1:]))
    return [canonical(index.text) for index in indexed.parts[1:]]


def entry(node: Node, translator: Translator) -> Any:
    letters = letters_of(node, translator.context)
    if symbol_of(node, translator.context) == "delta":
        return sp.KroneckerDelta(*map(sp.Symbol, letters))
    return _at(translator.value(node.parts[0]), letters)


def contraction(node: Node, translator: Translator) -> Any:
    """Each summed letter joins two factors into one, as Aᵢⱼθⱼ is (Aθ)ᵢ."""
    ranges: list[Node] = []
    while node.kind == "over" and node.text != "product":
        ranges += node.parts[1:]
        node = node.parts[0]
    indexed = [factor for factor in node.factors if factor.kind == "indexed"]
    others = [factor for factor in node.factors if factor.kind != "indexed"]
    require(not any(each.kind == "indexed" for factor in others for each in factor.walk()))
    scalar = translator.value(joined("product", others)) if others else sp.S.One
    require(isinstance(scalar, sp.Expr) and not scalar.is_Matrix)
    factors = [(translator.value(n.parts[0]), letters_of(n, translator.context)) for n in indexed]
    require(all(isinstance(value, BlockVector | sp.MatrixExpr) for value, _ in factors))
    # With no third vector to pass, joining two makes no sign.
    require(sum(isinstance(value, BlockVector) for value, _ in factors) <= 2)
    for written in ranges:
        letter = canonical(written.parts[0].text)
        places = [k for k, (_, letters) in enumerate(factors) for x in letters if x == letter]
        require(len(places) == len({*places}) == 2 and not scalar.has(sp.Symbol(letter)))
        (f, before), (g, after) = (factors[k] for k in places)
        f = f if before[-1] == letter else f.T
        g = g if after[0] == letter else g.T
        require_whole(written, f.length if isinstance(f, BlockVector) else f.cols, translator)
        keep, drop = places if isinstance(f, BlockVector) else places[::-1]
        factors[keep] = f @ g, [x for x in before + after if x != letter]
        del factors[drop]
    return scalar * reduce(operator.mul, (_at(*factor) for factor in factors))


def require_whole(written: Node, length: sp.Expr, translator: Translator) -> None:
    """A letter must run over all of its axis, at every size."""
    letter, *limits = written.parts
    if declared := translator.context.scope.setting(f"index {canonical(letter.text)}"):
        require(translator.size(declared) == length)
    if written.text:
        require(written.text == "to" and list(map(translator.value, limits)) == [1, length])


def _at(value: Any, letters: Sequence[str]) -> Any:
    if not letters:
        return value
    require(len(letters) == (1 if isinstance(value, BlockVector) else 2))
    indices = tuple(map(sp.Symbol, letters))
    return MatrixElement(value, *indices) if indices[1:] else value[indices[0]]
