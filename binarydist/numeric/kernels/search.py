"""Searches among the 2ᵖ states where no table fits: for a negative one, and for the likeliest.

Given a state, the inverse of Σ − diag(1 − x) shows what flipping any one or two variables does to
its probability, and follows a flip by a rank-one update. A search only proposes: its finds are
confirmed by the pivoted path.
"""

from collections.abc import Iterator

import numpy as np

from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import MISSING, Codes

_MOST_FRONTIER_ENTRIES = 2**23


@np.errstate(all="ignore")
def worst_pair(sigma: Floats) -> Codes:
    """The event on one or two variables that has the least probability."""
    codes = np.full(len(sigma), MISSING, np.int8)
    chances = (1 - sigma.diagonal(), sigma.diagonal())
    a, i = divmod(int(np.argmin(chances)), len(sigma))
    codes[i] = a
    least, cov = chances[a][i], -sigma * sigma.T
    if least > -1e-9:
        for a, b in ((0, 0), (0, 1), (1, 1)):
            joint = np.outer(chances[a], chances[b]) + (cov if a == b else -cov)
            np.fill_diagonal(joint, np.inf)
            i, j = divmod(int(np.argmin(joint)), len(sigma))
            if joint[i, j] < least:
                least = joint[i, j]
                codes[:] = MISSING
                codes[[i, j]] = a, b
    return codes


def suspects(sigma: Floats, starts: int) -> Iterator[Codes]:
    """States that seem negative, met while walking towards ever less likely ones."""
    p = len(sigma)
    rng = np.random.default_rng(0)
    for start in range(starts):
        x = np.full(p, start, np.int8) if start < 2 else rng.integers(0, 2, p, np.int8)
        yield x.copy()
        yield _descend(sigma, x)


@np.errstate(all="ignore")
def completed(sigma: Floats, codes: Codes) -> tuple[Codes, float]:
    """The state that gives each missing variable its likelier value in turn, and its log |p|.

    Each such value has a conditional probability of ½ or more, so the event's sign is kept.
    """
    seen, rest = codes != MISSING, np.flatnonzero(codes == MISSING)
    observed = sigma[np.ix_(seen, seen)] - np.diag(1 - codes[seen])
    S = sigma[np.ix_(rest, rest)] - sigma[rest][:, seen] @ np.linalg.solve(
        observed, sigma[seen][:, rest]
    )
    x = codes.copy()
    for k, index in enumerate(rest):  # Crout's order: each step is two matrix-vector products
        S[k, k:] -= S[k, :k] @ S[:k, k:]
        x[index] = S[k, k] > 0.5
        S[k + 1 :, k] = (S[k + 1 :, k] - S[k + 1 :, :k] @ S[:k, k]) / (S[k, k] - (1 - x[index]))
    pivots = S.diagonal() - (1 - x[rest])
    return x, float(np.linalg.slogdet(observed)[1] + np.log(np.abs(pivots)).sum())


@np.errstate(all="ignore")
def local_mode(sigma: Floats) -> Codes:
    """A state that no flip of one or two variables makes likelier."""
    x, _ = completed(sigma, np.full(len(sigma), MISSING, np.int8))
    inverse = _inverse(sigma, x)
    while True:
        ratios = _pair_ratios(inverse, x)
        i, j = np.unravel_index(np.argmax(ratios), ratios.shape)
        if not ratios[i, j] > 1 + 1e-9:
            return x
        _flip(inverse, x, sorted({int(i), int(j)}))


@np.errstate(all="ignore")
def exact_mode(sigma: Floats) -> Codes | None:
    """The likeliest state by branch and bound, or None if too many prefixes stay in the race."""
    best = local_mode(sigma)
    to_beat = np.linalg.slogdet(sigma - np.diag(1 - best))[1] + 1e-10
    S, logs, prefixes = sigma[None], np.zeros(1), np.zeros((1, 0), np.int8)
    for remaining in range(len(sigma) - 1, -1, -1):
        chances = np.stack([1 - S[:, 0, 0], S[:, 0, 0]], axis=1)
        parent, x = np.nonzero(logs[:, None] + np.log(chances) > to_beat)
        if not len(parent):
            return best
        if len(parent) * (remaining**2 + len(sigma)) > _MOST_FRONTIER_ENTRIES:
            return None
        S, logs = S[parent], logs[parent] + np.log(chances[parent, x])
        S = S[:, 1:, 1:] - S[:, 1:, :1] / (S[:, :1, :1] - (1 - x)[:, None, None]) * S[:, :1, 1:]
        prefixes = np.column_stack([prefixes[parent], x.astype(np.int8)])
    return prefixes[np.argmax(logs)]


@np.errstate(all="ignore")
def _descend(sigma: Floats, x: Codes) -> Codes:
    try:
        inverse = _inverse(sigma, x)
    except np.linalg.LinAlgError:
        return x
    for _ in range(2 * len(x)):
        ratios = _single_ratios(inverse, x)
        # A flip to an impossible state would end the walk without a find.
        ratios[np.abs(ratios) < 1e-9] = np.inf
        flips = [int(np.argmin(ratios))]
        ratio = ratios[flips[0]]
        if not ratio < 1:
            ratios = _pair_ratios(inverse, x)
            ratios[np.abs(ratios) < 1e-9] = np.inf
            flips = sorted(set(divmod(int(np.argmin(ratios)), len(x))))
            ratio = ratios.min()
        if not ratio < 1:
            break
        _flip(inverse, x, flips)
        if ratio < 0:
            break
    return x


def _inverse(sigma: Floats, x: Codes) -> Floats:
    return np.asarray(np.linalg.inv(sigma - np.diag(1 - x)), float)


def _single_ratios(inverse: Floats, x: Codes) -> Floats:
    """p(x with i flipped) / p(x)."""
    return (2 * x - 1) * inverse.diagonal() - 1


def _pair_ratios(inverse: Floats, x: Codes) -> Floats:
    """p(x with i and j flipped) / p(x), with the single flips on the diagonal."""
    singles, signed = _single_ratios(inverse, x), inverse * (2 * x - 1)
    ratios = np.outer(singles, singles) - signed * signed.T
    np.fill_diagonal(ratios, singles)
    return ratios


def _flip(inverse: Floats, x: Codes, flips: list[int]) -> None:
    core = np.diag(1.0 - 2 * x[flips]) + inverse[np.ix_(flips, flips)]
    inverse -= np.dot(inverse[:, flips], np.linalg.pinv(core) @ inverse[flips])
    x[flips] ^= 1
