"""The options of `fit`, checked against one another and against the data."""

import math
from collections.abc import Iterator, Sized
from numbers import Real
from typing import Any

import numpy as np

from binarydist.errors import InputError, InputTypeError, TooLargeError
from binarydist.fitting.parallel import checked_jobs
from binarydist.fitting.sample import Sample
from binarydist.fitting.search import barrier
from binarydist.fitting.search.mixtures import AUTOMATIC_SIZES
from binarydist.fitting.search.plan import Plan
from binarydist.fitting.search.single import (
    METHODS,
    MOST_FREE_COEFFICIENTS,
    Settings,
    default_limit,
)
from binarydist.numeric.inputs.arguments import checked_count
from binarydist.variables import Variables

_HELD_OUT = 0.15
_MOST_COMPONENTS = 1000
_MOST_PARAMETERS = 10**7
_MOST_STARTS = 10**5


def checked_variables(names: Any) -> Variables | None:
    if names is None:
        return None
    if isinstance(names, Iterator):
        names = list(names)
    return Variables.named(len(names) if isinstance(names, Sized) else 0, names)


def checked_prior(prior: Any, plan: Plan) -> float | None:
    """The prior's rows, or None if they are to be chosen."""
    if isinstance(prior, str) and prior != "auto":
        raise InputError(f'prior must be a number of rows or "auto", not {prior!r}')
    rows = None if isinstance(prior, str) else _checked_amount(prior, "prior")
    if rows != 0 and plan.pseudocount:
        raise InputError("a prior and a pseudocount do the same job: give only one")
    return rows


def checked_plan(
    sample: Sample,
    *,
    components: Any,
    average: Any,
    method: Any,
    pseudocount: Any,
    validation: Any,
    starts: Any,
    max_iterations: Any,
    n_jobs: Any,
) -> Plan:
    for i in np.flatnonzero(np.isnan(sample.rows).all(axis=0)):
        name = sample.variables.names[i]
        raise InputError(f"column {name!r} has no observed entry, so it cannot be fitted")
    sizes = _checked_sizes(components, sample)
    limit = default_limit(sample) if max_iterations is None else max_iterations
    settings = Settings(
        _checked_method(method, sample, sizes),
        None if starts is None else _checked_starts(starts),
        checked_count(limit, "max_iterations", least=1),
        checked_jobs(n_jobs),
    )
    return Plan(
        sizes,
        settings,
        _checked_pseudocount(pseudocount, sample),
        _checked_validation(validation, sample, sizes),
        _checked_average(average, sample.p, sizes),
    )


def _checked_sizes(components: Any, sample: Sample) -> list[int] | None:
    sizes = None
    if not isinstance(components, str):
        given = components if np.iterable(components) else [components]
        sizes = sorted({checked_count(K, "components", least=1) for K in given})
        if not sizes:
            raise InputError("the list of components is empty")
        _require_room(sample.p, sizes[-1])
    elif components != "auto":
        raise InputError(f'components must be a number, a list or "auto", not {components!r}')
    if sizes != [1] and sample.design is not None:
        raise InputError("a mixture cannot take covariates: fit one component, or leave them out")
    return sizes


def _checked_average(average: Any, p: int, sizes: list[int] | None) -> int:
    runs = checked_count(average, "average", least=1)
    if runs > 1:
        if sizes == [1]:
            raise InputError("average is for mixtures: give components as well")
        _require_room(p, runs * (sizes or AUTOMATIC_SIZES)[-1])
    return runs


def _require_room(p: int, components: int) -> None:
    most = min(_MOST_COMPONENTS, _MOST_PARAMETERS // p**2)
    if components > most:
        raise TooLargeError(f"{p} variables allow at most {most} components, not {components}")


def _checked_starts(starts: Any) -> int:
    if checked_count(starts, "starts", least=1) > _MOST_STARTS:
        raise TooLargeError(f"starts must be at most {_MOST_STARTS}, not {starts}")
    return int(starts)


def _checked_method(method: Any, sample: Sample, sizes: list[int] | None) -> str:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"unknown method {method!r}: the methods are {', '.join(METHODS)}")
    if method not in ("auto", "smooth") and sizes != [1]:
        raise InputError(f'the method "{method}" fits one component; a mixture\'s are "smooth"')
    if method == "free":
        _require_small(sample.p, 'the method "free"')
        if sample.p * sample.terms > MOST_FREE_COEFFICIENTS:
            raise TooLargeError(
                f'the method "free" takes at most {MOST_FREE_COEFFICIENTS} coefficients of '
                f"covariates, not {sample.p * sample.terms}"
            )
    return method


def _checked_pseudocount(pseudocount: Any, sample: Sample) -> float:
    count = _checked_amount(pseudocount, "pseudocount")
    if count:
        if sample.design is not None:
            raise InputError('a pseudocount cannot go with covariates: use prior="auto"')
        _require_small(sample.p, "a pseudocount")
    return count


def _checked_amount(amount: Any, name: str) -> float:
    if not isinstance(amount, Real) or (name == "prior" and isinstance(amount, bool)):
        raise InputTypeError(f"{name} must be a number, not {amount!r}")
    if not 0 <= float(amount) < math.inf:
        raise InputError(f"{name} must be finite and not negative, not {amount}")
    return float(amount)


def _require_small(p: int, what: str) -> None:
    if p > barrier.LARGEST_P:
        raise TooLargeError(
            f"{what} visits all 2ᵖ states, so it takes at most {barrier.LARGEST_P} variables, "
            f"not {p}"
        )


def _checked_validation(validation: Any, sample: Sample, sizes: list[int] | None) -> float | Sample:
    if sizes == [1]:
        if validation is not None and not (isinstance(validation, Real) and validation == 0):
            raise InputError("validation is for mixtures: one component is fitted to all the rows")
        return 0.0
    validation = _HELD_OUT if validation is None else validation
    if not isinstance(validation, Real):
        try:
            return Sample.read(validation, None, sample.variables)
        except (InputError, InputTypeError) as error:
            raise type(error)(f"validation: {error}") from None
    if not 0 <= float(validation) < 1:
        raise InputError(f"validation must be rows, or a fraction below 1, not {validation}")
    if not validation and (sizes is None or len(sizes) > 1):
        raise InputError("choosing the number of components needs held-out rows: validation is 0")
    return float(validation)
