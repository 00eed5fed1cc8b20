"""The means and covariances that the data leave open, however many rows there are."""

import numpy as np

from binarydist.fitting.intervals import fisher
from binarydist.fitting.intervals.gaps import Gaps
from binarydist.fitting.intervals.small_counts import mean_limits
from binarydist.fitting.sample import Sample
from binarydist.numeric.display import printable
from binarydist.numeric.distribution import GrassmannBinary
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.mixture import Mixture

Model = GrassmannBinary | Mixture
Errors = tuple[Floats, Floats] | None  # of the means and the covariances, from the information

_LARGEST_UNASKED_P = 20  # for which the information is computed just to look for what is open
_LISTED = 5
_WIDE = 0.05  # a mean that may be off by less is not worth a note


class Undetermined:
    """What the pattern of gaps leaves open, and what else the information does.

    means: whether each is open.
    mean_range: for an open mean, the least and the greatest value that fits the data as well.
    rows_behind: the number of rows that the ends of that range rest on.
    cov_slack: how far each covariance could move; 0 if it is determined.
    """

    def __init__(self, model: Model, sample: Sample, gaps: Gaps, errors: Errors) -> None:
        share, seen = sample.shares @ gaps.closed, gaps.together.diagonal()
        filled, other_gaps = np.nan_to_num(sample.rows), np.isnan(sample.rows) & ~gaps.closed
        some = other_gaps[:, share > 0].any(axis=1)
        filled[some] = model.conditional_mean(sample.rows[some])
        low = sample.shares @ (filled * ~gaps.closed)
        self.mean_range = np.clip([low, low + share], 0, 1)
        self.rows_behind = seen + share * sample.n

        is_gated, is_free = gaps.is_gated, np.zeros(sample.p, bool)
        is_apart = gaps.together == 0
        if errors is not None:
            is_free |= np.isinf(errors[0]) & is_gated & (share == 0)
            is_lost = np.isinf(errors[1]) & (is_gated | is_gated[:, None])
            is_apart |= is_lost & (share + share[:, None] == 0)
        # With no gate to say which rows are closed, each gap may hide either value.
        extremes = np.array([gaps.counts[1], sample.n - gaps.counts[0]]) / sample.n
        self.mean_range[:, is_free] = np.clip(extremes[:, is_free], 0, 1)
        self.rows_behind[is_free] = sample.n
        self.means = is_free | (share > 0)
        width = np.where(self.means, np.ptp(self.mean_range, axis=0), 0)
        self.cov_slack = np.where(
            is_apart & ~np.eye(sample.p, dtype=bool), 1, width + width[:, None]
        )


def errors_if_needed(model: Model, sample: Sample, gaps: Gaps) -> Errors:
    """The information's errors, if it is cheap and can show more than the pattern of gaps."""
    if isinstance(model, Mixture) or model.p > _LARGEST_UNASKED_P or not gaps.gates.any():
        return None
    return fisher.standard_errors(model, sample, gaps, np.random.default_rng(0))


def notes(model: Model, sample: Sample) -> list[str]:
    """For a summary: what the data leave open, and the events that they never show."""
    names = [printable(name) for name in sample.variables.names]
    if not np.isnan(sample.rows).any():
        return _never_seen(sample, names, np.zeros(sample.p, bool))
    gaps = Gaps(sample)
    errors = errors_if_needed(model, sample, gaps)
    unknown, seen, found = Undetermined(model, sample, gaps, errors), gaps.together.diagonal(), []
    if unknown.means.any():
        means = [
            _open_mean(j, unknown, gaps, names) for j in np.flatnonzero(unknown.means).tolist()
        ]
        found.append(
            f"The data leave open the mean of {_listed(means, '; of ')}. The fitted values there, "
            "and the correlations with them, are undetermined."
        )
    pairs = np.triu(~unknown.means & ~unknown.means[:, None] & (unknown.cov_slack > 0), 1)
    apart = np.triu(gaps.together == 0, 1)
    for chosen, reason in (
        (apart, "are never seen together"),
        (pairs & ~apart, "are never seen together in some kind of row"),
    ):
        if listed := [f"{names[i]} and {names[j]}" for i, j in np.argwhere(chosen)]:
            found.append(
                f"{_listed(listed, '; ')} {reason}, so the data leave their covariance open: "
                "the fitted one is undetermined."
            )
    reach = gaps.thin_reach(0.95).max(axis=0)
    is_weak = (reach > np.maximum(_WIDE, 2 / np.sqrt(seen))) & ~unknown.means
    if weak := [f"{names[j]} (by {reach[j]:.2g})" for j in np.flatnonzero(is_weak)]:
        found.append(
            f"The data barely determine the mean of {_listed(weak, ', ')}: it may be that far off, "
            "because it is seldom seen in some kind of row."
        )
    return found + _never_seen(sample, names, unknown.means)


def _open_mean(j: int, unknown: Undetermined, gaps: Gaps, names: list[str]) -> str:
    low, high = unknown.mean_range[:, j]
    events = [f"{names[i]} = {x}" for x, i in np.argwhere(gaps.closures[:, :, j])]
    where = f"when {_listed(events, ' or ')}" if events else "in some kind of row"
    return f"{names[j]} ({round(low, 3):g} to {round(high, 3):g}), which is never seen {where}"


def _never_seen(sample: Sample, names: list[str], is_open: np.ndarray) -> list[str]:
    counts = np.array([sample.counts @ (sample.rows == x) for x in (0, 1)])
    seen = counts.sum(axis=0)
    limits = mean_limits(np.zeros(sample.p), seen, 0.95)[1]
    events = [
        f"{names[j]} = {x} (up to {limits[j]:.2g})"
        for j, x in np.argwhere((counts == 0).T)
        if not is_open[j]
    ]
    if not events:
        return []
    return [f"Never seen, yet not ruled out at 95% confidence: {_listed(events, ', ')}."]


def _listed(items: list[str], separator: str) -> str:
    rest = f" (and {len(items) - _LISTED} more)" if len(items) > _LISTED else ""
    return separator.join(items[:_LISTED]) + rest
