"""What a user should hear about a fit without asking for its summary."""

import numpy as np
from scipy.special import softmax

from binarydist.fitting.candidate import Candidate
from binarydist.fitting.sample import Sample
from binarydist.numeric.display import printable
from binarydist.numeric.distribution import GrassmannBinary
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import states_at
from binarydist.numeric.kernels.threads import spans
from binarydist.numeric.queries.gradient import Definition

_LARGEST_TABLE_P = 18
_WORK = 2e9  # multiplications, for the states next to the rows
_RULED_OUT = 0.01  # of one row's share: the data are far too few to support odds this long
_CHECKED = 100  # of the least likely states, for one that is unseen
_LONGEST_STATE = 8  # variables that a message spells out


class FitWarning(UserWarning):
    """A fit went through, but its result may not be what the user expects."""


def ruled_out_state(best: Candidate, sample: Sample) -> list[str]:
    """A caution, if an unseen state is next to impossible beside one that differs in one entry."""
    search = _in_table if sample.p <= _LARGEST_TABLE_P else _next_to_rows
    states, odds = search(best, sample)
    suspects = np.flatnonzero(odds < _RULED_OUT * sample.one_row)
    for index in suspects[np.argsort(odds.flat[suspects], kind="stable")[:_CHECKED]]:
        row, i = divmod(int(index), sample.p)
        state = np.where(np.arange(sample.p) == i, 1 - states[row], states[row])
        agrees = (sample.rows == state) | (np.isnan(sample.rows) & np.isnan(state))
        if not agrees.all(axis=1).any():
            return [_ruled_out(state, i, odds[row, i], sample)]
    return []


def tick_boxes(sample: Sample) -> list[str]:
    """A caution, if the gaps are more likely zeros."""
    if (sample.rows == 0).any() or not np.isnan(sample.rows).any():
        return []
    return [
        "every observed entry is 1, so every mean is fitted as 1. If these are tick boxes, whose "
        'gaps mean no, pass np.nan_to_num(X), or read the file with blank="no"'
    ]


def _in_table(best: Candidate, sample: Sample) -> tuple[np.ndarray, Floats]:
    """Every state, and for each of its entries the odds of the other value."""
    p, positions = sample.p, np.arange(2**sample.p)
    table = np.maximum(best.distribution(sample.variables.names).table(), 1e-300)
    odds = table[positions[:, None] ^ (1 << np.arange(p)[::-1])] / table[:, None]
    return states_at(positions, p), odds


def _next_to_rows(best: Candidate, sample: Sample) -> tuple[Floats, Floats]:
    """The same for as many of the sample's rows as is cheap. A missing entry has NaN."""
    count = max(int(_WORK / sample.p**3 / len(best.sigmas)), 10)
    rows = sample.rows[:: -(-len(sample.rows) // count)]
    parts = best.components(sample.variables.names)
    shares = softmax([part.logpmf(rows) for part in parts] + np.log(best.weights)[:, None], axis=0)
    odds = [share[:, None] * _odds(part, rows) for part, share in zip(parts, shares, strict=True)]
    return rows, np.sum(odds, axis=0)


def _odds(model: GrassmannBinary, rows: Floats) -> Floats:
    """Changing one entry adds ±1 to the diagonal of the matrix whose determinant is p(x)."""
    blocks = (rows[start:stop] for start, stop in spans(len(rows), 2**21 // model.p**2))
    inverse = [Definition(block).scores(model.sigma).diagonal(0, 1, 2).copy() for block in blocks]
    return np.abs(1 + (1 - 2 * rows) * np.vstack(inverse))


def _ruled_out(state: Floats, i: int, odds: float, sample: Sample) -> str:
    entries = [
        f"{printable(name)}={value:.0f}"
        for name, value in zip(sample.variables.names, state, strict=True)
    ]
    others = [entry for k, entry in enumerate(entries) if k != i and not np.isnan(state[k])]
    given = ", ".join(others) if sample.p <= _LONGEST_STATE else "some values of the others"
    where = " at the mean covariates" if sample.terms else ""
    return (
        f"the fit all but rules out a state that the data merely lack: {entries[i]} has the "
        f"probability {odds:.0e}{f' given {given}' if others else ''}{where}. To predict new "
        'rows, fit with prior="auto"'
    )
