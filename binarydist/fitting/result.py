"""What `fit` returns: the model, how well it fits, and how sure its moments are."""

import math
from numbers import Real
from typing import Any

from binarydist.errors import InputError
from binarydist.fitting import summary, uncertainty
from binarydist.fitting.candidate import Candidate
from binarydist.fitting.sample import Sample
from binarydist.numeric.inputs.arguments import checked_count


class FitResult:
    """A fitted model.

    distribution: a GrassmannBinary, or a Mixture if there are several components.
    log_likelihood: the total over the data, without pseudocounts or prior.
    converged: whether the winning search met its stopping rule. A higher maximum may exist.
    interrupted: whether Ctrl-C ended the search.
    method: the method that won.
    n: the number, or total weight, of the rows that have an observed entry.
    parameters: how many are free, net of the gauge.
    held_out: the mean log-likelihood of the held-out rows, for each number of components tried.
    """

    def __init__(
        self,
        best: Candidate,
        sample: Sample,
        pseudocount: float,
        held_out: dict[int, float],
        *,
        interrupted: bool,
    ) -> None:
        self._best, self._sample, self._pseudocount = best, sample, pseudocount
        self.distribution = best.distribution(sample.variables.names)
        self.log_likelihood = float(sample.counts @ self.distribution.logpmf(sample.rows))
        self.converged = best.converged and not interrupted
        self.interrupted = interrupted
        self.method = best.method
        self.n = sample.n
        # Σ has p² entries, and D⁻¹ΣD with a diagonal D leaves p − 1 of them free to choose.
        self.parameters = summary.parameter_count(
            sample.p, len(best.sigmas), sample.p**2 - sample.p + 1
        )
        self.held_out = held_out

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
    ) -> uncertainty.Intervals:
        """Standard errors and confidence intervals of the means and the covariances.

        "fisher" takes the model to be true. "bootstrap" refits it to resampled rows.
        """
        if not isinstance(level, Real) or not 0 < float(level) < 1:
            raise InputError(f"level must lie between 0 and 1, such as 0.95, not {level!r}")
        if method == "fisher":
            return uncertainty.by_fisher(self.distribution, self._sample, level, rng)
        if method != "bootstrap":
            raise InputError(f"unknown method {method!r}: the methods are fisher, bootstrap")
        resamples = checked_count(resamples, "resamples", least=2)
        return uncertainty.by_bootstrap(
            self._best, self._sample, self._pseudocount, level, resamples, rng, n_jobs
        )
