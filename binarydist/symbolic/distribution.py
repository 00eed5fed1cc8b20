"""The public class. It checks arguments and names variables; the integrals are in `weights`."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from functools import reduce
from itertools import combinations_with_replacement
from math import factorial
from numbers import Integral
from typing import Any, Literal, Self

import sympy as sp

import grassmann as gr
from binarydist.errors import ImpossibleEventError, InputError, TooLargeError
from binarydist.symbolic.matrices import exact_matrix, generic_matrix
from binarydist.symbolic.weights import Function, PrecisionWeight, SigmaWeight, Weight, indicators
from binarydist.variables import Selection, Variables, all_states, matrix_labels

MOST_TABLE_VARIABLES = 14
MOST_TABLE_TERMS = 5_000_000
_FORMS: dict[str, tuple[str, type[Weight]]] = {
    "sigma": ("Sigma", SigmaWeight),
    "precision": ("Lambda", PrecisionWeight),
}


@contextmanager
def _within_limits() -> Iterator[None]:
    try:
        yield
    except gr.TooLargeError as error:
        raise TooLargeError(str(error)) from None


class SymbolicBinary:
    """The distribution as formulas, each found by a Berezin integral.

    Give a number of variables for generic symbols, or a matrix. `parameter` says whether that is
    Σ or Λ. Whether the probabilities are negative is not checked: `validate` does that.

    >>> s = SymbolicBinary(2)
    >>> s.pmf([1, 1])
    Sigma_11*Sigma_22 - Sigma_12*Sigma_21
    >>> SymbolicBinary(2, parameter="precision").conditional({"x2": 1}).mean()
    Matrix([[1/Lambda_11]])
    """

    @_within_limits()
    def __init__(
        self,
        matrix: Any,
        parameter: Literal["sigma", "precision"] = "sigma",
        names: Iterable[str] | None = None,
    ) -> None:
        if not isinstance(parameter, str) or parameter not in _FORMS:
            raise InputError(f"parameter must be 'sigma' or 'precision', not {parameter!r}")
        letter, form = _FORMS[parameter]
        if isinstance(matrix, Integral) and not isinstance(matrix, bool):
            self._parameters = generic_matrix(letter, int(matrix))
        else:
            self._parameters = exact_matrix(matrix, letter)
        self._variables = Variables.labelled(self._parameters.rows, matrix_labels(matrix), names)
        self._weight = form.gaussian(self._parameters)

    def __repr__(self) -> str:
        return f"<SymbolicBinary of {', '.join(self.names) or 'no variables'}>"

    @property
    def p(self) -> int:
        """The number of variables."""
        return len(self._variables)

    @property
    def names(self) -> tuple[str, ...]:
        """The variables' names."""
        return self._variables.names

    @property
    def parameters(self) -> sp.ImmutableMatrix:
        """The matrix that the formulas are in: the first model's, after any conditioning too."""
        return self._parameters

    @property
    @_within_limits()
    def sigma(self) -> sp.Matrix:
        """This distribution's own Σ."""
        self._require_normalisable()
        weight = self._weight
        return weight.action_matrix() if isinstance(weight, SigmaWeight) else weight.propagator()

    @property
    @_within_limits()
    def precision(self) -> sp.Matrix:
        """This distribution's own Λ = Σ⁻¹. A singular Σ has none."""
        weight = self._weight
        matrix = weight.propagator() if isinstance(weight, SigmaWeight) else weight.action_matrix()
        if matrix is None:
            raise InputError("Σ is singular (the state of all ones is impossible), so it has no Λ")
        return matrix

    @_within_limits()
    def pmf(self, x: Iterable[Any]) -> sp.Expr:
        """The probability of one state."""
        return self._expectation(indicators(dict(enumerate(self._variables.state(x))))).body

    def table(self) -> list[sp.Expr]:
        """All 2ᵖ probabilities, in the order of `itertools.product((0, 1), repeat=p)`."""
        symbols = len(self._parameters.free_symbols)
        terms = 2**self.p * min(factorial(self.p), 2**symbols)
        if self.p > MOST_TABLE_VARIABLES or terms > MOST_TABLE_TERMS:
            raise TooLargeError(
                f"a table of formulas is limited to {MOST_TABLE_VARIABLES} variables and "
                f"{MOST_TABLE_TERMS:,} terms, and this has {self.p} and about {sp.N(terms, 2)}: "
                "take a marginal first, or ask for single states"
            )
        return [self.pmf(state) for state in all_states(self.p)]

    @_within_limits()
    def marginal(self, keep: Selection) -> Self:
        """The distribution of these variables, in the order given."""
        return self._reduced(self._variables.indices(keep), {})

    @_within_limits()
    def conditional(self, given: Mapping[Any, Any]) -> Self:
        """The distribution of the other variables, given `{variable: value}`."""
        evidence = self._variables.evidence(given)
        result = self._reduced(self._variables.others(evidence), evidence)
        if not result._weight.is_normalisable:
            self._require_normalisable()
            event = self._variables.describe(evidence)
            raise ImpossibleEventError(f"cannot condition on {event}: it has probability 0")
        return result

    @_within_limits()
    def flip(self, variables: Selection) -> Self:
        """The distribution with 0 and 1 exchanged in these variables."""
        result = copy(self)
        indices = self._variables.indices(variables)
        result._weight = reduce(lambda weight, i: weight.flipped(i), indices, self._weight)
        return result

    @_within_limits()
    def mean(self) -> sp.Matrix:
        """The column of P(xᵢ = 1)."""
        return sp.Matrix(self.p, 1, [self._mean(i).body for i in range(self.p)])

    def cov(self) -> sp.Matrix:
        """The covariance matrix."""
        return self._symmetric(lambda i, j: self.central_moment([i, j]))

    def corr(self) -> sp.Matrix:
        """The correlation matrix. The correlations of a constant variable are NaN."""
        return self._symmetric(lambda i, j: self._correlation(i, j, {}))

    def partial_corr(self, given: Mapping[Any, Any] | None = None) -> sp.Matrix:
        """The correlation of each pair when all the other variables are 1, or as in `given`.

        It is NaN where that event is impossible, or leaves one of the pair constant.
        """
        state = dict.fromkeys(range(self.p), 1) | self._variables.evidence(given or {})
        return self._symmetric(lambda i, j: self._correlation(i, j, state) if i != j else 1)

    @_within_limits()
    def central_moment(self, variables: Selection) -> sp.Expr:
        """E ∏(xᵢ − μᵢ). Repeat a variable to raise its power."""
        powers = Counter(self._variables.indices(variables, repeats=True))
        mu = {i: self._mean(i) for i in powers}
        return self._expectation(
            {i: ((-mu[i]) ** k, (1 - mu[i]) ** k) for i, k in powers.items()}
        ).body

    def _mean(self, i: int) -> gr.Element:
        return self._expectation(indicators({i: 1}))

    def _expectation(self, functions: Mapping[int, Function]) -> gr.Element:
        self._require_normalisable()
        return self._weight.expectation(functions)

    def _require_normalisable(self) -> None:
        if not self._weight.is_normalisable:
            raise InputError("Λ is singular, so it gives no distribution")

    def _correlation(self, i: int, j: int, others: Mapping[int, int]) -> sp.Expr:
        """Pearson's coefficient from a 2×2 table. Its scale cancels, so it is not normalised."""
        self._require_normalisable()
        if i == j:
            return sp.nan if self._mean(i) in (0, 1) else sp.S.One
        a, b, c, d = (
            self._weight.sum(indicators({**others, i: x_i, j: x_j})) for x_i, x_j in all_states(2)
        )
        margins = [a + b, c + d, a + c, b + d]
        if not all(margins):
            return sp.nan
        return (a * d - b * c).body / sp.sqrt(sp.Mul(*(margin.body for margin in margins)))

    @_within_limits()
    def _symmetric(self, entry: Callable[[int, int], Any]) -> sp.Matrix:
        matrix = sp.zeros(self.p)
        for i, j in combinations_with_replacement(range(self.p), 2):
            matrix[i, j] = matrix[j, i] = entry(i, j)
        return matrix

    def _reduced(self, keep: list[int], evidence: Mapping[int, int]) -> Self:
        result = copy(self)
        result._variables = self._variables.select(keep)
        result._weight = self._weight.reduced(keep, evidence)
        return result
