"""Which search a fit makes, as a value that can be run on all the rows or on a part of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from binarydist.fitting.candidate import Candidate, Refit, independent
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.fields import separate_regressions
from binarydist.fitting.search.mixtures import search_mixture
from binarydist.fitting.search.single import Settings, search_regression, search_single


@dataclass(frozen=True)
class Plan:
    """The user's choices, checked."""

    sizes: list[int] | None  # of a mixture; None lets them double
    settings: Settings
    pseudocount: float
    validation: float | Sample  # the fraction to hold out, or other rows
    average: int

    def run(
        self, sample: Sample, rng: np.random.Generator, found: list[Candidate]
    ) -> tuple[Candidate, dict[int, float]]:
        """The best model, and each size's held-out score. `found` gains what is met on the way."""
        if self.settings.method == "independent":
            smoothed = sample.with_pseudocount(self.pseudocount)
            if sample.design is not None:
                return separate_regressions(smoothed), {}
            return replace(independent(smoothed), converged=True), {}
        if sample.design is not None:
            return search_regression(sample, self.settings, rng, found), {}
        smoothed = sample.with_pseudocount(self.pseudocount)
        if self.sizes == [1]:
            return search_single(smoothed, self.settings, rng, found), {}
        train, held_out = self._divide(sample, rng)
        train = smoothed if train is sample else train.with_pseudocount(self.pseudocount)
        search = partial(search_mixture, smoothed, train, held_out, self.settings, rng, found)
        best, scores = search(self.sizes)
        others = [search([len(best.sigmas)])[0] for _ in range(self.average - 1)]
        return _pooled([best, *others]) if others else best, scores

    def brief(self, best: Candidate) -> "Plan":
        """A cheaper plan, for a model of the kind that this one has found."""
        size = max(len(best.sigmas) // self.average, 1)
        return replace(self, sizes=[size], settings=self.settings.brief(size))

    def _divide(self, sample: Sample, rng: np.random.Generator) -> tuple[Sample, Sample | None]:
        """The rows to train on, and those that stop a mixture and choose its size."""
        if isinstance(self.validation, Sample):
            return sample, self.validation
        return sample.split(self.validation, rng) if self.validation else (sample, None)


def _pooled(runs: Sequence[Candidate]) -> Candidate:
    """The mean of several distributions, as one mixture in order of weight."""
    sigmas = [sigma for run in runs for sigma in run.sigmas]
    weights = np.concatenate([run.weights for run in runs]) / len(runs)
    order = np.argsort(-weights, kind="stable")
    return Candidate(
        [sigmas[k] for k in order],
        float(np.mean([run.score for run in runs])),  # a lower bound
        runs[0].method,
        partial(_pooled_again, [run.refit for run in runs]),
        all(run.converged for run in runs),
        weights[order],
    )


def _pooled_again(refits: Sequence[Refit], sample: Sample) -> Candidate:
    return _pooled([refit(sample) for refit in refits])
