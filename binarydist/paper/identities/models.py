"""What the identities are tried on: Λ of generic symbols, of random fractions or of symbolic size.

Probabilities come from the paper's definition, the Berezin integral, and expectations from plain
sums over the states. Neither uses a formula that is being checked.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import combinations, combinations_with_replacement, pairwise
from math import prod
from random import Random
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

import grassmann as gr
from binarydist.paper.identities.notation import Labels, det, diag, inv, matrix
from binarydist.symbolic.matrices import generic_matrix
from binarydist.variables import State, all_states

_RANDOM_SPLITS = 3


class Matrices(ABC):
    """Σ = Λ⁻¹ and its blocks. `S(A, B)` is Σ_AB, and `S(A)` is Σ_AA."""

    P: Labels
    Sigma: NDArray
    Lambda: NDArray

    @abstractmethod
    def I(self, A: Labels) -> NDArray: ...  # noqa: E743

    @abstractmethod
    def splits(self, labels: str) -> Iterator[list[Labels]]:
        """Ways to split the variables into as many blocks as there are labels."""

    def S(self, A: Labels, B: Labels | None = None) -> NDArray:
        return self._part(self.Sigma, A, A if B is None else B)

    def L(self, A: Labels, B: Labels | None = None) -> NDArray:
        return self._part(self.Lambda, A, A if B is None else B)

    def S_given(self, A: Labels, B: Labels) -> NDArray:
        """The Schur complement Σ_A|B."""
        return self.S(A) - self.S(A, B) @ inv(self.S(B)) @ self.S(B, A)

    def L_given(self, A: Labels, B: Labels) -> NDArray:
        """The Schur complement Λ_A|B."""
        return self.L(A) - self.L(A, B) @ inv(self.L(B)) @ self.L(B, A)

    def S_tilde(self, A: Labels, B: Labels) -> NDArray:
        """Σ̃, in which the coding of block B is flipped."""
        return np.block([[self.S(A), -self.S(A, B)], [self.S(B, A), self.I(B) - self.S(B)]])

    def _part(self, whole: NDArray, A: Labels, B: Labels) -> NDArray:
        rows, columns = ([self.P.index(i) for i in each] for each in (A, B))
        return whole[rows][:, columns]


class Blocks(Matrices):
    """One of Σ and Λ is made of free blocks of symbolic size, and the other is its inverse."""

    def __init__(self, labels: str, free: str) -> None:
        self.P = labels
        self.lengths = {i: sp.Symbol(i.lower(), integer=True, nonnegative=True) for i in labels}
        sizes = self.lengths.items()
        M = matrix([[sp.MatrixSymbol(f"{free}_{i}{j}", m, n) for j, n in sizes] for i, m in sizes])
        self.Sigma, self.Lambda = (M, inv(M)) if free == "Sigma" else (inv(M), M)

    def I(self, A: Labels) -> NDArray:  # noqa: E743
        n = self.lengths
        return matrix(
            [[sp.Identity(n[i]) if i == j else sp.ZeroMatrix(n[i], n[j]) for j in A] for i in A]
        )

    def splits(self, labels: str) -> Iterator[list[Labels]]:
        yield list(labels)


class Model(Matrices):
    """p variables, with a symbol of its own in each entry of Λ."""

    def __init__(self, p: int) -> None:
        self.p, self.P = p, list(range(p))
        self.bar, self.theta = gr.pairs("theta", p)

    @cached_property
    def Lambda(self) -> NDArray:  # type: ignore[override]
        return self.generic("Lambda")

    @cached_property
    def Sigma(self) -> NDArray:  # type: ignore[override]
        return inv(self.Lambda)

    def generic(self, letter: str) -> NDArray:
        return matrix(generic_matrix(letter, self.p).tolist())

    def I(self, A: Labels) -> NDArray:  # noqa: E743
        return diag([1] * len(A))

    def splits(self, labels: str) -> Iterator[list[Labels]]:
        """Every choice of sizes. Which variables make up a block is only a matter of names."""
        for cuts in combinations_with_replacement(range(self.p + 1), len(labels) - 1):
            yield [self.P[start:stop] for start, stop in pairwise([0, *cuts, self.p])]

    def pairs(self) -> Iterator[tuple[int, int]]:
        return combinations(self.P, 2)

    def others(self, *indices: int) -> list[int]:
        return [k for k in self.P if k not in indices]

    def form(self, R: Labels, M: NDArray) -> gr.Element:
        """θ_R† M θ_R."""
        return self.bar[R] @ M @ self.theta[R]

    def number(self, i: int) -> gr.Element:
        return self.bar[i] * self.theta[i]

    def insertion(self, A: Labels, B: Labels) -> gr.Element:
        """(θ̄_A θ_A)(1 − θ̄_B θ_B)."""
        factors = [self.number(j) for j in A] + [1 - self.number(k) for k in B]
        return prod(factors, start=gr.Element(1))

    def integral(self, f: gr.Element, over: list[int]) -> gr.Element:
        """By elimination, because the closed forms are among the things to check."""
        return gr.integrate(f, *gr.measure(self.bar[over], self.theta[over]), method="eliminate")

    @cached_property
    def weight(self) -> gr.Element:
        return gr.exp(self.form(self.P, self.Lambda))

    @cached_property
    def det_L(self) -> gr.Element:
        return det(self.Lambda)

    @cached_property
    def table(self) -> dict[State, gr.Element]:
        def p(x: State) -> gr.Element:
            A, B = ([i for i in self.P if x[i] == value] for value in (1, 0))
            return self.integral(self.insertion(A, B) * self.weight, self.P) / self.det_L

        return {x: p(x) for x in all_states(self.p)}

    def prob(self, event: Mapping[int, int], given: Mapping[int, int] | None = None) -> gr.Element:
        return self.E(lambda x: int(all(x[i] == value for i, value in event.items())), given)

    def E(self, f: Callable[[State], Any], given: Mapping[int, int] | None = None) -> gr.Element:
        known = (given or {}).items()
        rows = [(x, p) for x, p in self.table.items() if all(x[i] == v for i, v in known)]
        total = sum((f(x) * p for x, p in rows), gr.Element(0))
        return total / sum(p for _, p in rows) if given else total

    def moment(self, R: Iterable[int], given: Mapping[int, int] | None = None) -> gr.Element:
        """E ∏(xᵢ − μᵢ). An index may be repeated."""
        means = [(i, self.prob({i: 1}, given)) for i in R]
        return self.E(lambda x: prod(x[i] - mu for i, mu in means), given)


class Point(Model):
    """A random valid model in fractions: Λ = BC⁻¹ + I, with B and C strictly row dominant."""

    def __init__(self, p: int) -> None:
        super().__init__(p)
        self._random = Random(p)
        self.Lambda = self._dominant() @ inv(self._dominant()) + self.I(self.P)

    def splits(self, labels: str) -> Iterator[list[Labels]]:
        """A few, of variables in any order, with no block empty."""
        random = Random(labels)
        for _ in range(_RANDOM_SPLITS):
            order = random.sample(self.P, self.p)
            cuts = sorted(random.sample(range(1, self.p), len(labels) - 1))
            yield [order[start:stop] for start, stop in pairwise([0, *cuts, self.p])]

    def _dominant(self) -> NDArray:
        rows = [
            [self._random.choice([-1, 1]) * self._random.randint(1, 99) for _ in self.P]
            for _ in self.P
        ]
        for i, row in enumerate(rows):
            row[i] = sum(map(abs, row))
        return matrix(rows)


def observed(A: Labels, B: Labels = ()) -> dict[int, int]:
    """The event x_A = 1, x_B = 0."""
    return dict.fromkeys(A, 1) | dict.fromkeys(B, 0)


def states(R: Labels) -> Iterator[tuple[State, dict[int, int]]]:
    """Each state of the variables R, and the same as an event."""
    return ((x, dict(zip(R, x, strict=True))) for x in all_states(len(R)))
