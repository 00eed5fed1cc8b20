"""What the cross-check asks. Each query can be put to an exact model and to a numeric one.

An exact model is `Evaluated` or `StateSums`. Queries that need a whole table go to the
marginal of the first few variables; those that the table is derived by go to the full model.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations
from operator import methodcaller
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from binarydist.checking.sums import StateSums
from binarydist.numeric import GrassmannBinary
from binarydist.variables import Variables, all_states

SMALL_P, GENERIC_P = 6, 3
# Past this many variables an integral takes long, and a few states stand for all.
ALL_STATES_P, SOME_STATES = 8, 8
# Floats cannot tell a rarer event from an impossible one.
RAREST_EVENT = 1e-12
_LEAST_DETERMINANT = 1e-6  # of a matrix that a constructor's check inverts
_SAMPLE_SIZE, _DRAWS = 50, 16

Ask = Callable[[Any], Iterable[Any]]


class Query(NamedTuple):
    section: str
    labels: list[str]
    exact: Ask
    numeric: Ask
    # The smallest probability that the query divides by, which magnifies rounding.
    divisor: float = 1.0


def queries(truth: StateSums, variables: Variables) -> Iterator[Query]:
    """All queries. The true distribution says which events can be conditioned on."""
    p = truth.p
    small = list(range(min(p, SMALL_P)))
    yield from _joint(variables)
    for keep in [*([i] for i in range(p)), *map(list, combinations(small, 2)), small[::-1]]:
        yield from _marginal(variables, keep)
    for evidence in _events(p):
        chance = float(truth.marginal(evidence).pmf(list(evidence.values())))
        if chance >= RAREST_EVENT:
            yield from _conditional(variables, evidence, chance)
    small_truth, small_variables = truth.marginal(small), variables.select(small)
    for query in (
        *_moments(small_truth, small_variables),
        *_whole_table(small_truth, small_variables),
        *_fields(small_variables),
    ):
        yield _on_marginal(query, small)
    few = small[:GENERIC_P]
    for query in _generic(truth.marginal(few), variables.select(few)):
        yield _on_marginal(query, few)


def _on_marginal(query: Query, keep: list[int]) -> Query:
    return query._replace(
        exact=lambda model: query.exact(model.marginal(keep)),
        numeric=lambda model: query.numeric(model.marginal(keep)),
    )


def _both(section: str, labels: list[str], ask: Ask, divisor: float = 1.0) -> Query:
    return Query(section, labels, ask, ask, divisor)


def _events(p: int) -> Iterator[dict[int, int]]:
    for i in reversed(range(p)):
        if p > 1 and (i < 2 or i >= p - 3):
            yield from ({i: 0}, {i: 1})
    if p > 2:
        yield from ({0: first, p - 1: last} for first, last in all_states(2))


def _table_labels(variables: Variables, keep: Sequence[int], given: str = "") -> list[str]:
    events = (variables.describe(dict(zip(keep, x, strict=True))) for x in all_states(len(keep)))
    return [f"P({event}{given})" for event in events]


def _joint(variables: Variables) -> Iterator[Query]:
    p = len(variables)
    chosen = list(range(2**p))
    if p > ALL_STATES_P:
        chosen = sorted(np.random.default_rng(0).choice(2**p, SOME_STATES, replace=False))
    everything = list(all_states(p))
    states = [everything[i] for i in chosen]
    labels = [f"P({','.join(map(str, x))})" for x in states]
    yield Query(
        "joint",
        labels * 2,
        lambda model: 2 * [model.pmf(x) for x in states],
        lambda model: [*model.pmf(np.array(states)), *model.table()[chosen]],
    )


def _marginal(variables: Variables, keep: list[int]) -> Iterator[Query]:
    labels = _table_labels(variables, keep)
    events = (dict(zip(keep, x, strict=True)) for x in all_states(len(keep)))
    states = [[event.get(i) for i in range(len(variables))] for event in events]
    rows = np.array(states, dtype=float)
    yield Query(
        "marginal",
        labels * 2,
        lambda model: [*model.marginal(keep).table(), *map(model.pmf, states)],
        lambda model: [*model.marginal(keep).table(), *model.pmf(rows)],
    )


def _conditional(variables: Variables, evidence: dict[int, int], chance: float) -> Iterator[Query]:
    rest = variables.others(evidence)
    shown = range(min(len(rest), SMALL_P - 2))
    given = f" | {variables.describe(evidence)}"
    yield _both(
        "conditional",
        _table_labels(variables, rest[: len(shown)], given),
        lambda model: model.conditional(evidence).marginal(shown).table(),
        chance,
    )
    row = [evidence.get(i, np.nan) for i in range(len(variables))]
    yield Query(
        "conditional mean",
        [f"E({variables.names[i]}{given})" for i in rest],
        lambda model: model.conditional(evidence).mean(),
        lambda model: model.conditional_mean(row)[rest],
        chance,
    )


def _moments(truth: StateSums, variables: Variables) -> Iterator[Query]:
    p, names = truth.p, variables.names
    variance = min((float(v) for v in truth.cov().diagonal() if v), default=1.0)
    rarest = min(float(chance) for chance in truth.table() if chance)

    def pairwise(label: str, ask: Callable[[Any], Any], divisor: float = 1.0) -> Query:
        labels = [label.format(first, second) for first in names for second in names]
        section = label.partition("(")[0]
        return _both(section, labels, lambda model: np.array(ask(model)).ravel(), divisor)

    yield _both("mean", [f"E({name})" for name in names], lambda model: model.mean())
    yield pairwise("covariance({}, {})", lambda model: model.cov())
    if variance >= RAREST_EVENT:
        yield pairwise("correlation({}, {})", lambda model: model.corr(), variance)
    if rarest >= RAREST_EVENT:
        for given, rest in [({}, "1"), (dict.fromkeys(range(0, p, 2), 0), "0, 1, 0, …")]:
            label = f"partial correlation({{}}, {{}} | the rest as in {rest})"
            yield pairwise(label, methodcaller("partial_corr", given), rarest)
    groups = [*combinations(range(p), 3), tuple(range(p)), (0, 0, 0), (0, 0, p - 1, p - 1)]
    yield _both(
        "central moment",
        [f"m({', '.join(names[i] for i in group)})" for group in groups],
        lambda model: [model.central_moment(group) for group in groups],
    )
    yield Query(
        "sampling variance",
        [f"Var(mean of {name})" for name in names] + [f"Var(s({names[0]}, {n}))" for n in names],
        _sampling_variances,
        lambda model: [
            *model.sample_mean_variance(_SAMPLE_SIZE),
            *model.sample_cov_variance(_SAMPLE_SIZE)[0],
        ],
    )


def _sampling_variances(model: Any) -> list[sp.Expr]:
    N, m = _SAMPLE_SIZE, model.central_moment
    return [m([j, j]) / N for j in range(model.p)] + [
        m([0, 0, j, j]) / N + (m([0, 0]) * m([j, j]) - (N - 2) * m([0, j]) ** 2) / (N * (N - 1))
        for j in range(model.p)
    ]


def _whole_table(truth: StateSums, variables: Variables) -> Iterator[Query]:
    p = truth.p
    states, odd = list(all_states(p)), range(0, p, 2)
    labels = _table_labels(variables, range(p))
    uniform = GrassmannBinary(np.eye(p) / 2, names=variables.names)
    yield _both("flipped", labels, lambda model: model.flip(odd).table())
    yield _both("count", [f"P({k} ones)" for k in range(p + 1)], methodcaller("count_pmf"))
    yield Query(
        "entropy and mode",
        ["entropy", "KL from the uniform", "P(mode)"],
        lambda model: _information(model.table()),
        lambda model: [model.entropy(), model.kl_divergence(uniform), model.pmf(model.mode())],
    )
    yield Query("gauge", labels, lambda model: model.table(), lambda m: m.fix_gauge().table())
    for state, rebuilt in ((states[-1], _from_precision), (states[0], _from_l_kernel)):
        if (determinant := float(truth.pmf(state))) >= _LEAST_DETERMINANT:
            yield Query("constructors", labels, lambda model: model.table(), rebuilt, determinant)
    yield _draws(variables, {})
    if p > 1:
        yield _draws(variables, {0: int(bool(truth.mean()[0] > sp.S.Half))})


def _fields(variables: Variables) -> Iterator[Query]:
    p = len(variables)
    t = [sp.Rational(i + 2, 1 + 6 * (i % 2)) for i in range(p)]
    h = [sp.log(t_i) for t_i in t]
    points = [t, [-t_i for t_i in t], [sp.S.Zero, *t[1:]]]
    yield Query(
        "generating function",
        [f"G({', '.join(map(str, point))})" for point in points],
        lambda model: map(model.generating_function, points),
        lambda model: model.generating_function(np.array(points, dtype=float)),
    )
    yield Query(
        "tilted",
        _table_labels(variables, range(p)),
        lambda model: model.tilt(h).table(),
        lambda model: model.tilt([*map(float, h)]).table(),
    )


def _generic(truth: StateSums, variables: Variables) -> Iterator[Query]:
    """Formulas in generic symbols, which get their numbers only at the end."""
    p, names = truth.p, variables.names
    labels = _table_labels(variables, range(p)) + [f"P({k} ones)" for k in range(p + 1)]
    labels += [f"covariance({first}, {second})" for first in names for second in names]

    def ask(model: Any) -> list[Any]:
        return [*model.table(), *model.count_pmf(), *np.array(model.cov()).ravel()]

    yield Query("formulas in Sigma", labels, lambda model: ask(model.in_symbols("sigma")), ask)
    if truth.pmf([1] * p):
        yield Query("formulas in Lambda", labels, lambda m: ask(m.in_symbols("precision")), ask)


def _from_precision(model: GrassmannBinary) -> Iterable[float]:
    return GrassmannBinary.from_precision(model.precision).table()


def _from_l_kernel(model: GrassmannBinary) -> Iterable[float]:
    L = np.linalg.solve(np.eye(model.p) - model.sigma, model.sigma)
    return GrassmannBinary.from_l_kernel(L).table()


def _draws(variables: Variables, evidence: dict[int, int]) -> Query:
    rest = variables.others(evidence)
    given = f" given {variables.describe(evidence)}" if evidence else ""
    return Query(
        "sample",
        [f"{variables.names[i]} in draw {row + 1}{given}" for row in range(_DRAWS) for i in rest],
        lambda model: _replayed_draws(model.conditional(evidence).table(), len(rest)),
        lambda model: model.sample(_DRAWS, rng=0, given=evidence)[:, rest].ravel(),
    )


def _information(table: list[sp.Expr]) -> list[Any]:
    entropy = -sum(float(chance) * math.log(chance) for chance in table if float(chance) > 0)
    return [entropy, math.log(len(table)) - entropy, max(table)]


def _replayed_draws(table: list[sp.Expr], p: int) -> Iterator[int]:
    """The rows that the sampler's uniform numbers give with exact conditional probabilities."""
    for uniforms in np.random.default_rng(0).random((_DRAWS, p)):
        possible = dict(zip(all_states(p), table, strict=True))
        for i, uniform in enumerate(uniforms):
            one = sum(chance for x, chance in possible.items() if x[i])
            x_i = int(bool(uniform * sum(possible.values()) < one))
            possible = {x: chance for x, chance in possible.items() if x[i] == x_i}
            yield x_i
