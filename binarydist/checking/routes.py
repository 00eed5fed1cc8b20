"""Put every query to the integrals, to the sums over states and to each numeric path."""

import math
from collections.abc import Iterable
from typing import Any

import sympy as sp

from binarydist.checking.evaluated import Evaluated
from binarydist.checking.queries import Query, queries
from binarydist.checking.report import OTHER_FORMS, SUMS, Report, Row
from binarydist.checking.sums import StateSums
from binarydist.errors import BinaryDistError, InputError, TooLargeError
from binarydist.numeric import GrassmannBinary
from binarydist.numeric.distribution import on_path
from binarydist.numeric.inputs.parameter import square_matrix
from binarydist.numeric.kernels.paths import PATHS
from binarydist.symbolic.matrices import exact_matrix
from binarydist.variables import Variables

MOST_VARIABLES = 16
TOLERANCE = 1e-11
# Σ is rounded to floats, and dividing by a small probability magnifies that.
_ROUNDING = 1e-14


def compare_routes(sigma: Any, names: Iterable[str] | None) -> Report:
    if isinstance(sigma, GrassmannBinary):
        sigma, names = sigma.sigma, sigma.names if names is None else names
    p = len(square_matrix(sigma))
    if p == 0:
        raise InputError("Σ is empty, so there is nothing to check")
    if p > MOST_VARIABLES:
        raise TooLargeError(
            f"a cross-check sums over all states, and is limited to {MOST_VARIABLES} variables: "
            f"this Σ has {p}, so check a marginal of it"
        )
    model = GrassmannBinary(sigma, names)
    exact = exact_matrix(sigma, "Σ").applyfunc(_as_rational)
    integrals, sums = Evaluated.of(exact, "expanded"), StateSums.of(exact)
    exact_routes = {SUMS: sums} | {form: Evaluated.of(exact, form) for form in OTHER_FORMS}
    paths = {path: on_path(model, path) for path in PATHS}

    rows = []
    for query in queries(sums, Variables(model.names)):
        answers = {route: list(query.exact(each)) for route, each in exact_routes.items()}
        answers |= {path: _numeric_answers(query, forced) for path, forced in paths.items()}
        tolerance = TOLERANCE + _ROUNDING / query.divisor
        columns = zip(query.labels, query.exact(integrals), *answers.values(), strict=True)
        for label, integral, *values in columns:
            by_route = dict(zip(answers, values, strict=True))
            rows.append(Row(query.section, label, integral, by_route, tolerance))
    return Report(rows)


def _as_rational(entry: sp.Expr) -> sp.Rational:
    return entry if entry.is_Rational else sp.Rational(entry.evalf(30))


def _numeric_answers(query: Query, model: GrassmannBinary) -> list[float]:
    try:
        return [float(value) for value in query.numeric(model)]
    except BinaryDistError:  # Refusing a question that has an answer is a mismatch too.
        return [math.inf] * len(query.labels)
