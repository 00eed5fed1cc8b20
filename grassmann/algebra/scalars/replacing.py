"""Substitution in a held expression, all at once, that respects derivatives and bound variables."""

from collections.abc import Callable, Mapping

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import Application, UndefinedFunction
from sympy.core.relational import Relational
from sympy.integrals.transforms import IntegralTransform
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.scalars.normal import is_finite
from grassmann.algebra.scalars.partials import (
    CALLS,
    derivative,
    function_and_orders,
    hold,
    rebuilt,
    subs_at,
)

Values = Mapping[sp.Expr, sp.Expr]
Formulas = Mapping[UndefinedFunction, Callable[..., sp.Expr]]

# These bind no variable. The rest is left to SymPy's `subs`, which knows what they bind.
_TRANSPARENT = (
    sp.Add,
    sp.Mul,
    sp.Pow,
    Application,
    sp.Tuple,
    Relational,
    sp.Indexed,
    MatrixElement,
)


def replaced(expression: sp.Basic, values: Values) -> sp.Expr:
    if expression in values:
        return values[expression]
    if not expression.args:
        return expression
    if isinstance(expression, sp.Derivative | sp.Subs):
        done = evaluated(expression)
        if isinstance(done, sp.Subs):
            point = [replaced(value, values) for value in done.point]
            return _derivative_at(done.expr, dict(zip(done.variables, point, strict=True)), values)
        if isinstance(done, sp.Derivative):
            return _replaced_in_derivative(done, values)
        return replaced(done, values)
    if isinstance(expression, ExprWithLimits):
        return _replaced_under_limits(expression, values)
    if not isinstance(expression, _TRANSPARENT) or isinstance(expression, IntegralTransform):
        return evaluated(expression.subs(values, simultaneous=True))
    parts = [replaced(part, values) for part in expression.args]
    return expression if tuple(parts) == expression.args else expression.func(*parts)


def with_formulas(expression: sp.Expr, formulas: Formulas) -> sp.Expr:
    """With a formula for each of these undefined functions, at all points and in derivatives."""

    def written_out(part: sp.Basic) -> sp.Basic:
        if not isinstance(part, CALLS):
            return part
        function, orders = function_and_orders(part)
        if function not in formulas:
            return part
        variables = [sp.Dummy(real=value.is_real) for value in part.args]
        value = hold(formulas[function](*variables))
        for variable, order in zip(variables, orders, strict=True):
            for _ in range(order):
                value = derivative(value, variable)
        return replaced(value, dict(zip(variables, part.args, strict=True)))

    return rebuilt(expression, written_out)


def evaluated(expression: sp.Basic) -> sp.Expr:
    """With each derivative done that can be, and nothing else: `doit` would also try integrals."""
    if not expression.has(sp.Derivative, sp.Subs):
        return expression
    return rebuilt(expression, _evaluated)


def _evaluated(part: sp.Basic) -> sp.Basic:
    if isinstance(part, sp.Subs) and not isinstance(part.expr, sp.Derivative):
        return replaced(part.expr, dict(zip(part.variables, part.point, strict=True)))
    if not isinstance(part, sp.Derivative) or not part.derivative_count.is_Integer:
        return part
    result = part.expr
    for variable, times in part.variable_count:
        for _ in range(times):
            result = derivative(result, variable)
    return result


def _replaced_in_derivative(inner: sp.Derivative, values: Values) -> sp.Expr:
    """In one that SymPy cannot do, such as ζ′(x)."""
    variables = [variable for variable, _ in inner.variable_count]
    # What replaces f(x) is to be differentiated. What replaces a constant is not.
    constants = [
        new for old, new in values.items() if not isinstance(old, CALLS) and inner.has(old)
    ]
    moved = [v for v in variables if replaced(v, values) != v and not v.is_Symbol]
    moved += [v for v in variables if v in values or sp.Tuple(*constants).has(v)]
    return _derivative_at(inner, {v: replaced(v, values) for v in moved}, values)


def _derivative_at(inner: sp.Derivative, point: Values, values: Values) -> sp.Expr:
    dummies = {variable: sp.Dummy("xi", **variable.assumptions0) for variable in point}
    at = {dummies[variable]: value for variable, value in point.items()}
    function, *counts = (replaced(part.xreplace(dummies), values) for part in inner.args)
    if not is_finite(replaced(function, at)):
        return sp.nan
    result = evaluated(sp.Derivative(function, *counts))
    if not isinstance(result, sp.Derivative):
        return replaced(result, at)
    for dummy, value in list(at.items()):
        if value.is_Symbol and not result.has(value):
            result = result.xreplace({dummy: at.pop(dummy)})
    return subs_at(result, list(at), list(at.values()))


def _replaced_under_limits(binder: ExprWithLimits, values: Values) -> sp.Expr:
    """In a sum or an integral. A k that is put for x in Σₖ x·k is not summed over."""
    *inner, (k, *ends) = binder.limits
    function = binder.func(binder.function, *inner) if inner else binder.function
    outer = {old: new for old, new in values.items() if not old.has(k) and function.has(old)}
    is_caught = any(k in new.free_symbols for new in outer.values())
    name = sp.Dummy(k.name, **k.assumptions0) if is_caught else k
    if not ends and (is_caught or k in values):  # An antiderivative, taken at a point.
        ends = [k]
    # What replaces f(k) is a formula in k, and is summed over.
    formulas = {
        old.xreplace({k: name}): new.xreplace({k: name})
        for old, new in values.items()
        if isinstance(old, CALLS) and old.has(k)
    }
    function = replaced(function.xreplace({k: name}), outer | formulas)
    return binder.func(function, (name, *(replaced(end, values) for end in ends)))
