"""An identity, the ways to check it, and what comes of that."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from inspect import signature
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np
import sympy as sp

from binarydist.paper.identities.models import Blocks, Matrices, Model, Point
from grassmann.blocks.matrices import is_zero
from grassmann.verifying.verification import verify

Chains = Iterator[Sequence[Any]]
Status = Literal["proved", "agrees", "refuted", "undecided"]

_model, _point = cache(Model), cache(Point)


class Method(NamedTuple):
    """`models` takes an identity's block labels. A method that only samples is no proof."""

    words: str
    is_proof: bool
    models: Callable[[str], Iterable[Matrices]]


def any_dimension(free: str = "Lambda") -> Method:
    """Blocks of symbolic size, of Σ or of Λ, and rewriting to a normal form."""
    return Method("any dimension", True, lambda labels: [Blocks(labels, free)])


def symbols(most: int) -> Method:
    sizes = range(1, most + 1)
    return Method(f"generic symbols, p ≤ {most}", True, lambda _: map(_model, sizes))


def symbols_at(p: int, detail: str = "") -> Method:
    words = f"generic symbols, p = {p}" + (f", {detail}" if detail else "")
    return Method(words, True, lambda _: [_model(p)])


def points(*sizes: int) -> Method:
    words = f"exact random points, p = {', '.join(map(str, sizes))}"
    return Method(words, False, lambda _: map(_point, sizes))


PRINTED_NUMBERS = Method("exact arithmetic on the printed numbers", False, lambda _: [_model(5)])


@dataclass(frozen=True)
class Identity:
    """`label` is the paper's own. `corrects` is the identity that this one should replace."""

    section: str
    formula: str
    chains: Callable[..., Chains]
    methods: tuple[Method, ...]
    label: str = ""
    corrects: "Identity | None" = None


@dataclass
class Section:
    title: str
    identities: list[Identity] = field(default_factory=list)

    def states(
        self, formula: str, *methods: Method, label: str = "", corrects: Identity | None = None
    ) -> Callable[[Callable[..., Chains]], Identity]:
        """A decorator that makes a function the next identity of this section."""

        def add(chains: Callable[..., Chains]) -> Identity:
            self.identities.append(Identity(self.title, formula, chains, methods, label, corrects))
            return self.identities[-1]

        return add


@dataclass(frozen=True)
class Finding:
    """What came of one identity, how it was checked, and the first difference if there was one."""

    section: str
    formula: str
    label: str
    status: Status
    how: str
    difference: str = ""
    corrects: str = ""


def check(identity: Identity) -> Finding:
    def finding(status: Status, how: str, difference: str = "") -> Finding:
        corrects = identity.corrects.formula if identity.corrects else ""
        heading = identity.section, identity.formula, identity.label
        return Finding(*heading, status, how, difference, corrects)

    for method in identity.methods:
        links = 0
        for model, left, right in _links(identity, method):
            links += 1
            if isinstance(model, Blocks):
                if not _rewrites_to(left, right):
                    return finding("undecided", method.words, "the normal forms differ")
            elif not (verdict := verify(left, right)):
                return finding(verdict.status, method.words, _difference(len(model.P), verdict))
        if not links:
            return finding("undecided", method.words, "nothing was compared")
    is_proved = any(method.is_proof for method in identity.methods)
    how = "; ".join(method.words for method in identity.methods)
    return finding("proved" if is_proved else "agrees", how)


def _links(identity: Identity, method: Method) -> Iterator[tuple[Matrices, Any, Any]]:
    """Each two neighbours in each chain."""
    labels = "".join(list(signature(identity.chains).parameters)[1:])
    for model in method.models(labels):
        for split in model.splits(labels) if labels else [[]]:
            for chain in identity.chains(model, *split):
                yield from ((model, left, right) for left, right in pairwise(chain))


def _rewrites_to(left: Any, right: Any) -> bool:
    if not isinstance(left, np.ndarray):
        return bool(left == right)
    return left.shape == right.shape and all(map(_blocks_agree, left.flat, right.flat))


def _blocks_agree(X: sp.MatrixExpr, Y: sp.MatrixExpr) -> bool:
    """X = Y is also shown by MX = MY, for an M whose inverse stands in them."""
    factors = [
        inverse.arg for inverse in sp.Tuple(X, Y).atoms(sp.Inverse) if inverse.cols == X.rows
    ]
    return is_zero(X - Y) or any(is_zero(sp.MatMul(each, X - Y)) for each in factors)


def _difference(p: int, verdict: Any) -> str:
    if (witness := verdict.witness) is None:
        return f"at p = {p}, {verdict.reason}"
    where = "" if witness.monomial == 1 else f", as the coefficient of {witness.monomial}"
    return f"at p = {p}{where}, one side has {witness.lhs} and the other {witness.rhs}"
