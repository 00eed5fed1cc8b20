"""The public class. It checks arguments and names variables; the mathematics is next door."""

import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import ImpossibleEventError, InputError, InputTypeError
from binarydist.numeric import constructors
from binarydist.numeric.inputs.arguments import checked_count, checked_rng, per_variable
from binarydist.numeric.inputs.parameter import Floats, Parameter, square_matrix
from binarydist.numeric.inputs.rows import NegativeStateError, Rows
from binarydist.numeric.kernels import blocked, paths
from binarydist.numeric.kernels.threads import spans
from binarydist.numeric.model import Model
from binarydist.numeric.queries import conditioning, counts, fields, gauge, information, moments
from binarydist.numeric.validity.verdict import (
    BY_CONSTRUCTION,
    UnknownValidityWarning,
    Validity,
    examine,
)
from binarydist.variables import Selection, Variable, Variables, is_reordering, matrix_labels

Evidence = Mapping[Any, Any]


class GrassmannBinary(Model):
    """The distribution p(x) = (−1)^(number of zeros) · det(Σ − diag(1 − x)) on {0, 1}ᵖ.

    >>> d = GrassmannBinary([[0.5, 0.25], [-0.5, 0.5]], names=["rain", "wet"])
    >>> d.table()
    array([0.375, 0.125, 0.125, 0.375])
    >>> d.conditional({"rain": 1}).mean()
    array([0.75])
    """

    _parameter: Parameter
    _validity: Validity

    _kind = "GrassmannBinary"

    def __init__(self, sigma: Any, names: Iterable[str] | None = None) -> None:
        matrix = square_matrix(sigma)
        self._check(Parameter(matrix, np.abs(matrix)), _variables_of(sigma, len(matrix), names))

    @classmethod
    def from_precision(cls, precision: Any, names: Iterable[str] | None = None) -> Self:
        """The distribution with this Λ = Σ⁻¹."""
        parameter, model = constructors.from_precision(precision), cls.__new__(cls)
        model._check(parameter, _variables_of(precision, parameter.p, names))
        return model

    @classmethod
    def from_dominant(cls, B: Any, C: Any, names: Iterable[str] | None = None) -> Self:
        """The distribution with Λ − I = BC⁻¹, where B and C are row diagonally dominant."""
        if is_reordering(matrix_labels(B) or (), matrix_labels(C) or ()):
            raise InputError("B and C must have their labels in the same order")
        parameter = constructors.from_dominant(B, C)
        return cls._assemble(parameter, _variables_of(B, parameter.p, names), BY_CONSTRUCTION)

    @classmethod
    def from_l_kernel(cls, L: Any, names: Iterable[str] | None = None) -> Self:
        """The determinantal point process in which the set A of ones has weight det L_AA."""
        parameter, model = constructors.from_l_kernel(L), cls.__new__(cls)
        model._check(parameter, _variables_of(L, parameter.p, names))
        return model

    def _check(self, parameter: Parameter, variables: Variables) -> None:
        self._variables = variables
        with self._naming_states():
            self._validity = BY_CONSTRUCTION if parameter.known_valid else examine(parameter)
        self._parameter = replace(parameter, known_valid=bool(self._validity))
        if not self._validity:
            message = f"Σ may not be valid: {self._validity.reason}"
            warnings.warn(message, UnknownValidityWarning, stacklevel=3)

    @classmethod
    def _assemble(cls, parameter: Parameter, variables: Variables, validity: Validity) -> Self:
        model = cls.__new__(cls)
        model._parameter, model._variables, model._validity = parameter, variables, validity
        return model

    def _derive(
        self, parameter: Parameter, variables: Variables, flipped: Iterable[int] = ()
    ) -> Self:
        validity = BY_CONSTRUCTION if self._validity else self._validity
        return self._assemble(parameter, variables, validity)._inherit(self, flipped)

    @contextmanager
    def _naming_states(self) -> Iterator[None]:
        try:
            yield
        except NegativeStateError as error:
            raise NegativeStateError(error.codes, error.log_size, self._variables) from None

    def __repr__(self) -> str:
        matrix = np.array2string(self.sigma, separator=", ", prefix="GrassmannBinary(")
        if self._variables == Variables.named(self.p):
            return f"GrassmannBinary({matrix})"
        return f"GrassmannBinary({matrix}, names={list(self.names)})"

    @property
    def sigma(self) -> Floats:
        """Σ, read-only."""
        view = self._parameter.sigma.view()
        view.flags.writeable = False
        return view

    @property
    def precision(self) -> Floats:
        """Λ = Σ⁻¹. A singular Σ has none."""
        if self.logpmf([1] * self.p) == -math.inf:
            raise InputError("Σ is singular (the state of all ones is impossible), so it has no Λ")
        return conditioning.inverse(self.sigma)

    @property
    def validity(self) -> Validity:
        """Whether Σ is known to be valid, and why."""
        return self._validity

    def logpmf(self, X: Any) -> Any:
        """log p(x) for one state, or for each row. NaN marginalises its entry."""
        parameter = self._parameter
        is_plain = parameter.p < paths.SMALLEST_NEARBY_P_FOR_FEW and not parameter.path
        if is_plain and (x := _plain_state(X, parameter.p)):
            value = blocked.log_probability(parameter.balanced, x)
            if not math.isnan(value):
                return value
        rows = self._rows(X)
        values = self._logpmf(rows)
        return float(values[0]) if rows.single else values

    def _logpmf(self, rows: Rows) -> Floats:
        with self._naming_states():
            return paths.logpmf_of_rows(self._parameter, rows)

    def pmf(self, X: Any) -> Any:
        """p(x) for one state, or for each row. NaN marginalises its entry."""
        logs = self.logpmf(X)
        return math.exp(logs) if isinstance(logs, float) else np.exp(logs, out=logs)

    def table(self) -> Floats:
        """All 2ᵖ probabilities, in the order of `itertools.product((0, 1), repeat=p)`."""
        with self._naming_states():
            return paths.table(self._parameter)

    def sample(
        self, n: int, rng: Any = None, *, given: Evidence | None = None
    ) -> NDArray[np.int64]:
        """An (n, p) array of draws. `rng` is a seed or a generator; `given` fixes variables."""
        n, generator = checked_count(n, "n", least=0), checked_rng(rng)
        evidence = self._variables.evidence({} if given is None else given)
        rest = self.conditional(evidence) if evidence else self
        out = paths.allocate((n, self.p), np.int64, f"a sample of {n} rows")
        out[:, list(evidence)] = list(evidence.values())
        columns = self._variables.others(evidence) if evidence else slice(None)
        with rest._naming_states():
            paths.sample(rest._parameter, generator, out, columns)
        return out

    def marginal(self, keep: Selection) -> Self:
        """The distribution of these variables, in the order given."""
        indices = self._variables.indices(keep)
        return self._derive(self._parameter.select(indices), self._variables.select(indices))

    def conditional(self, given: Evidence) -> Self:
        """The distribution of the other variables, given `{variable: value}`."""
        evidence = self._variables.evidence(given)
        with self._naming_states():
            log_chance = paths.logpmf(self._parameter, conditioning.event_codes(self.p, evidence))
        refusal = f"cannot condition on {self._variables.describe(evidence)}"
        if log_chance[0] == -math.inf:
            raise ImpossibleEventError(f"{refusal}: it has probability 0")
        parameter = conditioning.conditional(self._parameter, evidence)
        if parameter is None:
            raise ImpossibleEventError(f"{refusal}: it is within rounding of being impossible")
        return self._derive(parameter, self._variables.select(self._variables.others(evidence)))

    def flip(self, variables: Selection) -> Self:
        """The distribution with 0 and 1 exchanged in these variables."""
        indices = self._variables.indices(variables)
        return self._derive(
            conditioning.flipped(self._parameter, indices), self._variables, indices
        )

    def tilt(self, h: Any) -> Self:
        """The distribution p(x) e^(h·x), normalised. Variables that a mapping omits get h = 0."""
        field = per_variable(h, self._variables, "h", default=0)
        with self._naming_states():
            return self._derive(fields.tilted(self._parameter, field), self._variables)

    def generating_function(self, t: Any) -> Any:
        """E ∏ t_i^x_i, for one real or complex t or for each row. A mapping's default is 1."""
        points = per_variable(t, self._variables, "t", default=1, any_points=True)
        with self._naming_states():
            values = fields.generating_function(self._parameter, np.atleast_2d(points))
        return values if points.ndim == 2 else values[0].item()

    def conditional_mean(self, X: Any) -> Floats:
        """X with each NaN replaced by P(1 | the observed entries of its row)."""
        rows = self._rows(X)
        result = np.empty((rows.n, self.p))
        with self._naming_states():
            possible = self._logpmf(rows) > -math.inf
            if not possible.all():
                raise rows.impossible(int(np.argmin(possible)))
            for start, stop in spans(rows.n, paths.BLOCK_ENTRIES // (self.p**2 + 1)):
                codes = rows.codes(start, stop)
                result[start:stop] = conditioning.conditional_means(self._parameter, codes)
        return result[0] if rows.single else result

    def mean(self) -> Floats:
        """P(x_i = 1) for each variable."""
        return moments.mean(self._parameter)

    def cov(self) -> Floats:
        """The covariance matrix."""
        return moments.cov(self._parameter)

    def corr(self) -> Floats:
        """The correlation matrix. The correlations of a constant variable are NaN."""
        return moments.corr(self.cov())

    def partial_corr(self, given: Evidence | None = None) -> Floats:
        """The correlation of each pair when all the other variables are 1, or as in `given`.

        It is NaN where that event is impossible, or leaves one of the pair constant.
        """
        evidence = self._variables.evidence({} if given is None else given)
        with self._naming_states():
            return moments.partial_corr(self._parameter, evidence)

    def central_moment(self, variables: Selection) -> float:
        """E ∏ (x_i − μ_i). Repeat a variable to raise its power."""
        indices = self._variables.indices(variables, repeats=True)
        return moments.central_moment(self._parameter, indices)

    def sample_mean_variance(self, n: int) -> Floats:
        """The variance of each variable's mean in a sample of n rows."""
        return self.cov().diagonal() / checked_count(n, "n", least=1)

    def sample_cov_variance(self, n: int) -> Floats:
        """The variance of each entry of the unbiased covariance matrix of n rows."""
        return moments.sample_cov_variance(self._parameter, checked_count(n, "n", least=2))

    def count_pmf(self) -> Floats:
        """The probabilities of 0, 1, …, p ones."""
        with self._naming_states():
            return counts.count_pmf(self._parameter)

    def entropy(self, *, draws: int = 10_000, rng: Any = None) -> float:
        """The entropy in nats: exact, or past 24 dependent variables an `Estimate` from draws."""
        draws, rng = checked_count(draws, "draws", least=2), checked_rng(rng)
        with self._naming_states():
            return information.entropy(self._parameter, draws, rng)

    def kl_divergence(self, other: Any, *, draws: int = 10_000, rng: Any = None) -> float:
        """KL(self ‖ other) in nats, exact or an `Estimate` as for `entropy`."""
        draws, rng = checked_count(draws, "draws", least=2), checked_rng(rng)
        with self._naming_states():
            return information.kl_divergence(self._parameter, self._aligned(other), draws, rng)

    def mode(self, *, exact: bool = True) -> NDArray[np.int64]:
        """A likeliest state. With `exact=False`, a large model settles for a local maximum."""
        with self._naming_states():
            return information.mode(self._parameter, exact).astype(np.int64)

    def fix_gauge(self, reference: Variable = 0) -> Self:
        """The same distribution, scaled as in the paper so that Σ[i, reference] = −1."""
        parameter = gauge.fixed(self._parameter, self._variables.index(reference))
        return self._derive(parameter, self._variables)

    def same_distribution(self, other: Any, *, rtol: float = 1e-9) -> gauge.Comparison:
        """Whether another model or Σ has the same probabilities: same, different or unknown."""
        if not isinstance(rtol, float | int) or not 0 <= rtol < 1:
            raise InputError(f"rtol must be a number from 0 up to 1, not {rtol!r}")
        with self._naming_states():
            return gauge.compare(self._parameter, self._aligned(other), self.names, rtol)

    def _saved_numbers(self) -> dict[str, Any]:
        validity = {"status": self.validity.status, "reason": self.validity.reason}
        return {"validity": validity, "sigma": self.sigma.tolist()}

    def _aligned(self, other: Any) -> Parameter:
        """Another model's parameter in our order: by name, or by position if one has no names."""
        if not isinstance(other, GrassmannBinary):
            if not isinstance(other, Iterable) and not hasattr(other, "shape"):
                raise InputTypeError(f"expected a GrassmannBinary or Σ, not {type(other).__name__}")
            is_bare, other = matrix_labels(other) is None, GrassmannBinary(other)
            if is_bare and other.p == self.p:  # its x1, x2, … are no names, even if ours are these
                return other._parameter
        if other.p != self.p:
            raise InputError(f"one model has {self.p} variables and the other {other.p}")
        if set(other.names) == set(self.names):
            return other._parameter.select(other._variables.indices(self.names))
        if Variables.named(self.p) in (self._variables, other._variables):
            return other._parameter
        stray = next(name for name in self.names if name not in other.names)
        raise InputError(f"the other model has no variable {stray!r}")


def trusted(
    sigma: Any, names: Iterable[str] | None = None, validity: Validity = BY_CONSTRUCTION
) -> GrassmannBinary:
    """A model whose validity is already known, from a fit or a file, and is not examined again."""
    matrix = square_matrix(sigma)
    parameter = Parameter(matrix, np.abs(matrix), known_valid=bool(validity))
    return GrassmannBinary._assemble(parameter, Variables.named(len(matrix), names), validity)


def on_path(model: GrassmannBinary, path: str) -> GrassmannBinary:
    """The same model, with its queries and those of its offspring forced on one of PATHS."""
    if path not in paths.PATHS:
        raise InputError(f"unknown path {path!r}: the paths are {', '.join(paths.PATHS)}")
    return model._assemble(replace(model._parameter, path=path), model._variables, model.validity)


def _variables_of(matrix: Any, p: int, names: Iterable[str] | None) -> Variables:
    return Variables.labelled(p, matrix_labels(matrix), names)


def _plain_state(X: Any, p: int) -> list[int] | None:
    """X as a list if it is plainly one full state: the commonest call skips all the machinery."""
    if type(X) is np.ndarray and X.shape == (p,) and X.dtype.kind in "biuf":
        x = X.tolist()
    elif type(X) in (list, tuple) and len(X) == p and set(map(type, X)) <= {int, float, bool}:
        x = list(X)
    else:
        return None
    return x if x.count(0) + x.count(1) == p else None
