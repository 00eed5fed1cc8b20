"""Covariates in the form that a search needs, whatever their units: orthonormal columns."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy.linalg import solve_triangular

from binarydist.errors import TooLargeError
from binarydist.fitting.sample import Sample
from binarydist.numeric.inputs.covariates import Covariates
from binarydist.numeric.inputs.parameter import Floats
from binarydist.variables import Variables

_MOST_TERMS = 1000
_COLLINEAR = 1e-7  # of a term's spread: what is left of it, given the earlier terms
_PART = 1e-5  # a smaller multiple of a standardised term is no part of another


@dataclass(frozen=True, eq=False)
class Design:
    """The way from a sample's orthonormal design back to the user's terms."""

    covariates: Covariates
    terms: Floats  # of the sample's rows: centred, and in the user's units
    basis: Floats  # the sample's design is terms @ basis
    dropped: dict[int, list[int]]  # each term left out, and the earlier ones that determine it

    @classmethod
    def read(cls, X: Any, weights: Any, variables: Variables | None, Z: Any) -> tuple[Sample, Self]:
        """The sample with its design, and what undoes that."""
        covariates = Covariates.learn(Z)
        if len(covariates.terms) > _MOST_TERMS:
            raise TooLargeError(
                f"a fit takes at most {_MOST_TERMS} terms of covariates, not "
                f"{len(covariates.terms)}: each level of a categorical column but one is a term"
            )
        uncentred = replace(covariates, centre=0 * covariates.centre)
        sample = Sample.read(X, weights, variables, uncentred.design(Z))
        assert sample.design is not None
        # Only the rows that count set the centre. From one of them, a constant's mean is exact.
        first = sample.design[0]
        centre = first + sample.shares @ (sample.design - first)
        terms = sample.design - centre
        basis, dropped = _orthonormal_basis(terms, sample.shares)
        design = cls(replace(covariates, centre=centre), terms, basis, dropped)
        return replace(sample, design=terms @ basis), design

    @property
    def kept(self) -> list[int]:
        return [k for k in range(len(self.basis)) if k not in self.dropped]


def spreads(terms: Floats, shares: Floats) -> Floats:
    """The standard deviation of each centred term, even if its square would overflow."""
    sizes = np.abs(terms).max(axis=0)
    return sizes * np.sqrt(shares @ (terms / np.where(sizes, sizes, 1)) ** 2)


def _orthonormal_basis(terms: Floats, shares: Floats) -> tuple[Floats, dict[int, list[int]]]:
    """Gram–Schmidt in the user's order, so that of collinear terms it is the later that go."""
    count, spread = terms.shape[1], spreads(terms, shares)
    # This small triangle has the same inner products as the standardised terms.
    standard = np.sqrt(shares)[:, None] * terms / np.where(spread, spread, 1)
    columns = np.asarray(np.linalg.qr(standard, "r"))
    Q, R = np.zeros(columns.shape), np.zeros((count, count))
    kept: list[int] = []
    dropped = {}
    for k, column in enumerate(columns.T):
        for _ in range(2):  # the second pass removes the rounding of the first
            parts = column @ Q
            column, R[:, k] = column - Q @ parts, R[:, k] + parts
        R[k, k] = np.linalg.norm(column)
        if R[k, k] > _COLLINEAR:
            Q[:, k] = column / R[k, k]
            kept.append(k)
        else:
            multiples = solve_triangular(R[np.ix_(kept, kept)], R[kept, k]) if kept else []
            dropped[k] = [j for j, x in zip(kept, multiples, strict=True) if abs(x) > _PART]
    basis = np.zeros((count, len(kept)))
    basis[kept] = np.linalg.inv(R[np.ix_(kept, kept)]) / spread[kept, None]
    return basis, dropped
