"""The public class. It checks arguments and names variables; `forms` has the integrals."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from contextlib import contextmanager
from copy import copy
from itertools import combinations_with_replacement
from math import comb, factorial, isnan
from numbers import Integral
from typing import Any, Literal, Self

import sympy as sp

import grassmann as gr
from binarydist.errors import ImpossibleEventError, InputError, TooLargeError
from binarydist.symbolic.forms import FORMS, Expanded, Form, FormName
from binarydist.symbolic.matrices import exact_matrix, exact_scalar, generic_matrix
from binarydist.symbolic.weights import Function, PrecisionWeight, SigmaWeight, Weight
from binarydist.variables import Selection, Variables, all_states, matrix_labels

MOST_TABLE_VARIABLES = 14
MOST_TABLE_TERMS = 5_000_000
MOST_COUNT_TERMS = 200_000
_PARAMETERS: dict[str, tuple[str, type[Weight]]] = {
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
    Σ or Λ. `form` is "expanded", "compact", which keeps 1 − Σᵢᵢ and quotients whole, or
    "determinant", which expands nothing and so reaches any size.
    Whether the probabilities are negative is not checked: `validate` does that.

    >>> s = SymbolicBinary(2)
    >>> s.pmf([1, 1])
    Sigma_11*Sigma_22 - Sigma_12*Sigma_21
    >>> SymbolicBinary(2, parameter="precision").conditional({"x2": 1}).mean()
    Matrix([[1/Lambda_11]])
    >>> SymbolicBinary(2, form="compact").pmf([1, 0])
    Sigma_11*(1 - Sigma_22) + Sigma_12*Sigma_21
    """

    @_within_limits()
    def __init__(
        self,
        matrix: Any,
        parameter: Literal["sigma", "precision"] = "sigma",
        names: Iterable[str] | None = None,
        form: FormName = "expanded",
    ) -> None:
        if not isinstance(parameter, str) or parameter not in _PARAMETERS:
            raise InputError(f"parameter must be 'sigma' or 'precision', not {parameter!r}")
        if not isinstance(form, str) or form not in FORMS:
            raise InputError(f"form must be 'expanded', 'compact' or 'determinant', not {form!r}")
        letter, kind = _PARAMETERS[parameter]
        if isinstance(matrix, Integral) and not isinstance(matrix, bool):
            self._parameters = generic_matrix(letter, int(matrix))
        else:
            self._parameters = exact_matrix(matrix, letter)
        self._variables = Variables.labelled(self._parameters.rows, matrix_labels(matrix), names)
        self._form = FORMS[form].of(kind, self._parameters)
        self._fields: dict[sp.Symbol, sp.Expr] = {}  # A symbol stands in for each exp(h).

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_weight" in state:  # as version 0.1 pickled it
            state = {"_form": Expanded(state.pop("_weight")), "_fields": {}} | state
        self.__dict__.update(state)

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
    def form(self) -> FormName:
        """The form of its formulas."""
        return next(name for name, kind in FORMS.items() if type(self._form) is kind)

    @property
    @_within_limits()
    def sigma(self) -> sp.Matrix:
        """This distribution's own Σ."""
        return self._shown(self._normalised().sigma())

    @property
    @_within_limits()
    def precision(self) -> sp.Matrix:
        """This distribution's own Λ = Σ⁻¹. A singular Σ has none."""
        if (matrix := self._form.precision()) is None:
            raise InputError("Σ is singular (the state of all ones is impossible), so it has no Λ")
        return self._shown(matrix)

    def pmf(self, x: Iterable[Any]) -> sp.Expr:
        """The probability of one state. An entry may be a symbol, or None to sum over it.

        >>> SymbolicBinary(2, form="compact").pmf([sp.Symbol("x"), None])
        Sigma_11*x + (1 - Sigma_11)*(1 - x)
        """
        state = {
            i: x_i if getattr(x_i, "free_symbols", None) else self._variables.bit(i, x_i)
            for i, x_i in enumerate(self._variables.entries(x))
            if not (x_i is None or (isinstance(x_i, float) and isnan(x_i)))
        }
        return self._expectation({i: (1 - x_i, x_i) for i, x_i in state.items()})

    def table(self) -> list[sp.Expr]:
        """All 2ᵖ probabilities, in the order of `itertools.product((0, 1), repeat=p)`."""
        symbols = len(self._parameters.free_symbols)
        is_unevaluated = self.form == "determinant"
        terms = 2**self.p * (
            self._parameters.rows**2 if is_unevaluated else min(factorial(self.p), 2**symbols)
        )
        if self.p > MOST_TABLE_VARIABLES or terms > MOST_TABLE_TERMS:
            raise TooLargeError(
                f"a table of formulas is limited to {MOST_TABLE_VARIABLES} variables and "
                f"{MOST_TABLE_TERMS:,} terms, and this has {self.p} and about {sp.N(terms, 2)}: "
                "take a marginal first, or ask for single states"
            )
        return [self.pmf(state) for state in all_states(self.p)]

    @_within_limits()
    def count_pmf(self) -> list[sp.Expr]:
        """The probabilities of 0, 1, …, p ones."""
        symbols = len(self._parameters.free_symbols)
        terms = min(2**self.p * factorial(self.p), comb(self.p + symbols + 1, symbols + 1))
        if self.form != "determinant" and terms > MOST_COUNT_TERMS:
            raise TooLargeError(
                f"the law of the count is limited to {MOST_COUNT_TERMS:,} terms, and this may have "
                f'{sp.N(terms, 2)}: use the form "determinant", or take a marginal first'
            )
        return [self._shown(chance) for chance in self._normalised().counts()]

    def generating_function(self, t: Any) -> sp.Expr:
        """E ∏tᵢ^xᵢ. `t` is a list, a mapping by variable with the default 1, or one value for all.

        >>> SymbolicBinary(1, form="compact").generating_function(sp.Symbol("t"))
        Sigma_11*t - Sigma_11 + 1
        """
        return self._expectation({i: (1, t_i) for i, t_i in self._for_each(t, "t").items()})

    @_within_limits()
    def tilt(self, h: Any) -> Self:
        """The distribution in the field h, proportional to p(x)·exp(h·x). `h` is given as t is."""
        result = self._with(self._normalised())
        for i, h_i in self._for_each(h, "h").items():
            if h_i.is_real is False:
                raise InputError(f"a field must be real, and h for {self.names[i]} is {h_i}")
            t = sp.exp(h_i)
            if not (t.is_Rational or t.is_Symbol):
                known = {value: symbol for symbol, value in result._fields.items()}
                result._fields = result._fields | {known.setdefault(t, sp.Dummy("t")): t}
                t = known[t]
            result._form = result._form.tilted(i, t)
        if not result._form.is_normalisable:
            raise InputError("the weights sum to 0 in this field, so it gives no distribution")
        return result

    @_within_limits()
    def marginal(self, keep: Selection) -> Self:
        """The distribution of these variables, in the order given."""
        return self._reduced(self._variables.indices(keep), {})

    @_within_limits()
    def conditional(self, given: Mapping[Any, Any]) -> Self:
        """The distribution of the other variables, given `{variable: value}`."""
        evidence = self._variables.evidence(given)
        result = self._reduced(self._variables.others(evidence), evidence)
        if not result._form.is_normalisable:
            self._normalised()
            event = self._variables.describe(evidence)
            raise ImpossibleEventError(f"cannot condition on {event}: it has probability 0")
        return result

    @_within_limits()
    def flip(self, variables: Selection) -> Self:
        """The distribution with 0 and 1 exchanged in these variables."""
        form = self._form
        for i in self._variables.indices(variables):
            form = form.flipped(i)
        return self._with(form)

    @_within_limits()
    def mean(self) -> sp.Matrix:
        """The column of P(xᵢ = 1)."""
        means = [self._normalised().mean(i) for i in range(self.p)]
        return self._shown(sp.Matrix(self.p, 1, means))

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
        return self._shown(self._normalised().central_moment(powers))

    @_within_limits()
    def _expectation(self, functions: Mapping[int, Function]) -> sp.Expr:
        return self._shown(self._normalised().expectation(functions))

    def _normalised(self) -> Form:
        if not self._form.is_normalisable:
            raise InputError("Λ is singular, so it gives no distribution")
        return self._form

    def _shown(self, formula: Any) -> Any:
        return formula.xreplace(self._fields) if self._fields else formula

    def _for_each(self, values: Any, letter: str) -> dict[int, sp.Expr]:
        """By position, from a list, a mapping of some variables, or one value for all."""
        if isinstance(values, Mapping):
            given = dict(zip(self._variables.indices(list(values)), values.values(), strict=True))
        elif isinstance(values, Iterable) and not isinstance(values, str):
            if isinstance(values, Sized) and len(values) != self.p:
                raise InputError(f"{letter} needs {self.p} entries, but it has {len(values)}")
            given = dict(enumerate(self._variables.entries(values)))
        else:
            given = dict.fromkeys(range(self.p), values)
        return {i: exact_scalar(x, f"{letter} for {self.names[i]}") for i, x in given.items()}

    def _correlation(self, i: int, j: int, others: Mapping[int, int]) -> sp.Expr:
        form = self._normalised()
        if i == j:
            return sp.nan if form.is_constant(i) else sp.S.One
        return self._shown(form.correlation(i, j, others))

    @_within_limits()
    def _symmetric(self, entry: Callable[[int, int], Any]) -> sp.Matrix:
        matrix = sp.zeros(self.p)
        for i, j in combinations_with_replacement(range(self.p), 2):
            matrix[i, j] = matrix[j, i] = entry(i, j)
        return matrix

    def _with(self, form: Form) -> Self:
        result = copy(self)
        result._form = form
        return result

    def _reduced(self, keep: list[int], evidence: Mapping[int, int]) -> Self:
        result = self._with(self._form.reduced(keep, evidence))
        result._variables = self._variables.select(keep)
        return result
