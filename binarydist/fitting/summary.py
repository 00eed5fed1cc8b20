"""A fit in words and figures, with a plain warning when the model misses the data."""

import math
import textwrap
from typing import Any, Protocol

import numpy as np

from binarydist.fitting.bernoulli import fit_bernoulli
from binarydist.fitting.candidate import independent
from binarydist.fitting.sample import Sample
from binarydist.numeric.display import aligned, printable
from binarydist.numeric.mixture import Mixture

_PAIRS_SHOWN = 10
_RIVALS = (2, 4, 8)
_WIDE_GAP = 0.1  # between two correlations
_MANY_ERRORS = 5


class Outcome(Protocol):
    """What the summary reads of a fit."""

    distribution: Any
    log_likelihood: float
    converged: bool
    interrupted: bool
    method: str
    parameters: int
    held_out: dict[int, float]


def parameter_count(p: int, components: int, each: int) -> int:
    """The free parameters of a mixture, which cannot exceed those of the whole table."""
    return min(components * (each + 1), 2**p) - 1


def report(result: Outcome, sample: Sample) -> str:
    """The text of `FitResult.summary`."""
    model, names = result.distribution, [printable(name) for name in sample.variables.names]
    K = len(model.components) if isinstance(model, Mixture) else 1
    kind = "One component" if K == 1 else f"A mixture of {K} components"
    alone = independent(sample).score * sample.n
    sections = [
        f"{kind}, fitted to {sample.n:,.10g} row{'s' * (sample.n != 1)} of {sample.p} "
        f"variable{'s' * (sample.p != 1)} by the method {result.method!r}.\n{_ending(result, K)}",
        aligned(
            [
                ["", "log-likelihood", "parameters", "AIC", "BIC"],
                _criteria("this model", result.log_likelihood, result.parameters, sample.n),
                _criteria("independent", alone, sample.p, sample.n),
            ]
        ),
    ]
    if result.held_out:
        scores = [[str(size), f"{score:.4f}"] for size, score in result.held_out.items()]
        sections.append(aligned([["components", "held-out mean log-likelihood"], *scores]))
    means = zip(names, sample.mean, model.mean(), strict=True)
    lines = [[name, f"{seen:.4f}", f"{fitted:.4f}"] for name, seen, fitted in means]
    sections.append(aligned([["mean", "observed", "fitted"], *lines]))

    (observed, errors), fitted = sample.corr(), model.corr()
    gaps = np.abs(observed - fitted)
    pairs = sorted(zip(*np.nonzero(np.triu(gaps >= 0, 1)), strict=True), key=lambda ij: -gaps[ij])
    if pairs:
        shown = sorted(pairs) if len(pairs) <= _PAIRS_SHOWN else pairs[:_PAIRS_SHOWN]
        title = "correlation" if len(shown) == len(pairs) else f"correlation, {len(shown)} worst"
        lines = [
            [f"{names[i]}, {names[j]}", f"{observed[i, j]:z.3f}", f"{fitted[i, j]:z.3f}"]
            for i, j in shown
        ]
        sections.append(aligned([[title, "observed", "fitted"], *lines]))
    missed = sum(gaps[pair] > max(_WIDE_GAP, _MANY_ERRORS * errors[pair]) for pair in pairs)
    sections += [textwrap.fill(note, 80) for note in _notes(result, sample, K, missed)]
    return "\n\n".join(sections)


def _ending(result: Outcome, K: int) -> str:
    if result.interrupted:
        return "NOT CONVERGED: the search was interrupted, and this is its best model so far."
    if not result.converged:
        return "NOT CONVERGED: the search was still gaining when it reached max_iterations."
    if K > 1 and result.held_out:
        return "Stopped when the held-out likelihood no longer rose."
    return "Converged. This is the highest local maximum found."


def _notes(result: Outcome, sample: Sample, K: int, missed: int) -> list[str]:
    evidence = [f"{missed} of the correlations are off by more than {_WIDE_GAP}"] if missed else []
    if not np.isnan(sample.rows).any():
        ceiling, cells = float(sample.counts @ np.log(sample.shares)), 2.0**sample.p
        # Twice the gap is about χ² if the model is true; sparse cells add up to a fifth.
        by_chance = 1.2 * cells + _MANY_ERRORS * math.sqrt(2 * cells)
        if 2 * (ceiling - result.log_likelihood) > by_chance:
            evidence.append(
                f"the rows' own frequencies, at a log-likelihood of {ceiling:.2f}, are further "
                "off than chance explains"
            )
    if K == 1 and (rival := _better_rival(result, sample)):
        evidence.append(
            f"a mere mixture of {rival[0]} sets of independent variables reaches a "
            f"log-likelihood of {rival[1]:.2f}"
        )
    notes = []
    if evidence:
        if K > 1:
            verdict, advice = "This mixture misses some of", "Try more components."
        else:
            verdict, advice = "One component cannot hold", 'Fit a mixture: components="auto".'
        if not result.converged and K == 1:
            verdict = "This unfinished fit does not hold"
        notes.append(f"{verdict} this data's dependence: {'; '.join(evidence)}. {advice}")
    if K == 1 and result.parameters > sample.n / 2:
        notes.append(
            f"With {result.parameters} parameters for {sample.n:,.10g} rows, expect the model to "
            "do much worse on new rows than on these."
        )
    return notes


def _better_rival(result: Outcome, sample: Sample) -> tuple[int, float] | None:
    """A Bernoulli mixture whose likelihood is higher by more than BIC would ask, if any."""
    rng = np.random.default_rng(0)
    for K in _RIVALS:
        total = fit_bernoulli(sample, K, rng).score(sample) * sample.n
        extra = max(parameter_count(sample.p, K, sample.p) - result.parameters, 0)
        if total - result.log_likelihood > (extra / 2 + 1) * max(math.log(sample.n), 2):
            return K, total
    return None


def _criteria(label: str, total: float, parameters: int, n: float) -> list[str]:
    aic, bic = 2 * parameters - 2 * total, parameters * math.log(n) - 2 * total
    return [label, f"{total:z.2f}", str(parameters), f"{aic:.2f}", f"{bic:.2f}"]
