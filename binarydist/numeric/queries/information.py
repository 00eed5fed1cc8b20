"""Entropy, KL divergence and the mode: the queries that have no closed form.

Each splits over independent groups of variables, and uses a group's table if that is affordable.
"""

from typing import Any, Self

import numpy as np
from scipy.special import entr, rel_entr

from binarydist.errors import TooLargeError
from binarydist.numeric.inputs.parameter import Floats, Parameter, common_groups
from binarydist.numeric.inputs.rows import Codes, states_at
from binarydist.numeric.kernels import paths, search
from binarydist.numeric.kernels.threads import spans


class Estimate(float):
    """A Monte Carlo estimate: a float that prints as what it is, with a `standard_error`."""

    standard_error: float

    def __new__(cls, value: float, standard_error: float) -> Self:
        estimate = super().__new__(cls, value)
        estimate.standard_error = float(standard_error)
        return estimate

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (float(self), self.standard_error)

    def __repr__(self) -> str:
        return f"Estimate({float(self):.6g}, standard_error={self.standard_error:.2g})"


def entropy(parameter: Parameter, draws: int, rng: np.random.Generator) -> float:
    """−Σ p log p in nats, as an Estimate if some group is too large for a table."""
    exact, sampled = 0.0, []
    for group in parameter.groups:
        with parameter.restricted(group) as part:
            if part.p <= paths.AFFORDABLE_P:
                table = paths.table(part)
                exact += float(entr(table, out=table).sum())
            else:
                sampled.append(-paths.logpmf(part, paths.sample_codes(part, draws, rng)))
    return _total(exact, sampled)


def kl_divergence(P: Parameter, Q: Parameter, draws: int, rng: np.random.Generator) -> float:
    """Σ p log(p/q) in nats, as an Estimate if some group is too large for a table."""
    exact, sampled = 0.0, []
    for group in common_groups(P, Q):
        with P.restricted(group) as first:
            second = Q.select(group)
            if first.p <= paths.AFFORDABLE_P:
                exact += _exact_divergence(first, second)
            else:
                codes = paths.sample_codes(first, draws, rng)
                sampled.append(paths.logpmf(first, codes) - paths.logpmf(second, codes))
    return _total(exact, sampled)


def mode(parameter: Parameter, exact: bool) -> Codes:
    """A likeliest state, or if not `exact` at least a local maximum."""
    state = np.zeros(parameter.p, np.int8)
    for group in parameter.groups:
        with parameter.restricted(group) as part:
            state[group] = _group_mode(part, exact)
    return state


def _group_mode(parameter: Parameter, exact: bool) -> Codes:
    p = parameter.p
    if p <= paths.AFFORDABLE_P:
        return states_at(np.argmax(paths.table(parameter), keepdims=True), p)[0]
    state = (search.exact_mode if exact else search.local_mode)(parameter.balanced)
    if state is None:
        raise TooLargeError(
            f"too many states of {p} dependent variables compete for the mode: "
            "mode(exact=False) gives one that no flip of one or two variables improves"
        )
    return state


def _exact_divergence(P: Parameter, Q: Parameter) -> float:
    p, q = paths.table(P), paths.table(Q)
    total = 0.0
    for start, stop in spans(len(p), paths.TABLE_BLOCK):
        terms = rel_entr(p[start:stop], q[start:stop])
        # q may have underflowed, and not be 0.
        lost = np.flatnonzero(np.isinf(terms))
        chances = p[start + lost]
        terms[lost] = chances * (np.log(chances) - paths.logpmf(Q, states_at(start + lost, Q.p)))
        total += float(terms.sum())
        if total == np.inf:
            break
    return max(total, 0.0)


def _total(exact: float, sampled: list[Floats]) -> float:
    if not sampled:
        return exact
    values = exact + np.sum(sampled, axis=0)
    if np.isinf(values).any():  # one state that only the first can take settles it
        return np.inf
    return Estimate(values.mean(), values.std(ddof=1) / np.sqrt(len(values)))
