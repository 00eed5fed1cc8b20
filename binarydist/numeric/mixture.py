"""A weighted sum of distributions, for dependence that one Σ cannot hold.

Marginals and conditionals of a mixture are mixtures again, so each query is answered by the
components and then weighted.
"""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import entr, softmax

from binarydist.errors import InputError, InputTypeError, TooLargeError
from binarydist.numeric.distribution import Evidence, GrassmannBinary
from binarydist.numeric.inputs.arguments import (
    checked_count,
    checked_rng,
    checked_weights,
    per_variable,
)
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.inputs.rows import MISSING, Rows, states_at
from binarydist.numeric.kernels import paths
from binarydist.numeric.kernels.threads import spans
from binarydist.numeric.model import Model
from binarydist.numeric.queries import fields, moments
from binarydist.numeric.queries.information import Estimate
from binarydist.variables import Selection, Variables

_WEIGHT_SLACK = 1e-6  # how far typed weights may sum from 1


class Mixture(Model):
    """p(x) = Σ_k weights[k] · components[k].pmf(x), over the same named variables.

    >>> low, high = GrassmannBinary(np.eye(2) / 4), GrassmannBinary(np.eye(2) * 3 / 4)
    >>> m = Mixture([low, high], [0.5, 0.5])
    >>> m.table()
    array([0.3125, 0.1875, 0.1875, 0.3125])
    >>> m.component_probabilities([1, 1])
    array([0.1, 0.9])
    """

    _kind = "Mixture"

    def __init__(self, components: Iterable[GrassmannBinary], weights: Any) -> None:
        self._components = _checked_components(components)
        self._weights = _checked_shares(weights, len(self._components))
        self._variables = Variables(self._components[0].names)
        self.codings = {
            name: coding
            for name, coding in self._components[0].codings.items()
            if all(part.codings.get(name) == coding for part in self._components)
        }

    def __repr__(self) -> str:
        weights = np.array2string(self._weights, precision=3, separator=", ")
        return f"<Mixture over {self.p} variables, with the weights {weights}>"

    @property
    def components(self) -> tuple[GrassmannBinary, ...]:
        """The distributions that are mixed."""
        return self._components

    @property
    def weights(self) -> Floats:
        """Each component's probability, read-only."""
        view = self._weights.view()
        view.flags.writeable = False
        return view

    def logpmf(self, X: Any) -> Any:
        """log p(x) for one state, or for each row. NaN marginalises its entry."""
        rows = self._rows(X)
        logs, certain = np.full(rows.n, -np.inf), np.ones(rows.n, bool)
        for log_weight, part in zip(self._log_weights(), self._components, strict=True):
            own = part._logpmf(rows)
            certain &= own == 0
            np.logaddexp(logs, own + log_weight, out=logs)
        logs[certain | (logs > 0)] = 0
        return float(logs[0]) if rows.single else logs

    def pmf(self, X: Any) -> Any:
        """p(x) for one state, or for each row. NaN marginalises its entry."""
        logs = self.logpmf(X)
        return math.exp(logs) if isinstance(logs, float) else np.exp(logs)

    def component_probabilities(self, X: Any) -> Floats:
        """P(component | x) for one state, or for each row."""
        rows = self._rows(X)
        blocks = (posterior for _, posterior in self._posteriors(rows))
        result = np.concatenate([np.empty((0, len(self._weights))), *blocks])
        return result[0] if rows.single else result

    def conditional_mean(self, X: Any) -> Floats:
        """X with each NaN replaced by P(1 | the observed entries of its row)."""
        rows = self._rows(X)
        blocks = [np.empty((0, self.p))]
        for values, posterior in self._posteriors(rows):
            means = np.zeros(values.shape)
            for component, share in zip(self._components, posterior.T, strict=True):
                some = (share > 0) & np.isnan(values).any(axis=1)
                means[some] += share[some, None] * component.conditional_mean(values[some])
            blocks.append(np.where(np.isnan(values), np.minimum(means, 1), values))
        result = np.concatenate(blocks)
        return result[0] if rows.single else result

    def table(self) -> Floats:
        """All 2ᵖ probabilities, in the order of `itertools.product((0, 1), repeat=p)`."""
        return self._average(component.table() for component in self._components)

    def count_pmf(self) -> Floats:
        """The probability of each number of ones, from 0 to p."""
        return self._average(component.count_pmf() for component in self._components)

    def sample(
        self, n: int, rng: Any = None, *, given: Evidence | None = None
    ) -> NDArray[np.int64]:
        """An (n, p) array of draws. `rng` is a seed or a generator; `given` fixes variables."""
        n, generator = checked_count(n, "n", least=0), checked_rng(rng)
        shares = self._weights if given is None else self._shares_given(given)
        out = paths.allocate((n, self.p), np.int64, f"a sample of {n} rows")
        labels = generator.choice(len(shares), n, p=shares)
        for k in np.unique(labels):
            chosen = np.flatnonzero(labels == k)
            out[chosen] = self._components[k].sample(len(chosen), generator, given=given)
        return out

    def marginal(self, keep: Selection) -> Self:
        """The distribution of these variables, in the order given."""
        indices = self._variables.indices(keep)
        parts = [part.marginal(indices) for part in self._components]
        return type(self)(parts, self._weights)._inherit(self)

    def conditional(self, given: Evidence) -> Self:
        """The distribution of the other variables. Components that rule out `given` drop out."""
        shares = self._shares_given(given)
        kept = np.flatnonzero(shares)
        parts = [self._components[k].conditional(given) for k in kept]
        return type(self)(parts, shares[kept])._inherit(self)

    def flip(self, variables: Selection) -> Self:
        """The distribution with 0 and 1 exchanged in these variables."""
        indices = self._variables.indices(variables)
        parts = [part.flip(indices) for part in self._components]
        return type(self)(parts, self._weights)._inherit(self, indices)

    def tilt(self, h: Any) -> Self:
        """The distribution p(x) e^(h·x), normalised. Components left with no weight drop out."""
        field = per_variable(h, self._variables, "h", default=0)
        logs, present = fields.log_weights(field[None]), np.flatnonzero(self._weights)
        gains = [fields.log_mean_weight(self._components[k]._parameter, logs)[0] for k in present]
        shares = softmax(self._log_weights()[present] + np.subtract(gains, max(gains)))
        parts = [self._components[k].tilt(field) for k in present[shares > 0]]
        return type(self)(parts, shares[shares > 0])._inherit(self)

    def generating_function(self, t: Any) -> Any:
        """E ∏ t_i^x_i, for one real or complex t or for each row. A mapping's default is 1."""
        pairs = zip(self._weights.tolist(), self._components, strict=True)
        return sum(weight * part.generating_function(t) for weight, part in pairs if weight)

    def mean(self) -> Floats:
        """P(x_i = 1) for each variable."""
        return self._average(component.mean() for component in self._components)

    def cov(self) -> Floats:
        """The covariance matrix: that within the components, plus that between their means."""
        mean = self.mean()
        return self._average(
            part.cov() + np.outer(part.mean() - mean, part.mean() - mean)
            for part in self._components
        )

    def corr(self) -> Floats:
        """The correlation matrix. The correlations of a constant variable are NaN."""
        return moments.corr(self.cov())

    def partial_corr(self, given: Evidence | None = None) -> Floats:
        """The correlation of each pair when all the other variables are 1, or as in `given`.

        It is NaN where that event is impossible, or leaves one of the pair constant.
        """
        evidence = self._variables.evidence({} if given is None else given)
        state = np.array([evidence.get(k, 1) for k in range(self.p)], np.int8)
        i, j = np.triu_indices(self.p, 1)
        states = np.tile(state, (4, len(i), 1))
        states[:, np.arange(len(i)), i] = [[0], [0], [1], [1]]
        states[:, np.arange(len(i)), j] = [[0], [1], [0], [1]]
        logs = np.stack([self.logpmf(cell) for cell in states])
        result = np.eye(self.p)
        result[i, j] = result[j, i] = moments.corr_of_cells(logs)
        return np.clip(result, -1, 1)

    def central_moment(self, variables: Selection) -> float:
        """E ∏ (x_i − μ_i). Repeat a variable to raise its power."""
        powers = Counter(self._variables.indices(variables, repeats=True))
        marginal = self.marginal(list(powers))
        mu, k = marginal.mean(), np.array(list(powers.values()))
        # On {0, 1}, (x − μ)ᵏ is a + b·x, and E ∏ (a_i + b_i x_i) = det(diag a + Σ diag b).
        a, b = (-mu) ** k, (1 - mu) ** k - (-mu) ** k
        values = (np.linalg.det(np.diag(a) + part.sigma * b) for part in marginal.components)
        return float(self._average(values))

    def entropy(self, *, draws: int = 10_000, rng: Any = None) -> float:
        """The entropy in nats: exact, or past 24 variables an `Estimate` from draws."""
        draws, generator = checked_count(draws, "draws", least=2), checked_rng(rng)
        if self.p <= paths.AFFORDABLE_P:
            return float(entr(self.table()).sum())
        logs = self.logpmf(self.sample(draws, generator))
        return Estimate(-logs.mean(), logs.std(ddof=1) / math.sqrt(draws))

    def mode(self) -> NDArray[np.int64]:
        """A likeliest state, from the table."""
        if self.p > paths.AFFORDABLE_P:
            raise TooLargeError(
                f"a mixture's mode takes at most {paths.AFFORDABLE_P} variables, not {self.p}: "
                "take a marginal or a conditional first"
            )
        return states_at(np.argmax(self.table(), keepdims=True), self.p)[0].astype(np.int64)

    def _saved_numbers(self) -> dict[str, Any]:
        components = [part._saved_numbers() for part in self._components]
        return {"weights": self._weights.tolist(), "components": components}

    def _average(self, values: Iterable[Any]) -> Any:
        """The weighted mean, which is exact where all the values are 0 or all are 1."""
        pairs = zip(self._weights, values, strict=True)
        return sum(weight * value for weight, value in pairs) / sum(self._weights)

    @np.errstate(divide="ignore")
    def _log_weights(self) -> Floats:
        return np.log(self._weights)

    def _posteriors(self, rows: Rows) -> Iterable[tuple[Floats, Floats]]:
        """For a block of rows at a time: its values, and P(component | x)."""
        for start, stop in spans(rows.n, 2**21 // (self.p + len(self._weights))):
            codes = rows.codes(start, stop)
            values = np.where(codes == MISSING, np.nan, codes)
            joint = np.stack([part.logpmf(values) for part in self._components], 1)
            joint += self._log_weights()
            logs = np.logaddexp.reduce(joint, axis=1)
            if np.isneginf(logs).any():
                raise rows.impossible(start + int(np.argmin(logs)))
            yield values, np.exp(joint - logs[:, None])

    def _shares_given(self, given: Evidence) -> Floats:
        evidence = self._variables.evidence(given)
        return self.component_probabilities([evidence.get(k, np.nan) for k in range(self.p)])


def _checked_components(components: Any) -> tuple[GrassmannBinary, ...]:
    if not isinstance(components, Iterable):
        kind = type(components).__name__
        raise InputTypeError(f"components must be a list of distributions, not a {kind}")
    parts = tuple(components)
    if not parts:
        raise InputError("a mixture needs at least one component")
    for k, part in enumerate(parts):
        if not isinstance(part, GrassmannBinary):
            kind = type(part).__name__
            raise InputTypeError(f"component {k} must be a GrassmannBinary, not a {kind}")
        if part.names != parts[0].names:
            raise InputError(
                f"component {k} has the variables {list(part.names)}, "
                f"but component 0 has {list(parts[0].names)}"
            )
    return parts


def _checked_shares(weights: Any, count: int) -> Floats:
    values = checked_weights(weights, count, "component")
    total = math.fsum(values)
    if abs(total - 1) > _WEIGHT_SLACK:
        raise InputError(f"the weights must sum to 1, not {total:.9g}")
    # Weights that are right to rounding stay as they are, so that a saved mixture loads exactly.
    return values if abs(total - 1) < 1e-12 else values / total
