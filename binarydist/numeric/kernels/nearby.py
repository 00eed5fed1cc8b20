"""Rows that lie near a typical one, at a cost that depends only on how they differ from it.

Recode the variables so that this centre is all zeros, and let L = (I − Σ)⁻¹Σ in that coding. Then

    p(x) = det(I − Σ) · det L_SS,    S = the entries in which x differs from the centre,

and summing over a missing entry puts it in S and adds 1 to its diagonal. L is scaled by the
rounding that it inherits from Σ, so that a small inverse of L_SS shows that a row kept its digits.
Any other row gets NaN, and is left to the paths that work on Σ itself.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetri, dgetrs

from binarydist.numeric.inputs.parameter import EPS, Floats, Parameter, product_magnitude
from binarydist.numeric.inputs.rows import MISSING, Codes, Differences, unequal_entries
from binarydist.numeric.kernels.reference import SMALL_PIVOT
from binarydist.numeric.kernels.threads import spans

FEWEST_FOR_A_MAJORITY = 32  # fewer rows are measured from all zeros, which a later call can reuse
_CENTRES_KEPT = 2
_ENTRIES_AT_ONCE = 2**17

scan = unequal_entries


@dataclass(frozen=True, eq=False)
class Odds:
    """L about one centre."""

    centre: Codes
    log_centre: float  # log p(centre)
    pairs: Floats  # L_ij beside L_ji, since reading a minor is bound by its cache misses
    # L_ij is good to EPS / (scale_i scale_j). A row for observed entries, and one for missing ones.
    scales: Floats


_known: WeakKeyDictionary[Parameter, dict[bytes, Odds | None]] = WeakKeyDictionary()


def choose(parameter: Parameter, glimpse: Codes) -> Odds | None:
    """The odds about a centre that serves most of these rows, if there is one."""
    majority = np.zeros(parameter.p, np.int8)
    if len(glimpse) >= FEWEST_FOR_A_MAJORITY:
        majority[(glimpse == 1).sum(axis=0) > (glimpse == 0).sum(axis=0)] = 1
    centres = [majority]
    if len(glimpse) >= FEWEST_FOR_A_MAJORITY:  # the majority may be impossible, as an empty basket
        row = glimpse[np.argmin((glimpse != majority).sum(axis=1))]
        centres.append(np.where(row == MISSING, majority, row))
    for centre in centres:
        is_near = 4 * np.count_nonzero(glimpse != centre, axis=1) <= parameter.p
        if is_near.mean() >= 0.5 and (odds := _remembered(parameter, centre)):
            trial = Differences.between(glimpse[is_near][:8], centre)
            if np.isfinite(logpmf(odds, trial, np.arange(trial.n))).mean() >= 0.5:
                return odds
    return None


def _remembered(parameter: Parameter, centre: Codes) -> Odds | None:
    known, key = _known.get(parameter, {}), centre.tobytes()
    if key not in known:
        known = dict([*known.items(), (key, odds_about(parameter, centre))][-_CENTRES_KEPT:])
        _known[parameter] = known
    return known[key]


@np.errstate(all="ignore")
def odds_about(parameter: Parameter, centre: Codes) -> Odds | None:
    """None if the centre is impossible, or too nearly so."""
    k, mu = np.arange(parameter.p), parameter.balanced.diagonal()
    sigma = parameter.balanced * (1 - 2 * centre)
    A, magnitude = -sigma, parameter.balanced_magnitude.copy()
    sigma[k, k], A[k, k] = np.where(centre, [1 - mu, mu], [mu, 1 - mu])
    magnitude[k, k] = parameter.mean_magnitudes[1 - centre, k]

    factors, swaps, singular = dgetrf(A)
    pivots = factors.diagonal()
    if singular or (np.count_nonzero(pivots < 0) + np.count_nonzero(swaps != k)) % 2:
        return None
    inverse, L = dgetri(factors, swaps, 64 * len(A))[0], dgetrs(factors, swaps, sigma)[0]
    if not np.linalg.norm(inverse.T * magnitude) < 1 / SMALL_PIVOT:
        return None
    # δL = A⁻¹ δΣ A⁻¹, and the residual shows what the solver lost.
    errors = np.hypot(product_magnitude(magnitude, inverse), (sigma - A @ L) / EPS)
    noise = np.maximum(product_magnitude(inverse, errors), np.abs(L))
    roots = np.sqrt(noise.diagonal())
    excess = np.fmax.reduce(np.maximum(noise, noise.T) / roots / roots[:, None], axis=1)
    sizes = np.nan_to_num(noise.diagonal() * excess)
    scales = 1 / np.sqrt([sizes, sizes + 1])
    return Odds(
        centre,
        float(np.log(np.abs(pivots)).sum()),
        np.ascontiguousarray(np.dstack([L, L.T])),
        scales,
    )


@np.errstate(all="ignore")
def logpmf(odds: Odds, differences: Differences, rows: np.ndarray) -> Floats:
    """log p(x) for these of the rows, or NaN where in doubt."""
    result, sizes = np.full(len(rows), np.nan), differences.sizes[rows]
    for size in np.unique(sizes).tolist():
        alike, diagonal = np.flatnonzero(sizes == size), np.arange(size)
        for start, stop in spans(len(alike), _ENTRIES_AT_ONCE // (size**2 + 1)):
            some = alike[start:stop]
            entries = differences.starts[rows[some], None] + diagonal
            S, missing = differences.columns[entries], differences.missing[entries]
            scales = odds.scales[missing.astype(np.intp), S]
            matrices = odds.pairs[S[:, :, None], S[:, None, :], 0]
            matrices[:, diagonal, diagonal] += missing
            matrices = matrices * scales[:, :, None] * scales[:, None, :]
            signs, logs = np.linalg.slogdet(matrices)
            sure = (signs > 0) & np.isfinite(logs)
            inverses = np.abs(np.linalg.inv(matrices[sure]))
            sure[sure] = inverses.max(axis=(1, 2), initial=0) < 1 / SMALL_PIVOT
            result[some[sure]] = (logs - 2 * np.log(scales).sum(axis=1))[sure]
    return result + odds.log_centre
