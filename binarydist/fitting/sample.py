"""Data as a likelihood sees it: the distinct rows, and how often each occurs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError, TooLargeError
from binarydist.numeric.inputs.arguments import checked_weights
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import MISSING, Rows, states_at
from binarydist.variables import Variables, is_reordering

_MOST_VARIABLES = 1000
_MOST_WEIGHT = 1e300


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct rows of 0, 1 and NaN, with positive counts. Every row has some entry."""

    rows: Floats
    counts: Floats
    copies: Floats  # how many observations stand behind each row, also if weights are fractions
    variables: Variables

    @classmethod
    def read(cls, X: Any, weights: Any = None, variables: Variables | None = None) -> Self:
        """Check a user's table, and merge its equal rows."""
        table = Rows(X, variables)
        p = len(table.variables)
        if table.single and p:
            raise InputError("expected a table of rows, not a single list: give it two axes")
        if not table.n or not p:
            raise InputError("the table is empty")
        if p > _MOST_VARIABLES:
            raise TooLargeError(f"a fit takes at most {_MOST_VARIABLES} variables, not {p}")
        codes = table.codes()
        weights = weights_of(X, weights)
        counts = np.ones(table.n) if weights is None else checked_weights(weights, table.n, "row")
        if counts.max() > _MOST_WEIGHT / table.n:
            raise TooLargeError(
                f"the weights are too large: keep the total weight below {_MOST_WEIGHT}"
            )
        packed = np.ascontiguousarray(np.packbits(np.hstack([codes == 1, codes < 0]), axis=1))
        keys = packed.view(f"V{packed.shape[1]}").ravel()
        _, first, labels = np.unique(keys, return_index=True, return_inverse=True)
        rows = np.where(codes[first] == MISSING, np.nan, codes[first])
        repeats = np.bincount(labels, counts > 0)
        counts = np.where(np.isnan(rows).all(axis=1), 0.0, np.bincount(labels, counts))
        if not counts.any():
            raise InputError("no row has both an observed entry and a positive weight")
        return cls(rows, counts, np.maximum(counts, repeats), table.variables).recounted(counts)

    @property
    def p(self) -> int:
        return self.rows.shape[1]

    @property
    def n(self) -> float:
        """The number of rows, or their total weight."""
        return float(self.counts.sum())

    @cached_property
    def shares(self) -> Floats:
        """The paper's q: each row's part of the whole."""
        return self.counts / self.n

    @cached_property
    def mean(self) -> Floats:
        """The mean of each column's observed entries, or ½ if it has none."""
        ones, zeros = self.shares @ (self.rows == 1), self.shares @ (self.rows == 0)
        return np.divide(ones, ones + zeros, out=np.full(self.p, 0.5), where=ones + zeros > 0)

    @np.errstate(invalid="ignore", divide="ignore")
    def corr(self) -> tuple[Floats, Floats]:
        """Each pair's correlation over the rows that have both, and a bound on its error."""
        ones, zeros = (self.rows == 1) * 1.0, (self.rows == 0) * 1.0
        a, b, c, d = (x.T * self.shares @ y for x in (zeros, ones) for y in (zeros, ones))
        corr = (a * d - b * c) / np.sqrt((a + b) * (c + d) * (a + c) * (b + d))
        rarest = self.n * np.minimum.reduce([a + b, c + d, a + c, b + d])
        return corr, 1 / np.sqrt(2 * rarest)

    @cached_property
    def centre(self) -> Floats:
        """The row nearest the mean: a state that a good model does not rule out."""
        missing = np.isnan(self.rows)
        filled = np.where(missing, self.mean > 0.5, self.rows)
        return filled[np.argmin((np.abs(filled - self.mean) + missing).sum(axis=1))]

    @property
    def one_row(self) -> float:
        """One observation's part of the whole."""
        return 1 / float(self.copies.sum())

    @property
    def negligible_gain(self) -> float:
        """A gain in mean log-likelihood that adds about 0.001 to the total for each entry of Σ."""
        return 1e-3 * self.p**2 * float(np.clip(self.one_row, 1e-5, 1e-3))

    def recounted(self, counts: NDArray) -> Self:
        """The same rows with other counts. Those with none are dropped."""
        kept = counts > 0
        copies = np.maximum(self.copies[kept] * (counts[kept] / self.counts[kept]), 1)
        return replace(self, rows=self.rows[kept], counts=counts[kept] * 1.0, copies=copies)

    def with_pseudocount(self, pseudocount: float) -> Self:
        """The sample with this count added to each of the 2ᵖ states."""
        if not pseudocount:
            return self
        rows = np.vstack([every_state(self.p), self.rows])
        counts = np.concatenate([np.full(2**self.p, pseudocount), self.counts])
        return self.read(rows, counts, self.variables)

    def split(self, fraction: float, rng: np.random.Generator) -> tuple[Self, Self]:
        """The rows to train on, and about this fraction of them to hold out."""
        copies = np.ceil(self.copies.round() * min(1e8 / self.copies.sum(), 1)).astype(np.int64)
        if copies.sum() < 2:
            raise InputError("there are too few rows to hold some out: pass validation=0")
        size = int(np.clip(round(fraction * copies.sum()), 1, copies.sum() - 1))
        held = self.counts * (rng.multivariate_hypergeometric(copies, size) / copies)
        return self.recounted(self.counts - held), self.recounted(held)


def carried_by(X: Any, name: str) -> Any:
    """A file's table brings its `weights` and `codings`. A data frame's columns are not these."""
    return getattr(X, "__dict__", {}).get(name)


def weights_of(X: Any, weights: Any) -> Any:
    """The weights given, or else a table's own."""
    if hasattr(X, "axes") and hasattr(weights, "axes") and is_reordering(X.index, weights.index):
        raise InputError(
            "the weights have the rows' index in another order: pass weights.loc[X.index] to "
            "match them by index, or an array to match them by position"
        )
    return carried_by(X, "weights") if weights is None else weights


def every_state(p: int) -> Floats:
    """All 2ᵖ states, in the order of a table."""
    return states_at(np.arange(2**p), p).astype(float)
