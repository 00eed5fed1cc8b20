"""The simulations behind the three figures of T. Arai, Phys. Rev. E 103, 062104 (2021).

A trial draws a sample of each size, takes its statistics and fits it. The search starts at random
and never sees the true Σ, so it can miss the maximum: some trials search again, to tell how often.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import orth

from binarydist.errors import TooLargeError
from binarydist.fitting.estimate import fit
from binarydist.fitting.moments import from_moments
from binarydist.fitting.parallel import checked_jobs, run_tasks
from binarydist.fitting.sample import every_state
from binarydist.numeric.distribution import GrassmannBinary, trusted
from binarydist.numeric.inputs.arguments import checked_count, checked_rng
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.queries.gradient import Definition
from binarydist.paper import PAPER_CORRELATIONS, PAPER_MEANS, PAPER_SIGMA

SIZES = (2000, 600, 200)  # the rows of figures 1 and 2
ENTRY_SIZES = (20_000, 2000, 200)  # and of figure 3
STATE = (0, 1, 0, 0, 1)
STATISTICS = ("mean x3", "cov x3,x5", "cov x3,x4", "P(0,1,0,0,1)")
ENTRIES = ((1, 2), (2, 1), (2, 3), (4, 3))  # of Σ, from 0

_MOST_TRIALS = 100_000
_STARTS = 12
_AUDIT_STARTS = 96
_AUDIT_EVERY = 20  # trials
_MISS = 0.01  # in the total log-likelihood
_IMPOSSIBLE = 1e-6  # a fitted probability that only the search's barrier keeps from 0
_NORMAL_IQR = 1.349  # standard deviations


class Outcome(NamedTuple):
    """What one sample gave or, with a first axis for the trials, what all of one size gave."""

    statistics: Floats  # x̄₃, s₃₅, s₃₄ and q(STATE)
    estimates: Floats  # μ₃, σ₃₅, σ₃₄ and π(STATE)
    transposes: Floats  # the fitted Σ and Σᵀ in the paper's gauge, the nearer to the truth first
    converged: Floats
    shortfall: Floats  # how much higher a longer search got; NaN if there was none


@dataclass(frozen=True, eq=False)
class Panel:
    """One quantity over all the trials at one sample size, with what theory says of it."""

    N: int
    name: str
    values: Floats
    true: float
    deviation: float


@dataclass(frozen=True, eq=False)
class Study:
    """The true model, and the outcomes at each sample size."""

    truth: GrassmannBinary
    outcomes: dict[int, Outcome]

    def statistics(self, N: int) -> list[Panel]:
        """A row of figure 1. The theory is exact."""
        values = self.outcomes[N].statistics
        return self._panels(N, values, statistic_variances(self.truth, N))

    def estimates(self, N: int) -> list[Panel]:
        """A row of figure 2. The theory holds as N grows."""
        return self._panels(N, self.outcomes[N].estimates, estimate_variances(self.truth, N))

    def entry(self, N: int, i: int, j: int) -> tuple[Floats, Floats]:
        """A panel of figure 3: the two true values of Σ_ij, and its two estimates in each trial."""
        return transposes(self.truth, self.truth)[:, i, j], self.outcomes[N].transposes[:, :, i, j]

    def __str__(self) -> str:
        return "\n\n".join(
            [
                _moment_table("1. Statistics", (p for N in SIZES for p in self.statistics(N))),
                _moment_table("2. Estimates", (p for N in SIZES for p in self.estimates(N))),
                _entry_table(self),
                _fit_table(self),
            ]
        )

    def _panels(self, N: int, values: Floats, variances: Floats) -> list[Panel]:
        columns = zip(STATISTICS, values.T, quantities(self.truth), np.sqrt(variances), strict=True)
        return [Panel(N, *column) for column in columns]


def run_study(*, trials: int = 1000, rng: Any = None, n_jobs: int | None = None) -> Study:
    """Simulate from the model of greatest entropy with the paper's moments.

    A seed gives the same trials whatever the workers, and more trials only add to them.
    """
    trials, rng, n_jobs = checked_trials(trials), checked_rng(rng), checked_jobs(n_jobs)
    found = from_moments(PAPER_MEANS, PAPER_CORRELATIONS, rng=0)
    # Σ and Σᵀ tie in that search, and rounding would choose: take the one that the paper prints.
    truth = trusted(_turned_like(found.sigma, np.array(PAPER_SIGMA, float)))
    sizes = sorted({*SIZES, *ENTRY_SIZES}, reverse=True)
    tasks = [
        partial(_trial, truth, sizes, audit=number % _AUDIT_EVERY == 0)
        for number in range(1, trials + 1)
    ]
    by_size = zip(*run_tasks(tasks, rng, n_jobs=n_jobs, description="trials"), strict=True)
    stacked = (Outcome(*map(np.array, zip(*outcomes, strict=True))) for outcomes in by_size)
    return Study(truth, dict(zip(sizes, stacked, strict=True)))


def checked_trials(trials: Any) -> int:
    """Enough trials for a standard deviation, and few enough to finish."""
    if checked_count(trials, "trials", least=2) > _MOST_TRIALS:
        raise TooLargeError(f"trials must be at most {_MOST_TRIALS}, not {trials}")
    return int(trials)


def _trial(
    truth: GrassmannBinary, sizes: list[int], rng: np.random.Generator, *, audit: bool
) -> list[Outcome]:
    return [observe(truth, truth.sample(N, rng), rng, audit=audit) for N in sizes]


def observe(truth: GrassmannBinary, X: Any, rng: np.random.Generator, *, audit: bool) -> Outcome:
    """Measure and fit one sample. The truth serves only to put the two transposes in order."""
    search = partial(fit, X, rng=rng, method="free")
    result = search(starts=_STARTS)
    model = result.distribution
    assert isinstance(model, GrassmannBinary)
    best = search(starts=_AUDIT_STARTS).log_likelihood if audit else np.nan
    return Outcome(
        sample_statistics(X),
        quantities(model),
        transposes(model, truth),
        np.array(result.converged),
        np.maximum(best - result.log_likelihood, 0),
    )


def sample_statistics(X: Any) -> Floats:
    """x̄₃, the unbiased s₃₅ and s₃₄, and the share of the rows that are STATE."""
    return _shown(X.mean(axis=0), np.cov(X.T), (X == STATE).all(axis=1).mean())


def quantities(model: GrassmannBinary) -> Floats:
    """μ₃, σ₃₅, σ₃₄ and π(STATE)."""
    return _shown(model.mean(), model.cov(), model.pmf(STATE))


def statistic_variances(model: GrassmannBinary, N: int) -> Floats:
    """The exact variances of `sample_statistics` over samples of N rows."""
    pi = model.pmf(STATE)
    return _shown(model.sample_mean_variance(N), model.sample_cov_variance(N), pi * (1 - pi) / N)


def estimate_variances(model: GrassmannBinary, N: int) -> Floats:
    """The variances that the Fisher information gives to the `quantities` of a fit to N rows.

    To first order a statistic is the mean of some g(x), and its estimate keeps only the part of g
    that lies in the span of the scores.
    """
    x, root = every_state(model.p), np.sqrt(model.table())[:, None]
    scores = Definition(x).scores(model.sigma).reshape(len(x), -1)
    centred = (x - model.mean()).T
    g = _shown(centred, centred[:, None] * centred, (x == STATE).all(axis=1))
    return ((g @ (root * orth(root * scores, rcond=1e-9))) ** 2).sum(axis=1) / N


def transposes(model: GrassmannBinary, truth: GrassmannBinary) -> Floats:
    """Σ and Σᵀ with −1 in the first column; first the one whose cycles turn as the truth's do."""
    sigma = _turned_like(model.sigma, truth.sigma)
    return np.array([trusted(matrix).fix_gauge().sigma for matrix in (sigma, sigma.T)])


def _turned_like(sigma: Floats, other: Floats) -> Floats:
    return sigma.T if np.vdot(_circulation(sigma), _circulation(other)) < 0 else sigma


def _circulation(sigma: Floats) -> Floats:
    """Σ_ij Σ_jk Σ_ki less its reverse: D⁻¹ΣD leaves it alone, and transposing changes its sign."""
    cycles = np.einsum("ij,jk,ki->ijk", sigma, sigma, sigma)
    return cycles - cycles.T


def _shown(mean: Any, cov: Any, probability: Any) -> Floats:
    """The four columns of the paper's first two figures."""
    return np.array([mean[2], cov[2, 4], cov[2, 3], probability])


def _moment_table(title: str, panels: Iterable[Panel]) -> str:
    lines = [title, f"{'N':>6}  {'':13}{'true':>9}{'mean':>9}{'sd':>9}{'theory':>9}{'skew':>7}"]
    for panel in panels:
        mean, deviation = panel.values.mean(), panel.values.std(ddof=1)
        skew = np.mean((panel.values - mean) ** 3) / deviation**3 if deviation else np.nan
        numbers = "".join(f"{x:9.5f}" for x in (panel.true, mean, deviation, panel.deviation))
        lines.append(f"{panel.N:6}  {panel.name:13}{numbers}{skew:7.2f}")
    return "\n".join(lines)


def _entry_table(study: Study) -> str:
    lines = [
        "3. Entries of Sigma, from the nearer transpose",
        f"{'N':>6}  {'':13}{'true':>9}{'median':>9}{'spread':>9}{'sd':>9}{'far':>7}",
    ]
    for N in ENTRY_SIZES:
        for i, j in ENTRIES:
            true, values = (each[..., 0] for each in study.entry(N, i, j))
            low, median, high = np.quantile(values, [0.25, 0.5, 0.75])
            spread = (high - low) / _NORMAL_IQR
            far = np.mean(np.abs(values - median) > 3 * spread)
            numbers = "".join(f" {x:8.3f}" for x in (true, median, spread, values.std(ddof=1)))
            lines.append(f"{N:6}  {f'Sigma_{i + 1}{j + 1}':13}{numbers}{far:7.1%}")
    return "\n".join(lines)


def _fit_table(study: Study) -> str:
    lines = [
        f"The fits, from {_STARTS} starts; each {_AUDIT_EVERY}th is audited with {_AUDIT_STARTS}",
        f"{'N':>6}  converged  mean off   P = 0  audited  missed  worst",
    ]
    for N, outcome in study.outcomes.items():
        mean_off = np.abs(outcome.estimates - outcome.statistics)[:, 0].max()
        ruled_out = np.mean(outcome.estimates[:, 3] < _IMPOSSIBLE)
        gaps = outcome.shortfall[~np.isnan(outcome.shortfall)]
        fits = f"{outcome.converged.mean():11.1%}{mean_off:10.0e}{ruled_out:8.1%}"
        audit = f"{(gaps > _MISS).sum():8}{gaps.max():7.2f}" if len(gaps) else ""
        lines.append(f"{N:6}{fits}{len(gaps):9}{audit}")
    return "\n".join(lines)
