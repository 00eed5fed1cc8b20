"""`from_moments`: split the variables into groups, solve each, and say what falls short.

Groups of variables with no correlation between them have the greatest entropy when they are
independent, so each group is solved alone: by `small` if it has a table that can be
searched, and by `large` if not.
"""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from binarydist.errors import InputError, TooLargeError
from binarydist.fitting.moments import large
from binarydist.fitting.moments.arguments import checked_target
from binarydist.fitting.moments.feasibility import (
    check_spectrum,
    some_distribution_has,
    triple_beyond_sigma,
)
from binarydist.fitting.moments.small import LARGEST_P, TableSearch
from binarydist.fitting.moments.target import TOLERANCE, Target
from binarydist.numeric.distribution import GrassmannBinary, trusted
from binarydist.numeric.inputs.arguments import checked_count, checked_rng
from binarydist.numeric.inputs.parameter import Floats, strong_components

LARGEST_GROUP = 1000

_OFFER = "nearest=True gives the nearest model that can be found"


class MomentsWarning(UserWarning):
    """The model is valid, but its entropy is not maximised, or its correlations are only near."""


def from_moments(
    mean: Any,
    corr: Any = None,
    cov: Any = None,
    rng: Any = None,
    *,
    odds_ratio: Any = None,
    names: Iterable[str] | None = None,
    nearest: bool = False,
    starts: int | None = None,
) -> GrassmannBinary:
    """The distribution of greatest entropy that has these means, and this dependence in pairs.

    One of `corr`, `cov` and `odds_ratio` is a matrix, or one number for every pair. The search is
    from several `starts`, drawn with `rng`. If no model is found, `nearest=True` gives up the
    correlations, as little as it can, and not the means.

    >>> from_moments([0.5, 0.5], corr=0.5).table()
    array([0.375, 0.125, 0.125, 0.375])
    """
    target = checked_target(
        mean, corr, cov, names, within_bounds=not nearest, odds_ratio=odds_ratio
    )
    generator = checked_rng(rng)
    starts = None if starts is None else checked_count(starts, "starts", least=1)
    groups = [group for group in strong_components(target.rho) if len(group) > 1]
    largest = max(map(len, groups), default=0)
    if largest > LARGEST_GROUP:
        raise TooLargeError(f"{largest} correlated variables are past the limit of {LARGEST_GROUP}")
    if not nearest:
        for group in groups:
            _refuse_the_impossible(target.select(group), generator)
    R = np.zeros(target.rho.shape)
    for group in groups:
        R[np.ix_(group, group)] = _solve(target.select(group), generator, starts, nearest)
    if np.abs(target.miss(R)).max(initial=0) > TOLERANCE:
        message = f"no Σ was found with these moments; in the nearest, {_worst_miss(target, R)}"
        warnings.warn(message, MomentsWarning, stacklevel=2)
    elif largest > LARGEST_P:
        message = (
            f"the model has these moments, but its entropy is not maximised: {largest} variables "
            f"are correlated, and the limit for that is {LARGEST_P}"
        )
        warnings.warn(message, MomentsWarning, stacklevel=2)
    return trusted(target.sigma(R), target.variables.names)


def _refuse_the_impossible(target: Target, rng: np.random.Generator) -> None:
    check_spectrum(target)
    if (triple := triple_beyond_sigma(target)) is not None:
        raise InputError(
            f"some binary distribution has the moments of {', '.join(triple.variables.names)}, "
            f"but no Σ does; in the nearest Σ for these three, "
            f"{_worst_miss(triple, TableSearch(triple, rng).nearest())}; {_OFFER}"
        )


def _solve(target: Target, rng: np.random.Generator, starts: int | None, nearest: bool) -> Floats:
    """R for one group of correlated variables."""
    if target.p > LARGEST_P:
        if (R := large.any_valid(target, rng)) is not None:
            return R
        if nearest:
            return large.weakened(target, rng)
        raise InputError(
            "no Σ that can be proved valid was found with these moments, though one may exist: "
            f"the search is narrow past {LARGEST_P} correlated variables; {_OFFER}"
        )
    search = TableSearch(target, rng, starts)
    if (R := search.greatest_entropy()) is not None:
        return R
    exists = None if nearest else some_distribution_has(target)
    if exists is False:
        raise InputError(
            "no binary distribution has these moments, though every three of the variables "
            f"could have theirs; {_OFFER}"
        )
    near = search.nearest()
    if (R := search.polished(near)) is not None:  # it may have come by another road to a solution
        return R
    if nearest:
        return near
    raise InputError(
        f"{'some binary distribution has these moments, but ' if exists else ''}the search found "
        f"no Σ with {'them' if exists else 'these moments'}; in the nearest, "
        f"{_worst_miss(target, near)}; {_OFFER}, and more starts search harder"
    )


def _worst_miss(target: Target, R: Floats) -> str:
    miss = target.miss(R)
    i, j = np.unravel_index(np.abs(miss).argmax(), miss.shape)
    digits = max(3, 1 - int(np.log10(abs(miss[i, j]) + 1e-12)))
    return (
        f"the correlation that differs most, that of {target.pair(int(i), int(j))}, is "
        f"{target.rho[i, j] + miss[i, j]:.{digits}f} in place of {target.rho[i, j]:.{digits}f}"
    )
