"""`fit`: check the arguments, choose the search, and report what it found."""

import math
from collections.abc import Iterable, Iterator, Sized
from numbers import Real
from typing import Any

import numpy as np

from binarydist.errors import InputError, InputTypeError, TooLargeError
from binarydist.fitting import barrier
from binarydist.fitting.candidate import Candidate, best_so_far
from binarydist.fitting.mixtures import search_mixture
from binarydist.fitting.parallel import checked_jobs, in_task
from binarydist.fitting.result import FitResult
from binarydist.fitting.sample import Sample, carried_by
from binarydist.fitting.single import METHODS, Settings, default_limit, search_single
from binarydist.numeric.inputs.arguments import checked_count, checked_rng
from binarydist.numeric.inputs.rows import check_codings
from binarydist.variables import Variables

_HELD_OUT = 0.15
_MOST_COMPONENTS = 1000
_MOST_PARAMETERS = 10**7
_MOST_STARTS = 10**5


def fit(
    X: Any,
    weights: Any = None,
    components: int | Iterable[int] | str = 1,
    rng: Any = None,
    *,
    names: Iterable[str] | None = None,
    method: str = "auto",
    pseudocount: float = 0.0,
    validation: Any = None,
    starts: int | None = None,
    max_iterations: int | None = None,
    n_jobs: int | None = None,
) -> FitResult:
    """Fit a distribution to rows of 0, 1 and NaN by maximum likelihood.

    X: an array, lists, a data frame or a file's table. NaN or None is a missing entry.
    weights: how many times each row was seen; by default a table's own counts.
    components: the size of a mixture; or a list of sizes, or "auto", for held-out rows to choose.
    rng: a seed or a generator.
    names: the variables' names; of a data frame, the columns to use.
    method: "smooth", "dominant" (the paper's), "free" (every valid Σ), or "auto" for the best.
    pseudocount: a count added to each of the 2ᵖ states.
    validation: for a mixture, the fraction of X to hold out (0.15), or other rows, or 0 for none.
    starts: the number of random starts of each method.
    max_iterations: the limit on each local search: by default 300 to 5,000, as the data allow.
    n_jobs: joblib's number of workers. It does not change the result.

    Ctrl-C ends the search, and returns the best model so far.

    >>> result = fit([[0, 0], [0, 1], [1, 0], [1, 1]], weights=[3, 1, 1, 3], rng=0)
    >>> result.distribution.table().round(4)
    array([0.375, 0.125, 0.125, 0.375])
    """
    sample = Sample.read(X, weights, _variables(names))
    _require_every_column(sample)
    sizes, generator = _checked_sizes(components, sample.p), checked_rng(rng)
    limit = default_limit(sample) if max_iterations is None else max_iterations
    settings = Settings(
        _checked_method(method, sample.p, sizes),
        None if starts is None else _checked_starts(starts),
        checked_count(limit, "max_iterations", least=1),
        checked_jobs(n_jobs),
    )
    pseudocount = _checked_pseudocount(pseudocount, sample.p)
    carried = carried_by(X, "codings") or {}
    codings = {name: carried[name] for name in sample.variables.names if name in carried}
    check_codings(validation, codings)
    train, held_out = _divide(sample, validation, sizes, generator)
    smoothed = sample.with_pseudocount(pseudocount)
    train = smoothed if train is sample else train.with_pseudocount(pseudocount)

    found: list[Candidate] = []
    scores: dict[int, float] = {}
    try:
        if sizes == [1]:
            best = search_single(smoothed, settings, generator, found)
        else:
            best, scores = search_mixture(
                smoothed, train, held_out, sizes, settings, generator, found
            )
    except KeyboardInterrupt as interrupt:
        if in_task():  # the user means to stop the whole study, and not just this fit
            raise
        result = FitResult(best_so_far(found, interrupt), sample, pseudocount, {}, interrupted=True)
    else:
        result = FitResult(best, sample, pseudocount, scores, interrupted=False)
    result.distribution.codings = codings
    return result


def _variables(names: Any) -> Variables | None:
    if names is None:
        return None
    if isinstance(names, Iterator):
        names = list(names)
    return Variables.named(len(names) if isinstance(names, Sized) else 0, names)


def _require_every_column(sample: Sample) -> None:
    unseen = np.flatnonzero(np.isnan(sample.rows).all(axis=0))
    if len(unseen):
        name = sample.variables.names[unseen[0]]
        raise InputError(f"column {name!r} has no observed entry, so it cannot be fitted")


def _checked_sizes(components: Any, p: int) -> list[int] | None:
    if isinstance(components, str):
        if components != "auto":
            raise InputError(f'components must be a number, a list or "auto", not {components!r}')
        return None
    given = components if np.iterable(components) else [components]
    sizes = sorted({checked_count(K, "components", least=1) for K in given})
    if not sizes:
        raise InputError("the list of components is empty")
    most = min(_MOST_COMPONENTS, _MOST_PARAMETERS // p**2)
    if sizes[-1] > most:
        raise TooLargeError(f"{p} variables allow at most {most} components, not {sizes[-1]}")
    return sizes


def _checked_starts(starts: Any) -> int:
    if checked_count(starts, "starts", least=1) > _MOST_STARTS:
        raise TooLargeError(f"starts must be at most {_MOST_STARTS}, not {starts}")
    return int(starts)


def _checked_method(method: Any, p: int, sizes: list[int] | None) -> str:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"unknown method {method!r}: the methods are {', '.join(METHODS)}")
    if method in ("dominant", "free") and sizes != [1]:
        raise InputError(f'the method "{method}" fits one component; a mixture\'s are "smooth"')
    if method == "free":
        _require_small(p, 'the method "free"')
    return method


def _checked_pseudocount(pseudocount: Any, p: int) -> float:
    if not isinstance(pseudocount, Real):
        raise InputTypeError(f"pseudocount must be a number, not {pseudocount!r}")
    if not 0 <= float(pseudocount) < math.inf:
        raise InputError(f"pseudocount must be finite and not negative, not {pseudocount}")
    if pseudocount:
        _require_small(p, "a pseudocount")
    return float(pseudocount)


def _require_small(p: int, what: str) -> None:
    if p > barrier.LARGEST_P:
        raise TooLargeError(
            f"{what} visits all 2ᵖ states, so it takes at most {barrier.LARGEST_P} variables, "
            f"not {p}"
        )


def _divide(
    sample: Sample, validation: Any, sizes: list[int] | None, rng: np.random.Generator
) -> tuple[Sample, Sample | None]:
    """The rows to train on, and those that stop a mixture and choose its size."""
    if sizes == [1]:
        if validation is not None and not (isinstance(validation, Real) and validation == 0):
            raise InputError("validation is for mixtures: one component is fitted to all the rows")
        return sample, None
    validation = _HELD_OUT if validation is None else validation
    if not isinstance(validation, Real):
        try:
            return sample, Sample.read(validation, None, sample.variables)
        except (InputError, InputTypeError) as error:
            raise type(error)(f"validation: {error}") from None
    if not 0 <= float(validation) < 1:
        raise InputError(f"validation must be rows, or a fraction below 1, not {validation}")
    if validation:
        return sample.split(float(validation), rng)
    if sizes is None or len(sizes) > 1:
        raise InputError("choosing the number of components needs held-out rows: validation is 0")
    return sample, None
