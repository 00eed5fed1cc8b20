"""What the pattern of missing entries shows, before any model.

A fit assumes that a gap depends only on what the row does show. An entry on which gaps depend is a
*gate*, as "do you smoke?" is for "daily?". Where a variable is never seen at some values of its
gates, nothing is known of it in the rows that have them: those rows are *closed* to it.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, xlogy

from binarydist.fitting.intervals.small_counts import RARE, mean_limits
from binarydist.fitting.sample import Sample
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import distinct_rows

Flags = NDArray[np.bool_]

_FALSE_ALARM = 0.01  # the chance of finding any gate among gaps that fall at random
_LARGE_SHARE = 0.2  # so many closed rows matter even if chance could have closed them


class Gaps:
    """The counts of a sample's pairs, and the gates that they reveal."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self._missing = np.isnan(sample.rows)
        self._values = np.array([sample.rows == 0, sample.rows == 1])
        self._weighted = (self._values * sample.counts[:, None]).swapaxes(1, 2)

    @cached_property
    def cells(self) -> Floats:
        """[x, y, i, j] is the count of rows with x_i = x and x_j = y."""
        return self._weighted[:, None] @ self._values.astype(float)

    @cached_property
    def together(self) -> Floats:
        """The count of rows that show both of a pair; on the diagonal, that show a variable."""
        return self.cells.sum(axis=(0, 1))

    @cached_property
    def counts(self) -> Floats:
        """Each variable's zeros and ones, as two rows."""
        return self._weighted.sum(axis=2)

    @cached_property
    def is_complete(self) -> Flags:
        return np.count_nonzero(self._missing, axis=0) == 0

    @cached_property
    def gates(self) -> Flags:
        """[i, j] is whether the gaps of j depend on the value of i."""
        p = self._sample.p
        table = np.array([self.cells.sum(axis=1), self._hidden]) / self._sample.n
        margins = table.sum(axis=0), table.sum(axis=1)
        information = xlogy(table, table).sum(axis=(0, 1)) + xlogy(*[table.sum(axis=(0, 1))] * 2)
        information -= sum(xlogy(margin, margin).sum(axis=0) for margin in margins)
        # Twice the mutual information, times the rows, is the G statistic of this 2 × 2 table.
        is_clear = 2 * self._as_rows(self._sample.n) * information > chdtri(1, _FALSE_ALARM / p**2)
        is_large = (self._closes & (self._hidden >= _LARGE_SHARE * self._sample.n)).any(axis=0)
        return (is_clear | is_large) & ~np.eye(p, dtype=bool)

    @cached_property
    def is_gated(self) -> Flags:
        return np.count_nonzero(self.gates, axis=0) > 0

    @cached_property
    def closures(self) -> Flags:
        """[x, i, j] is whether x_i = x closes a row to j."""
        return self._closes & self.gates

    @cached_property
    def closed(self) -> Flags:
        """[row, j] is whether the row is closed to j."""
        closed = (self._values @ self.closures.astype(float)).any(axis=0)
        for j, kinds, (zeros, ones, hidden) in self._kinds:
            if zeros[0] + ones[0] == 0:  # or else a row of unknown kind shows j
                by_chance = (hidden.sum() / self._sample.n) ** self._as_rows(hidden) * len(hidden)
                is_closed = (zeros + ones == 0) & (by_chance < _FALSE_ALARM)
                closed[:, j] |= is_closed[kinds] & (kinds > 0)
        return closed

    @cached_property
    def worth(self) -> Floats:
        """What a seen entry is worth, as a share of a fairly drawn one: Kish's effective size."""
        worth = np.ones(self._sample.p)
        for j, _, (zeros, ones, hidden) in self._kinds:
            seen = zeros + ones
            whole, seen = (seen + hidden)[seen > 0], seen[seen > 0]
            worth[j] = 1 / ((whole / whole.sum()) ** 2 / (seen / seen.sum())).sum()
        return worth

    def thin_reach(self, level: float) -> Floats:
        """How far down and up each mean may be moved by the kinds of row that seldom show it.

        One 0 seen among many gaps puts the fit on an edge, where the information claims certainty.
        """
        reach = np.zeros((2, self._sample.p))
        for j, kinds, (zeros, ones, _) in self._kinds:
            seen = zeros + ones
            hidden = np.bincount(kinds, self._sample.shares * (self._missing & ~self.closed)[:, j])
            # Rows whose gates are missing too are of every kind, and may be enough.
            thin = (np.minimum(zeros, ones) < RARE) & ((seen > 0) | (seen[0] < 4 * RARE))
            thin[0] = False
            mean = np.divide(ones, seen, out=np.full(len(seen), 0.5), where=seen > 0)
            moves = (mean_limits(mean, seen, level) - mean) * hidden
            reach[:, j] = np.linalg.norm(moves[:, thin], axis=1)
        return reach

    @cached_property
    def _kinds(self) -> list[tuple[int, NDArray[np.intp], list[NDArray]]]:
        """For each variable with gates: each row's kind, and each kind's zeros, ones and gaps.

        Rows of one kind agree in those gates. Kind 0 is for the rows that miss one.
        """
        found = []
        for j in np.flatnonzero(self.is_gated).tolist():
            gates = self._sample.rows[:, self.gates[:, j]]
            kinds = np.where(np.isnan(gates).any(axis=1), 0, distinct_rows(gates)[1] + 1)
            columns = *self._values[:, :, j], self._missing[:, j]
            found.append((j, kinds, [np.bincount(kinds, self._sample.counts * x) for x in columns]))
        return found

    def _as_rows(self, weight: Any) -> Any:
        """The number of observations behind a weight, which may be a fraction of the whole."""
        return weight / self._sample.n * min(1 / self._sample.one_row, 1e12)

    @cached_property
    def _hidden(self) -> Floats:
        """[x, i, j] is the count of rows with x_i = x in which j is missing."""
        return self._weighted @ self._missing.astype(float)

    @cached_property
    def _closes(self) -> Flags:
        shown = (~self._missing).astype(float)
        could_be = (self._values | self._missing).swapaxes(1, 2) @ shown > 0
        return ~could_be & (self._hidden > 0)
