"""Separation: covariates that tell a variable's ones from its zeros, at least in some rows.

The likelihood then rises for ever along some direction of that variable's coefficients, whatever
Σ is. A linear program finds the rows, and a coefficient is finite only if the other rows fix it.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import null_space
from scipy.optimize import linprog

from binarydist.fitting.candidate import Candidate
from binarydist.fitting.regression.design import Design, spreads
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.fields import separate_logits
from binarydist.numeric.inputs.parameter import Floats

_SUSPECT = 7  # a separated variable's own regression ends with some larger log odds than this
_FEW = 100  # rows for each coefficient
_SLACK = 1e-6


def unbounded_terms(sample: Sample, design: Design, separate: Candidate) -> dict[int, list[int]]:
    """For each separated variable, its terms with no finite estimate, given its own regression."""
    kept, found = design.kept, {}
    standard = design.terms[:, kept] / spreads(design.terms[:, kept], sample.shares)
    standard = np.column_stack([np.ones(len(standard)), standard])
    logits = separate_logits(separate, sample)
    for i in range(sample.p):
        seen = ~np.isnan(sample.rows[:, i])
        signs = 2 * sample.rows[seen, i] - 1
        margins = signs * logits[seen, i]
        if margins.max() < _SUSPECT:
            continue
        signed = signs[:, None] * standard[seen]
        # The worst predicted rows are usually enough to fix every coefficient.
        few = signed[np.argsort(margins)[: _FEW * signed.shape[1]]]
        if not _separated_rows(few).any() and not _free_directions(few).size:
            continue
        if (separated := _separated_rows(signed)).any():
            free = np.linalg.norm(_free_directions(signed[~separated])[1:], axis=1) > _SLACK
            if free.any():
                found[i] = [k for k, is_free in zip(kept, free, strict=True) if is_free]
    return found


def _separated_rows(signed: Floats) -> NDArray[np.bool_]:
    """The rows that some direction favours, while it goes against none."""
    # The unknowns are the direction, and each row's margin, counted up to 1.
    count, width = signed.shape
    solution = linprog(
        np.repeat([0, -1], [width, count]),
        A_ub=sparse.hstack([sparse.csc_matrix(-signed), sparse.identity(count)]),
        b_ub=np.zeros(count),
        bounds=[(None, None)] * width + [(0, 1)] * count,
    )
    return solution.x[width:] > 0.5 if solution.success else np.zeros(count, bool)


def _free_directions(rows: Floats) -> Floats:
    """As columns, the changes of the coefficients that these rows cannot see."""
    return null_space(np.linalg.qr(rows, "r"), 1e-9) if len(rows) else np.eye(rows.shape[1])
