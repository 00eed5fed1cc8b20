"""What `fit` returns: the model, how well it fits, and how sure its moments are."""

import math
from numbers import Real
from typing import Any

from binarydist.errors import InputError
from binarydist.fitting import summary, uncertainty
from binarydist.fitting.candidate import Candidate
from binarydist.fitting.cautions import ruled_out_state
from binarydist.fitting.intervals.undetermined import notes
from binarydist.fitting.sample import Sample
from binarydist.numeric.inputs.arguments import checked_count


class FitResult:
    """A fitted model.

    distribution: a GrassmannBinary; a Mixture of several components; a Regression on covariates.
    log_likelihood: the total over the data, without pseudocounts or prior.
    converged: whether the winning search met its stopping rule. A higher maximum may exist.
    interrupted: whether Ctrl-C ended the search.
    method: the method that won.
    n: the number, or total weight, of the rows that have an observed entry.
    parameters: how many are free, net of the gauge.
    held_out: the mean log-likelihood of the held-out rows, for each number of components tried.
    prior: the prior's rows, as given or as chosen. It is 0 if there is none.
    cautions: what `fit` warned of.
    """

    # The first release's pickles lack these.
    prior: float = 0.0
    cautions: tuple[str, ...] = ()

    def __init__(
        self,
        best: Candidate,
        sample: Sample,
        pseudocount: float,
        held_out: dict[int, float],
        *,
        interrupted: bool,
        prior: float = 0.0,
    ) -> None:
        self._best, self._sample, self._pseudocount = best, sample, pseudocount
        self.distribution: Any = best.distribution(sample.variables.names)
        self.log_likelihood = float(sample.counts @ best.logpmf(sample))
        self.converged = best.converged and not interrupted
        self.interrupted = interrupted
        self.method = best.method
        self.n = sample.n
        # Σ has p² entries, and D⁻¹ΣD with a diagonal D leaves p − 1 of them free to choose.
        each = sample.p if best.method == "independent" else sample.p**2 - sample.p + 1
        self.parameters = summary.parameter_count(sample.p, len(best.sigmas), each)
        self.held_out = held_out
        self.prior = prior
        self.cautions = () if prior or interrupted else tuple(ruled_out_state(best, sample))

    def __repr__(self) -> str:
        return (
            f"<FitResult: log_likelihood={self.log_likelihood:.2f}, converged={self.converged}, "
            f"p={self._sample.p}, components={len(self._best.sigmas)}>"
        )

    @property
    def aic(self) -> float:
        """Akaike's information criterion. Lower is better."""
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """The Bayesian information criterion. Lower is better."""
        return self.parameters * math.log(self.n) - 2 * self.log_likelihood

    @property
    def undetermined(self) -> tuple[str, ...]:
        """The summary's sentences on what the data leave open, and the events they never show."""
        sample = self._sample if self._sample.design is None else self._sample.without_covariates()
        return tuple(notes(self._best.distribution(sample.variables.names), sample))

    def summary(self) -> str:
        """The fit as text: likelihoods, observed beside fitted moments, and any misfit."""
        return summary.report(self, self._sample)

    def intervals(
        self,
        method: str = "fisher",
        *,
        level: float = 0.95,
        resamples: int = 200,
        rng: Any = None,
        n_jobs: int | None = None,
    ) -> Any:
        """Standard errors and confidence intervals of the means and the covariances.

        "fisher" uses the model's information, and "bootstrap" refits it to resampled rows. Both
        are widened to what the counts alone allow. With covariates, the intervals are instead of
        the `coefficients` and the `odds_ratios`.
        """
        if not isinstance(level, Real) or not 0 < float(level) < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}")
        if method == "fisher":
            return self._by_fisher(level, rng)
        if method != "bootstrap":
            raise InputError(f"unknown method {method!r}: the methods are fisher, bootstrap")
        resamples = checked_count(resamples, "resamples", least=2)
        return self._by_bootstrap(level, resamples, rng, n_jobs)

    def _by_fisher(self, level: float, rng: Any) -> Any:
        return uncertainty.by_fisher(self.distribution, self._sample, level, rng)

    def _by_bootstrap(self, level: float, resamples: int, rng: Any, n_jobs: int | None) -> Any:
        return uncertainty.by_bootstrap(
            self._best, self._sample, self._pseudocount, level, resamples, rng, n_jobs
        )
