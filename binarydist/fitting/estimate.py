"""`fit`: check the arguments, choose the search, and report what it found."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from binarydist.files import Table
from binarydist.fitting.arguments import checked_plan, checked_prior, checked_variables
from binarydist.fitting.candidate import Candidate, best_so_far
from binarydist.fitting.cautions import FitWarning, tick_boxes
from binarydist.fitting.frames import with_labels_read
from binarydist.fitting.parallel import in_task
from binarydist.fitting.prior import LEAST_ROWS, cross_validated_rows, shrunk
from binarydist.fitting.regression.design import Design
from binarydist.fitting.regression.result import RegressionResult
from binarydist.fitting.result import FitResult
from binarydist.fitting.sample import Sample, carried_by, weights_of
from binarydist.fitting.search.plan import Plan
from binarydist.numeric.inputs.arguments import checked_rng
from binarydist.numeric.inputs.covariates import check_aligned
from binarydist.numeric.inputs.rows import check_codings


def fit(
    X: Any,
    weights: Any = None,
    components: int | Iterable[int] | str = 1,
    rng: Any = None,
    *,
    prior: float | str = 0.0,
    covariates: Any = None,
    names: Iterable[str] | None = None,
    method: str = "auto",
    pseudocount: float = 0.0,
    validation: Any = None,
    average: int = 1,
    starts: int | None = None,
    max_iterations: int | None = None,
    n_jobs: int | None = None,
) -> FitResult:
    """Fit a distribution to rows of 0, 1 and NaN by maximum likelihood, or with a prior.

    X: a dense or sparse array, lists, a data frame or a file's table. NaN or None is missing.
    weights: how many times each row was seen; by default a table's own counts.
    components: the size of a mixture; or a list of sizes, or "auto", for held-out rows to choose.
    rng: a seed or a generator.
    prior: how many rows' worth to shrink towards independent variables, or "auto" for
        cross-validation to choose. Use it to predict new rows.
    covariates: numeric or categorical columns, a row for each row of X; by default a table's own.
    names: the variables' names; of a data frame, the columns to use.
    method: "smooth", "dominant" (the paper's), "free" (every valid Σ), "independent" (a diagonal
        Σ), or "auto" for the best.
    pseudocount: a count added to each of the 2ᵖ states.
    validation: for a mixture, the fraction of X to hold out (0.15), or other rows, or 0 for none.
    average: for a mixture, how many fits from different starts to pool into a larger one.
    starts: the number of random starts of each method.
    max_iterations: the limit on each local search: by default 300 to 5,000, as the data allow.
    n_jobs: joblib's number of workers. It does not change the result.

    Ctrl-C ends the search, and returns the best model so far.

    >>> result = fit([[0, 0], [0, 1], [1, 0], [1, 1]], weights=[3, 1, 1, 3], rng=0)
    >>> result.distribution.table().round(4)
    array([0.375, 0.125, 0.125, 0.375])
    """
    variables, weights = checked_variables(names), weights_of(X, weights)
    check_aligned(X, covariates)
    X = with_labels_read(X, None if variables is None else variables.names)
    if covariates is None:
        covariates = carried_by(X, "covariates") or None
    if covariates is None:
        sample, design = Sample.read(X, weights, variables), None
    else:
        sample, design = Design.read(X, weights, variables, covariates)
    carried = carried_by(X, "codings") or {}
    codings = {name: carried[name] for name in sample.variables.names if name in carried}
    validation = with_labels_read(validation, like=X if isinstance(X, Table) else sample.variables)
    check_codings(validation, codings)
    plan = checked_plan(
        sample,
        components=components,
        average=average,
        method=method,
        pseudocount=pseudocount,
        validation=validation,
        starts=starts,
        max_iterations=max_iterations,
        n_jobs=n_jobs,
    )
    result = _search(plan, sample, design, checked_prior(prior, plan), checked_rng(rng))
    result.distribution.codings = codings
    if not isinstance(X, Table):  # whose reader has had to be told what a blank means
        result.cautions = (*tick_boxes(sample), *result.cautions)
    if not in_task():  # a study of many fits would repeat them without end
        for caution in result.cautions:
            warnings.warn(caution, FitWarning, stacklevel=2)
    return result


def _search(
    plan: Plan, sample: Sample, design: Design | None, prior: float | None, rng: np.random.Generator
) -> FitResult:
    if prior != 0:
        plan = replace(plan, settings=plan.settings.for_shrinking(sample))
    found: list[Candidate] = []
    scores: dict[int, float] = {}
    best, interrupted = None, False
    try:
        best, scores = plan.run(sample, rng, found)
        if prior is None:
            prior = cross_validated_rows(plan.brief(best), sample, rng)
    except KeyboardInterrupt as interrupt:
        if in_task():  # the user means to stop the whole study, and not just this fit
            raise
        best, interrupted = best or best_so_far(found, interrupt), True
    prior = LEAST_ROWS if prior is None else prior
    best = shrunk(best, sample, prior)
    if design is not None:
        return RegressionResult(best, sample, design, interrupted=interrupted, prior=prior)
    return FitResult(best, sample, plan.pseudocount, scores, interrupted=interrupted, prior=prior)
