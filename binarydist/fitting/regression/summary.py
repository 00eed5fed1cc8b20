"""A fit with covariates in words and figures."""

from collections.abc import Iterable

import numpy as np

from binarydist.fitting.regression.design import Design, spreads
from binarydist.fitting.regression.information import LARGEST_FULL_P
from binarydist.fitting.sample import Sample
from binarydist.fitting.summary import Outcome, likelihoods, means, opening, paragraphs
from binarydist.fitting.uncertainty import Interval
from binarydist.numeric.display import aligned, printable
from binarydist.numeric.regression import Regression

_OPEN = 10  # a standard error of the log odds, between usual values of a term, that says nothing
_NAMED = 8  # items in a list, before the rest are counted


def report(
    result: Outcome,
    sample: Sample,
    design: Design,
    separate_total: float,
    coefficients: Interval | None,
) -> str:
    """The text of the summary. `coefficients` is None if they are too many for their errors."""
    model = result.distribution
    rival = "separate regressions", separate_total, sample.p * (1 + sample.terms)
    centred = Regression(model.base, model.coefficients)
    is_open = _is_open(coefficients, design, sample)
    notes = [_reading(design), *_about_errors(result, design, coefficients, is_open)]
    sections = [
        opening(result, sample, "A regression"),
        likelihoods(result, sample, rival),
        _odds_ratios(model, design, coefficients, is_open),
        means(sample, sample.shares @ centred.mean(design.terms)),
    ]
    return "\n\n".join(sections + paragraphs(notes, result))


def collinear(design: Design) -> list[str]:
    """A caution that names the terms left out, if any."""
    terms = design.covariates.terms
    causes = [
        f"{printable(terms[k])} is collinear with {_listed(terms[j] for j in earlier)}"
        if earlier
        else f"{printable(terms[k])} is constant"
        for k, earlier in design.dropped.items()
    ]
    if not causes:
        return []
    shown = "; ".join(causes[:_NAMED]) + "; …" * (len(causes) > _NAMED)
    return [f"some terms are left out, with coefficients of 0: {shown}"]


def separated(
    unbounded: dict[int, list[int]], design: Design, sample: Sample, prior: float
) -> list[str]:
    """A caution that names the separated variables, if any."""
    if not unbounded:
        return []
    terms, names = design.covariates.terms, sample.variables.names
    pairs = _listed(f"{names[i]} with {terms[k]}" for i, found in unbounded.items() for k in found)
    outcome = (
        f"only the prior bounds the odds ratios of {pairs}"
        if prior
        else f'there is no finite estimate for the odds ratios of {pairs}. Fit with prior="auto"'
    )
    variables = _listed(names[i] for i in unbounded)
    return [f"separation: in some rows the covariates predict {variables} perfectly, so {outcome}"]


def _is_open(coefficients: Interval | None, design: Design, sample: Sample) -> np.ndarray:
    """Terms × variables: whether the standard error is too large to mean anything."""
    if coefficients is None:
        return np.zeros((len(design.basis), sample.p), bool)
    low, high = design.terms.min(axis=0), design.terms.max(axis=0)
    has_two_values = ((design.terms == low) | (design.terms == high)).all(axis=0)
    usual = np.where(has_two_values, high - low, 2 * spreads(design.terms, sample.shares))
    return coefficients.standard_error * usual[:, None] > _OPEN


@np.errstate(over="ignore")
def _odds_ratios(
    model: Regression, design: Design, coefficients: Interval | None, is_open: np.ndarray
) -> str:
    lines = [["variable", "term", "odds ratio", "95% interval", "log", "standard error"]]
    for i, name in enumerate(model.names):
        for k in design.kept:
            value, interval, error = model.coefficients[k, i], "", ""
            if is_open[k, i]:
                interval = "undetermined"
            elif coefficients is not None:
                low, high = np.exp([coefficients.low[k, i], coefficients.high[k, i]])
                interval = f"{low:#.4g} to {high:#.4g}"
                error = f"{coefficients.standard_error[k, i]:#.3g}"
            labels = map(printable, (name, design.covariates.terms[k]))
            lines.append([*labels, f"{np.exp(value):#.4g}", interval, f"{value:z#.3g}", error])
    return aligned(lines, labels=2)


def _reading(design: Design) -> str:
    references = [f"{name}={levels[0]}" for name, levels in design.covariates.levels.items()]
    against = f", or for a level against {_listed(references)}" if references else ""
    return (
        "The odds ratios are conditional: they compare rows that agree in the other variables and "
        f"covariates, so they are not those of separate regressions. Each is for one unit of its "
        f"term{against}."
    )


def _about_errors(
    result: Outcome, design: Design, coefficients: Interval | None, is_open: np.ndarray
) -> list[str]:
    if coefficients is None:
        return ['There are too many coefficients for Fisher\'s errors: use intervals("bootstrap").']
    notes, names = [], result.distribution.names
    # An infinite error is that of a plain separation, which has its own caution.
    if len(places := np.argwhere((is_open & np.isfinite(coefficients.standard_error)).T)):
        terms = design.covariates.terms
        pairs = _listed(f"{names[i]} with {terms[k]}" for i, k in places)
        notes.append(
            f"The data do not determine the odds ratios of {pairs}. The cause may be separation "
            "given the other variables, nearly collinear terms, or gaps."
        )
    if len(names) > LARGEST_FULL_P and result.method != "independent":
        notes.append(
            f"Past {LARGEST_FULL_P} variables the standard errors take the dependence as known, "
            'and so run short: use intervals("bootstrap").'
        )
    return notes


def _listed(items: Iterable[str]) -> str:
    texts = [printable(item) for item in items]
    rest = f" and {len(texts) - _NAMED} more" if len(texts) > _NAMED else ""
    return ", ".join(texts[:_NAMED]) + rest
