"""The paper's matrix notation, for NumPy arrays whose entries are elements or symbolic blocks.

The determinant is Laplace's expansion and owes nothing to the integrals that it is compared with.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

import grassmann as gr
from grassmann.blocks.matrices import normal
from grassmann.gaussian.matrices import inverse

Labels = Any  # a list of indices, or a string with a letter for each block of symbolic size


def matrix(rows: Sequence[Sequence[Any]], columns: int | None = None) -> NDArray:
    array = np.empty((len(rows), len(rows) if columns is None else columns), dtype=object)
    for i, j in np.ndindex(array.shape):
        entry = rows[i][j]
        array[i, j] = normal(entry) if isinstance(entry, sp.MatrixExpr) else gr.Element(entry)
    return array


def diag(entries: Iterable[Any]) -> NDArray:
    diagonal = list(entries)
    return matrix([[d * (i == j) for j in range(len(diagonal))] for i, d in enumerate(diagonal)])


def det(A: NDArray) -> gr.Element:
    if len(A) == 0:
        return gr.Element(1)
    minors = (det(np.delete(A[1:], j, axis=1)) for j in range(len(A)))
    return sum(((-1) ** j * A[0, j] * minor for j, minor in enumerate(minors)), gr.Element(0))


def inv(A: NDArray) -> NDArray:
    """For symbolic blocks this is the partitioned inverse formula, which Appendix A proves."""
    if not (A.size and isinstance(A[0, 0], sp.MatrixExpr)):
        return inverse(matrix(A.tolist()), "a matrix of the paper")
    if len(A) == 1:
        return matrix([[sp.Inverse(A[0, 0])]])
    a, b, c, d_inv = A[:-1, :-1], A[:-1, -1:], A[-1:, :-1], inv(A[-1:, -1:])
    s = inv(a - b @ d_inv @ c)
    rows = np.block([[s, -s @ b @ d_inv], [-d_inv @ c @ s, d_inv + d_inv @ c @ s @ b @ d_inv]])
    return matrix(rows.tolist())


def G(x: Sequence[int], Sigma: NDArray) -> gr.Element:
    """The paper's 𝒢(x | Σ), with the dummy variables written out."""

    def entry(i: int, j: int) -> gr.Element:
        if i == j:
            return Sigma[i, i] ** x[i] * (1 - Sigma[i, i]) ** (1 - x[i])
        return Sigma[i, j] * (-1) ** (1 - x[j])

    return det(matrix([[entry(i, j) for j in range(len(x))] for i in range(len(x))]))


def sign(number: gr.Element) -> sp.Expr:
    return sp.sign(number.body)
