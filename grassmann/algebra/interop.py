"""What Python, SymPy and NumPy ask of a scalar. An element with no soul answers with its body."""

import operator
import re
from collections.abc import Callable
from typing import Any, Self, TypeVar

import sympy as sp
from sympy.core.sympify import SympifyError, _sympy_converter

from grassmann.algebra.arguments import quote
from grassmann.algebra.operations import comparison, series
from grassmann.algebra.storage import forms
from grassmann.algebra.storage.forms import Form
from grassmann.algebra.storage.terms import Terms
from grassmann.errors import InputTypeError

_PADDING = re.compile(r"(.?[<^>])?([1-9][0-9]*)?s?", re.DOTALL)
_TAKE_A_PART = "take `.body` or `.coeff(monomial)`, or `gr.integrate` over them"
_IN_SYMPY = (
    "SymPy cannot hold. For a function write `gr.exp(f)` or `gr.apply(sp.sin, f)`; to simplify or "
    "substitute, `f.simplify()` or `f.subs(…)`; for a matrix, `np.array(rows)` with `gr.det` and "
    f"`gr.inverse`. For a SymPy expression, {_TAKE_A_PART}"
)

_Self = TypeVar("_Self", bound="AsScalar")


class SoulError(InputTypeError, SympifyError):
    """An element with generators stands where only a scalar can.

    It is a `SympifyError` too, which is how SymPy's `==` learns to ask the other side.
    """

    __init__ = InputTypeError.__init__
    __str__ = Exception.__str__


def _taylor(function: Callable[[sp.Expr], sp.Expr]) -> Callable[[_Self], _Self]:
    def method(self: _Self) -> _Self:
        """For NumPy's function of this name: the Taylor series about the body."""
        return self._of(series.taylor(function, forms.expand(self._form)))

    return method


def _ordering(compare: Callable[[Any, Any], Any]) -> Callable[["AsScalar", Any], Any]:
    def method(self: "AsScalar", other: Any) -> Any:
        return compare(self._scalar(f"have no order: {_TAKE_A_PART}"), other)

    return method


class AsScalar:
    """The part of `Element` that other libraries call."""

    __slots__ = ("_form",)
    _form: Form
    # Higher than that of SymPy's expressions and matrices, so that they hand `x * f` over.
    _op_priority = 50.0
    is_Relational = False  # `nsolve` asks before it converts.

    @classmethod
    def _of(cls, form: Form) -> Self:
        element = object.__new__(cls)
        object.__setattr__(element, "_form", form)
        return element

    def __float__(self) -> float:
        return self._number(float)

    def __complex__(self) -> complex:
        return self._number(complex)

    def __int__(self) -> int:
        return self._number(int)

    def __round__(self, digits: int | None = None) -> Any:
        return self._number(lambda body: round(body, digits))

    def __abs__(self) -> sp.Expr:
        return abs(self._scalar(f"have no absolute value: {_TAKE_A_PART}"))

    __lt__, __le__ = _ordering(operator.lt), _ordering(operator.le)
    __gt__, __ge__ = _ordering(operator.gt), _ordering(operator.ge)

    def __format__(self, specification: str) -> str:
        if _PADDING.fullmatch(specification):
            return format(str(self), specification)
        return self._number(lambda body: _formatted(body, specification))

    # NumPy's functions call the method of their own name, on an element and on each in an array.
    def exp(self) -> Self:
        """For `np.exp`: the same as `gr.exp`."""
        return self._of(series.exponential(forms.expand(self._form)))

    def log(self) -> Self:
        """For `np.log`: the same as `gr.log`."""
        return self._of(series.logarithm(forms.single(self._form)))

    def sqrt(self) -> Self:
        """For `np.sqrt`: the same as `gr.sqrt`."""
        return self._of(series.power(self._form, Terms.scalar(sp.S.Half)))

    sin, cos, tan = _taylor(sp.sin), _taylor(sp.cos), _taylor(sp.tan)
    sinh, cosh, tanh = _taylor(sp.sinh), _taylor(sp.cosh), _taylor(sp.tanh)
    arcsin, arccos, arctan = _taylor(sp.asin), _taylor(sp.acos), _taylor(sp.atan)
    arcsinh, arccosh, arctanh = _taylor(sp.asinh), _taylor(sp.acosh), _taylor(sp.atanh)
    exp2, expm1 = _taylor(lambda z: 2**z), _taylor(lambda z: sp.exp(z) - 1)
    log2, log10 = _taylor(lambda z: sp.log(z, 2)), _taylor(lambda z: sp.log(z, 10))
    log1p = _taylor(lambda z: sp.log(1 + z))

    def _code(self, printer: Any) -> str:
        return printer._print(self._scalar())

    # The hooks of SymPy's code printers, and so of `lambdify`.
    _lambdacode = _pythoncode = _numpycode = _mpmathcode = _jaxcode = _ccode = _fcode = _code

    def _with_other(self, operation: Callable[[Any, Any], Any], other: Any) -> Any:
        """An operator whose other operand is no scalar."""
        if not isinstance(other, sp.MatrixBase | sp.MatrixExpr):
            return NotImplemented
        why_not = "a SymPy matrix cannot hold: write `np.array(M)` in place of the matrix M"
        return operation(self._scalar(why_not), other)

    def _scalar(self, why_not: str = _IN_SYMPY) -> sp.Expr:
        """The body, if that is all there is."""
        part = forms.single(self._form)
        body = forms.up_to_grade(part, 0)
        if not comparison.equal(part, body):
            raise SoulError(f"{quote(self)} has generators, which {why_not}")
        return body.coefficient(0)

    def _number(self, convert: Callable[[sp.Expr], Any]) -> Any:
        body = self._scalar(f"no number has: {_TAKE_A_PART}")
        if body.free_symbols:
            raise InputTypeError(
                f"{quote(self)} is no number: give its symbols values with `.subs`"
            )
        return convert(body)


def _formatted(number: sp.Expr, specification: str) -> str:
    if number.is_Integer and specification[-1] not in "eEfFgG%" and "." not in specification:
        return format(int(number), specification)
    value = complex(number)
    if abs(value) in (0, float("inf")) and number.is_nonzero:  # It is past the range of a float.
        return format(number.evalf(17), specification)
    return format(value if value.imag else value.real, specification)


# With the public `converter`, or a `_sympy_` method, SymPy would answer `x == f` itself: by the
# shape of the expression, and with an error if there is a soul.
_sympy_converter[AsScalar] = AsScalar._scalar
