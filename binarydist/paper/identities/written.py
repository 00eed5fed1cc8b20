"""Checking an identity from its text, in the notation of `grassmann check`.

A split gives the blocks their lengths, which may be 0. The model gives Λ and Σ, and from its sums
over states the means μ and the probability Pr of x_A = 1, x_B = 0.
"""

import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

import grassmann as gr
from binarydist.paper.identities.models import Blocks, Model, Point, observed
from binarydist.paper.identities.notation import Labels, det, inv, matrix
from grassmann.algebra.element import element_of, terms_of
from grassmann.notation.errors import ParseRangeError, located
from grassmann.notation.evaluation import nodes
from grassmann.notation.evaluation.context import Case, Context
from grassmann.notation.evaluation.expressions import context_for
from grassmann.notation.evaluation.resolution import resolve
from grassmann.notation.scope import Scope
from grassmann.notation.scope.meanings import Definition
from grassmann.notation.scope.ranges import Ranges
from grassmann.notation.scope.spelling import canonical
from grassmann.notation.statements import chains, declare, is_definition
from grassmann.notation.tree import Node
from grassmann.verifying.sides import Link, compare

Split = Mapping[str, Labels]


def verdicts(text: str, given: str, model: Model, split: Split) -> Iterator[gr.Verdict]:
    """One for each link, at each value of its free indices."""
    scope = _scope(text, given, model, split)
    for link in _links(text, scope):
        context = replace(context_for(scope, Case(is_claim=True)), evaluator=_by_definition)
        is_first = True
        while is_first or context.case.values.advance():
            is_first = False
            try:
                with located(link.left.place):
                    verdict = compare(link, context)
            except ParseRangeError:  # The indices cannot take these values.
                continue
            yield verdict


def block_sides(text: str, given: str, model: Blocks) -> Iterator[tuple[NDArray, NDArray]]:
    """The two sides of each link, in blocks of symbolic size."""
    split = {label: [i] for i, label in enumerate(model.P)}
    scope = _scope(text, given, Point(len(split)), split)
    for link in _links(text, scope):
        reader = _BlockReader(model, context_for(scope, Case(is_claim=True)))
        left, right = reader.alike([reader.read(link.left), reader.read(link.right)])
        yield left, right


def _links(text: str, scope: Scope) -> Iterator[Link]:
    for chain in chains(text, scope):
        members = [chain.first, *(side for _, side in chain.links)]
        yield from (Link(*pair) for pair in [*pairwise(members)][is_definition(chain) :])


class _Blocks(Ranges):
    """P is every index, and C is A and B together where there is a block R before them."""

    def __init__(self, p: int, split: Split) -> None:
        super().__init__()
        self.add_size("p", (p,))
        edges = pairwise(accumulate(map(len, split.values()), initial=1))
        self._spans = {label: range(*ends) for label, ends in zip(split, edges, strict=True)}
        self._spans["P"] = range(1, p + 1)
        if len(split) == 3:
            self._spans["C"] = range(self._spans["R"].stop, p + 1)

    def __contains__(self, name: str) -> bool:
        return self.is_part(name) or super().__contains__(name)

    def is_part(self, name: str) -> bool:
        return name in self._spans

    def root(self, name: str) -> str:
        return "p" if self.is_part(name) else name

    def span(self, name: str, choose: Callable[..., Any]) -> range:
        return self._spans[name] if self.is_part(name) else super().span(name, choose)


def _scope(text: str, given: str, model: Model, split: Split) -> Scope:
    scope = Scope(exact=True, strict=True, document=True)
    scope.ranges = _Blocks(model.p, split)
    order = [i for block in split.values() for i in block] or model.P
    ones = split.get("A", [])
    letters: dict[str, Callable[[], Any]] = {
        "Λ": lambda: model.L(order),
        "Σ": lambda: model.S(order),
        "μ": lambda: np.array([model.prob({i: 1}) for i in order], object),
        "Pr": lambda: model.prob(observed(ones, split.get("B", []))),
        "x_": lambda: np.array([gr.Element(int(i in ones)) for i in order], object),
    }
    for letter, value in letters.items():
        if letter in text:
            scope.bind(letter.rstrip("_"), value())
    declare(f"convention repeated free; {given}", scope)
    return scope


def _by_definition(node: Node, context: Context) -> Any:
    """Determinants by Laplace and exponentials multiplied out, so that no closed form is used."""
    if node.kind == "call" and node.text == "det":
        return det(context.value(node.parts[0]))
    value = nodes.value(node, context)
    return element_of(terms_of(value)) if node.kind == "call" and node.text == "exp" else value


class _BlockReader:
    """Sums, products and inverses of blocks. A number stands for that multiple of I."""

    def __init__(self, model: Blocks, context: Context) -> None:
        self._model, self._context = model, context

    def read(self, node: Node) -> Any:
        return self._value(resolve(node, self._context))

    def alike(self, values: list[Any]) -> list[NDArray]:
        like = next(value for value in values if isinstance(value, np.ndarray))
        sizes = [block.rows for block in like[:, 0]]
        unit = matrix(
            [
                [sp.Identity(m) if i == j else sp.ZeroMatrix(m, n) for j, n in enumerate(sizes)]
                for i, m in enumerate(sizes)
            ]
        )
        return [value if isinstance(value, np.ndarray) else value * unit for value in values]

    def _value(self, node: Node) -> Any:
        m, name = self._model, canonical(node.text)
        match node.kind:
            case "number":
                return int(name)
            case "name" if isinstance(meaning := self._context.scope.meaning(name), Definition):
                return self.read(meaning.body)
            case "name":
                return {"I": 1, "Sigma": m.Sigma, "Lambda": m.Lambda}[name]
            case "indexed":
                return self._block(canonical(node.parts[0].text) == "Sigma", node.parts[1:])
        parts = [self._value(part) for part in node.parts]
        match node.kind:
            case "negative":
                return -parts[0]
            case "sum":
                return reduce(operator.add, self.alike(parts))
            case "product":
                return reduce(lambda a, b: a @ b if np.ndim(a) and np.ndim(b) else a * b, parts)
            case "power" if parts[1] == -1:
                return inv(parts[0])
            case "list":
                return np.vstack(parts) if node.parts[0].kind == "list" else np.hstack(parts)
        raise NotImplementedError(f"a {node.kind} has no meaning for blocks of symbolic size")

    def _block(self, is_sigma: bool, indices: tuple[Node, ...]) -> NDArray:
        m = self._model
        if indices[0].kind == "given":
            return (m.S_given if is_sigma else m.L_given)(*(x.text for x in indices[0].parts))
        return (m.S if is_sigma else m.L)(*(index.text for index in indices))
