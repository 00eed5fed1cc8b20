"""Data as a likelihood sees it: the distinct rows, and how often each occurs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError, TooLargeError
from binarydist.numeric.inputs.arguments import checked_weights
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import Rows, distinct_rows, states_at
from binarydist.numeric.kernels.threads import spans
from binarydist.variables import Variables, is_reordering

_MOST_VARIABLES = 1000
_MOST_WEIGHT = 1e300
_BLOCK = 2**22  # entries read at once


@dataclass(frozen=True, eq=False)
class Sample:
    """Distinct rows of 0, 1 and NaN, with positive counts. Every row has some entry."""

    rows: Floats
    counts: Floats
    copies: Floats  # how many observations stand behind each row, also if weights are fractions
    variables: Variables
    design: Floats | None = None  # each row's covariates, if there are any

    @classmethod
    def read(
        cls,
        X: Any,
        weights: Any = None,
        variables: Variables | None = None,
        design: Floats | None = None,
    ) -> Self:
        """Check a user's table, and merge its equal rows."""
        table = Rows(X, variables)
        p = len(table.variables)
        if table.single and p:
            raise InputError("expected a table of rows, not a single list: give it two axes")
        if not table.n or not p:
            raise InputError("the table is empty")
        if p > _MOST_VARIABLES:
            raise TooLargeError(f"a fit takes at most {_MOST_VARIABLES} variables, not {p}")
        if design is not None and len(design) != table.n:
            raise InputError(f"there are {table.n} rows, but the covariates have {len(design)}")
        # As bits, a large sparse table takes little room until its equal rows are merged.
        blocks = (table.codes(start, stop) for start, stop in spans(table.n, _BLOCK // p))
        packed = np.vstack([np.packbits(np.hstack([x == 1, x < 0]), axis=1) for x in blocks])
        weights = weights_of(X, weights)
        counts = np.ones(table.n) if weights is None else checked_weights(weights, table.n, "row")
        if counts.max() > _MOST_WEIGHT / table.n:
            raise TooLargeError(
                f"the weights are too large: keep the total weight below {_MOST_WEIGHT}"
            )
        keys = [packed] if design is None else [packed, np.ascontiguousarray(design).view(np.uint8)]
        first, labels = distinct_rows(np.hstack(keys))
        bits = np.unpackbits(packed[first], axis=1, count=2 * p)
        rows = np.where(bits[:, p:], np.nan, bits[:, :p])
        repeats = np.bincount(labels, counts > 0)
        counts = np.where(np.isnan(rows).all(axis=1), 0.0, np.bincount(labels, counts))
        if not counts.any():
            raise InputError("no row has both an observed entry and a positive weight")
        copies, design = np.maximum(counts, repeats), None if design is None else design[first]
        return cls(rows, counts, copies, table.variables, design).recounted(counts)

    @property
    def p(self) -> int:
        return self.rows.shape[1]

    @property
    def terms(self) -> int:
        """The number of columns of the design."""
        return 0 if self.design is None else self.design.shape[1]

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

    def coefficients(self, B: Floats | None = None) -> Floats:
        """B, or else zeros: terms × variables."""
        return np.zeros((self.terms, self.p)) if B is None or not len(B) else B

    def recounted(self, counts: NDArray) -> Self:
        """The same rows with other counts. Those with none are dropped."""
        kept = counts > 0
        copies = np.maximum(self.copies[kept] * (counts[kept] / self.counts[kept]), 1)
        design = None if self.design is None else self.design[kept]
        return type(self)(self.rows[kept], counts[kept] * 1.0, copies, self.variables, design)

    def without_covariates(self) -> Self:
        """The rows alone, with equal ones merged."""
        return self.read(self.rows, self.counts, self.variables)

    def with_pseudocount(self, pseudocount: float) -> Self:
        """The sample with this count added to each of the 2ᵖ states."""
        if not pseudocount:
            return self
        rows = np.vstack([every_state(self.p), self.rows])
        counts = np.concatenate([np.full(2**self.p, pseudocount), self.counts])
        return self.read(rows, counts, self.variables)

    def split(self, fraction: float, rng: np.random.Generator) -> tuple[Self, Self]:
        """The rows to train on, and about this fraction of them to hold out."""
        copies = self._whole_copies()
        if copies.sum() < 2:
            raise InputError("there are too few rows to hold some out: pass validation=0")
        size = int(np.clip(round(fraction * copies.sum()), 1, copies.sum() - 1))
        return self._parted(rng.multivariate_hypergeometric(copies, size) / copies)

    def folds(self, count: int, rng: np.random.Generator) -> list[tuple[Self, Self]]:
        """So many splits, which between them hold out each observation once."""
        copies = left = self._whole_copies()
        splits = []
        for remaining in range(count, 0, -1):
            held = rng.multivariate_hypergeometric(left, left.sum() // remaining)
            splits.append(self._parted(held / copies))
            left = left - held
        return splits

    def _whole_copies(self) -> NDArray[np.int64]:
        return np.ceil(self.copies.round() * min(1e8 / self.copies.sum(), 1)).astype(np.int64)

    def _parted(self, fractions: Floats) -> tuple[Self, Self]:
        held = self.counts * fractions
        return self.recounted(self.counts - held), self.recounted(held)


def carried_by(X: Any, name: str) -> Any:
    """A file's table brings its `weights` and the like. A data frame's columns are not these."""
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
