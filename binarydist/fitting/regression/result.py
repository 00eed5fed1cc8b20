"""What `fit` returns for covariates: a regression, with odds ratios and their errors."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtri

from binarydist.errors import TooLargeError
from binarydist.fitting.bootstrap import resampled, spread
from binarydist.fitting.candidate import Candidate
from binarydist.fitting.regression import summary
from binarydist.fitting.regression.design import Design
from binarydist.fitting.regression.information import coefficient_errors
from binarydist.fitting.regression.separation import unbounded_terms
from binarydist.fitting.result import FitResult
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.fields import separate_regressions
from binarydist.fitting.uncertainty import Interval
from binarydist.numeric.inputs.arguments import checked_rng
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.regression import Regression


@dataclass(frozen=True, eq=False)
class RegressionIntervals:
    """For the coefficients, as terms × variables."""

    coefficients: Interval

    @property
    @np.errstate(over="ignore", invalid="ignore")
    def odds_ratios(self) -> Interval:
        """Their exponentials: odds ratios given the other variables."""
        logs = self.coefficients
        estimate = np.exp(logs.estimate)
        return Interval(estimate, estimate * logs.standard_error, *np.exp([logs.low, logs.high]))


class RegressionResult(FitResult):
    """A FitResult whose distribution is a Regression, and whose intervals are of coefficients."""

    def __init__(
        self, best: Candidate, sample: Sample, design: Design, *, interrupted: bool, prior: float
    ) -> None:
        super().__init__(best, sample, 0.0, {}, interrupted=interrupted, prior=prior)
        coefficients = design.basis @ sample.coefficients(best.coefficients)
        self.distribution = Regression(self.distribution, coefficients, design.covariates)
        self.parameters += sample.p * sample.terms
        separate = separate_regressions(sample)
        self._design, self._separate_total = design, separate.score * sample.n
        self._unbounded = unbounded_terms(sample, design, separate)
        self.cautions = (
            *summary.collinear(design),
            *summary.separated(self._unbounded, design, sample, prior),
            *(() if self._unbounded else self.cautions),
        )

    def summary(self) -> str:
        """The fit as text: likelihoods, odds ratios with their errors, and what the data lack."""
        try:
            coefficients = self.intervals(rng=0).coefficients
        except TooLargeError:
            coefficients = None
        return summary.report(self, self._sample, self._design, self._separate_total, coefficients)

    def _by_fisher(self, level: float, rng: Any) -> RegressionIntervals:
        errors = coefficient_errors(self._best, self._sample, self._design.basis, checked_rng(rng))
        errors, estimate = self._marked(errors, np.inf), self.distribution.coefficients
        half = ndtri((1 + level) / 2) * errors
        return RegressionIntervals(Interval(estimate, errors, estimate - half, estimate + half))

    def _by_bootstrap(
        self, level: float, resamples: int, rng: Any, n_jobs: int | None
    ) -> RegressionIntervals:
        statistic = partial(_refitted_coefficients, self._best, self._design.basis)
        replicates = resampled(statistic, self._sample, resamples, rng, n_jobs)
        ends = zip(spread(replicates, level), (np.inf, -np.inf, np.inf), strict=True)
        marked = (self._marked(values, unbounded) for values, unbounded in ends)
        return RegressionIntervals(Interval(self.distribution.coefficients, *marked))

    def _marked(self, values: Floats, unbounded: float) -> Floats:
        """NaN for a term that was left out, and infinite for one that has no finite estimate."""
        values[list(self._design.dropped)] = np.nan
        if not self.prior:
            for variable, terms in self._unbounded.items():
                values[terms, variable] = unbounded
        return values


def _refitted_coefficients(best: Candidate, basis: Floats, sample: Sample) -> Floats:
    return basis @ sample.coefficients(best.refit(sample).coefficients)
