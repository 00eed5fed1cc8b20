"""The path for a few rows or a very large p: one matrix at a time, in BLAS and LAPACK."""

import math
from operator import ne

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from binarydist.numeric.inputs.parameter import Floats, Parameter
from binarydist.numeric.inputs.rows import MISSING, Codes
from binarydist.numeric.kernels import reference
from binarydist.numeric.kernels.reference import LARGE_INVERSE, LIKELY_LOG, SMALL_PIVOT, probes

PANEL = 48  # variables drawn between two matrix products

table = reference.table


def logpmf(parameter: Parameter, codes: Codes) -> Floats:
    """log p(x) for each row, or NaN where in doubt."""
    result = np.empty(len(codes))
    for n, x in enumerate(codes):
        seen = x != MISSING
        sigma = parameter.balanced if seen.all() else parameter.balanced[seen][:, seen]
        result[n] = log_probability(sigma, x[seen].tolist())
    return result


def log_probability(sigma: Floats, x: list[int]) -> float:
    """The same for one full state. It works on lists, which beat small arrays."""
    if not x:
        return 0.0
    matrix = sigma.copy()
    diagonal = matrix.ravel()[:: len(x) + 1]
    diagonal[:] = [
        entry if one else entry - 1 for entry, one in zip(diagonal.tolist(), x, strict=True)
    ]
    factors, swaps, _ = dgetrf(matrix.T, 1)
    pivots = factors.diagonal().tolist()
    sizes = list(map(abs, pivots))
    if min(sizes) < SMALL_PIVOT or max(sizes) > 1 / SMALL_PIVOT:
        return math.nan
    log_size = sum(map(math.log, sizes))
    negative, swapped = map(ne, pivots, sizes), map(ne, swaps.tolist(), range(len(x)))
    sign_changes = x.count(0) + sum(negative) + sum(swapped)
    if log_size <= LIKELY_LOG:
        b, c = probes(len(x))
        if not abs(b.dot(dgetrs(factors, swaps, c)[0])) < LARGE_INVERSE:
            return math.nan
    return math.nan if sign_changes % 2 else log_size


@np.errstate(all="ignore")
def sample(parameter: Parameter, uniforms: Floats) -> Codes:
    """One state for each row of uniform numbers. A row in doubt has a MISSING entry."""
    codes = np.full(uniforms.shape, MISSING, np.int8)
    for x, u in zip(codes, uniforms, strict=True):
        S = parameter.balanced
        for start in range(0, parameter.p, PANEL):
            panel = slice(start, start + PANEL)
            corner = S[:PANEL, :PANEL]
            x[panel] = reference.draw(corner[:, :, None].copy(), u[None, panel])[0]
            if MISSING in x[panel]:
                break
            solved = np.linalg.solve(corner - np.diag(1 - x[panel]), S[:PANEL, PANEL:])
            S = S[PANEL:, PANEL:] - S[PANEL:, :PANEL] @ solved
    return codes
