"""An identity, the ways to check it, and what comes of that."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from inspect import signature
from itertools import pairwise, starmap
from typing import Any, Literal, NamedTuple

import numpy as np
import sympy as sp

from binarydist.paper.identities import written
from binarydist.paper.identities.models import Blocks, Matrices, Model, Point
from grassmann.blocks.matrices import is_zero
from grassmann.verifying.verdicts import Verdict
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
    """Without `chains`, the formula itself is checked, after the declarations in `given`.

    `blocks` names the blocks that the variables are split into. `label` is the paper's own.
    `corrects` is the identity that this one should replace.
    """

    section: str
    formula: str
    methods: tuple[Method, ...]
    chains: Callable[..., Chains] | None = None
    blocks: str = ""
    given: str = ""
    label: str = ""
    corrects: "Identity | None" = None


@dataclass
class Section:
    title: str
    given: str = "pairs theta p"
    identities: list[Identity] = field(default_factory=list)

    def writes(self, formula: str, *methods: Method, **details: Any) -> Identity:
        """Add an identity that the notation can say."""
        self.identities.append(Identity(self.title, formula, methods, given=self.given, **details))
        return self.identities[-1]

    def states(
        self, formula: str, *methods: Method, **details: Any
    ) -> Callable[[Callable[..., Chains]], Identity]:
        """A decorator that adds any other identity, which the function checks."""

        def add(chains: Callable[..., Chains]) -> Identity:
            blocks = "".join(list(signature(chains).parameters)[1:])
            return self.writes(formula, *methods, chains=chains, blocks=blocks, **details)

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
        how = how if identity.chains else f"as written; {how}"
        return Finding(*heading, status, how, difference, corrects)

    for method in identity.methods:
        links = 0
        for model, verdict in _verdicts(identity, method):
            links += 1
            if not verdict:
                return finding(verdict.status, method.words, _difference(model, verdict))
        if not links:
            return finding("undecided", method.words, "nothing was compared")
    is_proved = any(method.is_proof for method in identity.methods)
    how = "; ".join(method.words for method in identity.methods)
    return finding("proved" if is_proved else "agrees", how)


def _verdicts(identity: Identity, method: Method) -> Iterator[tuple[Matrices, Verdict]]:
    """One for each two neighbours in each chain, in each model and split."""
    for model in method.models(identity.blocks):
        for split in model.splits(identity.blocks) if identity.blocks else [[]]:
            yield from ((model, verdict) for verdict in _in_split(identity, model, split))


def _in_split(identity: Identity, model: Any, split: list[Any]) -> Iterator[Verdict]:
    sides: Iterator[tuple[Any, Any]]
    if identity.chains:
        sides = (link for chain in identity.chains(model, *split) for link in pairwise(chain))
    elif isinstance(model, Blocks):
        sides = written.block_sides(identity.formula, identity.given, model)
    else:
        blocks = dict(zip(identity.blocks, split, strict=True))
        return written.verdicts(identity.formula, identity.given, model, blocks)
    return starmap(_rewritten if isinstance(model, Blocks) else verify, sides)


def _rewritten(left: Any, right: Any) -> Verdict:
    is_proved = _rewrites_to(left, right)
    return Verdict("proved") if is_proved else Verdict("undecided", "the normal forms differ")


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


def _difference(model: Matrices, verdict: Verdict) -> str:
    if isinstance(model, Blocks):
        return verdict.reason
    p = len(model.P)
    if (witness := verdict.witness) is None:
        return f"at p = {p}, {verdict.reason}"
    where = "" if witness.monomial == 1 else f", as the coefficient of {witness.monomial}"
    return f"at p = {p}{where}, one side has {witness.lhs} and the other {witness.rhs}"
