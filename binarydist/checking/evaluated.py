"""A `SymbolicBinary` whose answers come as exact numbers, whatever the form of its formulas."""

from collections.abc import Callable
from typing import Any, Literal, Self

import sympy as sp

from binarydist.symbolic import SymbolicBinary
from binarydist.symbolic.forms import FormName
from binarydist.symbolic.forms.determinants import evaluated


class Evaluated:
    def __init__(self, model: SymbolicBinary, point: dict[sp.Expr, sp.Expr]) -> None:
        self._model, self._point, self.p = model, point, model.p
        self._answers: dict[tuple[str, str], Any] = {}

    @classmethod
    def of(cls, sigma: sp.Matrix, form: FormName) -> Self:
        return cls(SymbolicBinary(sigma, form=form), {})

    def in_symbols(self, parameter: Literal["sigma", "precision"]) -> Self:
        """The generic model of this size and form, at this model's own Σ or Λ."""
        generic = SymbolicBinary(self.p, parameter, form=self._model.form)
        values = self._number(getattr(self._model, parameter))
        return type(self)(generic, dict(zip(generic.parameters, values, strict=True)))

    def __getattr__(self, query: str) -> Callable[..., Any]:
        def ask(*arguments: Any) -> Any:
            if (key := (query, repr(arguments))) not in self._answers:
                self._answers[key] = self._number(getattr(self._model, query)(*arguments))
            return self._answers[key]

        return ask

    def _number(self, answer: Any) -> Any:
        if isinstance(answer, SymbolicBinary):
            return type(self)(answer, self._point)
        if isinstance(answer, list):
            return [self._number(each) for each in answer]
        if isinstance(answer, sp.MatrixBase):
            return answer.applyfunc(self._number)
        return evaluated(answer, self._point)
