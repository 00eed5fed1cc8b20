"""A fit in words and figures, with a plain warning when the model misses the data."""

import math
import textwrap
from typing import Any, Protocol

import numpy as np

from binarydist.fitting.candidate import independent
from binarydist.fitting.sample import Sample
from binarydist.fitting.search.bernoulli import fit_bernoulli
from binarydist.numeric.display import aligned, printable
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.mixture import Mixture

_PAIRS_SHOWN = 10
_RIVALS = (2, 4, 8)
_WIDE_GAP = 0.1  # between two correlations
_MANY_ERRORS = 5
_LIGHT_PRIOR = 0.05  # of the rows: a heavier one moves correlations by a tenth


class Outcome(Protocol):
    """What the summary reads of a fit."""

    distribution: Any
    log_likelihood: float
    converged: bool
    interrupted: bool
    method: str
    parameters: int
    held_out: dict[int, float]
    prior: float
    cautions: tuple[str, ...]

    @property
    def undetermined(self) -> tuple[str, ...]: ...


def parameter_count(p: int, components: int, each: int) -> int:
    """The free parameters of a mixture, which cannot exceed those of the whole table."""
    return min(components * (each + 1), 2**p) - 1


def report(result: Outcome, sample: Sample) -> str:
    """The text of `FitResult.summary`."""
    model, names = result.distribution, [printable(name) for name in sample.variables.names]
    K = len(model.components) if isinstance(model, Mixture) else 1
    kind = "One component" if K == 1 else f"A mixture of {K} components"
    rival = "independent", independent(sample).score * sample.n, sample.p
    sections = [opening(result, sample, kind), likelihoods(result, sample, rival)]
    if result.held_out:
        scores = [[str(size), f"{score:.4f}"] for size, score in result.held_out.items()]
        sections.append(aligned([["components", "held-out mean log-likelihood"], *scores]))
    sections.append(means(sample, model.mean()))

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
    notes = _notes(result, sample, K, missed)
    return "\n\n".join(sections + paragraphs(notes, result))


def opening(result: Outcome, sample: Sample, kind: str) -> str:
    """What was fitted to what, and how the search ended."""
    lines = [
        f"{kind}, fitted to {_rows(sample.n)} of {sample.p} variable{'s' * (sample.p != 1)} by "
        f"the method {result.method!r}.",
        _ending(result),
    ]
    if result.prior:
        lines.append(f"Shrunk towards independent variables by a prior of {_rows(result.prior)}.")
    return "\n".join(lines)


def likelihoods(result: Outcome, sample: Sample, rival: tuple[str, float, int]) -> str:
    """A table of this model and a rival, which is a label, a total and a number of parameters."""
    lines = [["", "log-likelihood", "parameters", "AIC", "BIC"]]
    for label, total, count in [("this model", result.log_likelihood, result.parameters), rival]:
        aic, bic = 2 * count - 2 * total, count * math.log(sample.n) - 2 * total
        lines.append([label, f"{total:z.2f}", str(count), f"{aic:.2f}", f"{bic:.2f}"])
    return aligned(lines)


def means(sample: Sample, fitted: Floats) -> str:
    """A table of the observed means beside the fitted ones."""
    columns = zip(sample.variables.names, sample.mean, fitted, strict=True)
    lines = [[printable(name), f"{seen:.4f}", f"{mean:.4f}"] for name, seen, mean in columns]
    return aligned([["mean", "observed", "fitted"], *lines])


def paragraphs(notes: list[str], result: Outcome) -> list[str]:
    """What the data leave open, these notes, and then the fit's warnings."""
    cautions = [f"{text[0].upper()}{text[1:]}." for text in result.cautions]
    texts = [*result.undetermined, *notes, *cautions]
    return [textwrap.fill(text, 80, break_on_hyphens=False) for text in texts]


def _rows(count: float) -> str:
    return f"{count:,.10g} row{'s' * (count != 1)}"


def _ending(result: Outcome) -> str:
    if result.interrupted:
        return "NOT CONVERGED: the search was interrupted, and this is its best model so far."
    if not result.converged:
        return "NOT CONVERGED: the search was still gaining when it reached max_iterations."
    if isinstance(result.distribution, Mixture) and result.held_out:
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
    if evidence and result.prior > _LIGHT_PRIOR * sample.n:
        notes.append(f"The prior holds the fit back from these rows: {'; '.join(evidence)}.")
    elif evidence and result.method != "independent":
        if K > 1:
            verdict, advice = "This mixture misses some of", "Try more components."
        else:
            verdict, advice = "One component cannot hold", 'Fit a mixture: components="auto".'
        if not result.converged and K == 1:
            verdict = "This unfinished fit does not hold"
        notes.append(f"{verdict} this data's dependence: {'; '.join(evidence)}. {advice}")
    if K == 1 and not result.prior and result.parameters > sample.n / 2:
        notes.append(
            f"With {result.parameters} parameters for {_rows(sample.n)}, expect the model to "
            'do much worse on new rows than on these, or fit with prior="auto".'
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
