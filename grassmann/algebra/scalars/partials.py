"""Derivatives of undefined functions, held as functions in their own right: f⁽²,¹⁾(x, y).

SymPy writes a derivative by the names of its variables, so putting x for y turns a partial
derivative into a total one. Orders by position survive any substitution. Coefficients are held in
this form, and users see SymPy's.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, ClassVar

import sympy as sp
from sympy.core.function import AppliedUndef, UndefinedFunction

Orders = tuple[int, ...]


class Partial(sp.Function):
    """A derivative of `function`, of these `orders` in its arguments, at the point `args`."""

    function: ClassVar[UndefinedFunction]
    orders: ClassVar[Orders]
    is_number = False
    _diff_wrt = True

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return _class_of(self.function, raised(self.orders, argindex - 1))(*self.args)


class SubsByPosition(sp.Subs):
    """`Subs` names each variable after its value, so it takes f⁽²,¹⁾(0, 0) for f⁽¹,²⁾(0, 0)."""

    def _hashable_content(self) -> tuple[sp.Basic, ...]:
        places = {variable: sp.Symbol(f"_{i}") for i, variable in enumerate(self.variables)}
        return self.expr.xreplace(places), self.point

    def doit(self, **hints: Any) -> sp.Expr:
        inner = self.expr.doit(**hints)
        if inner.has(sp.Derivative):
            return self.func(inner, self.variables, self.point)
        return inner.subs(dict(zip(self.variables, self.point, strict=True)), simultaneous=True)


CALLS = (AppliedUndef, Partial)
_classes: dict[tuple[UndefinedFunction, Orders], type[Partial]] = {}


def partial(function: UndefinedFunction, orders: Sequence[int]) -> Any:
    """The function that is this derivative of another.

    >>> f, x = sp.Function("f"), sp.Symbol("x")
    >>> partial(f, (2, 1))(x, 0).diff(x)
    f^(3,1)(x, 0)
    """
    return _class_of(function, tuple(map(int, orders))) if any(orders) else function


def function_and_orders(call: sp.Expr) -> tuple[UndefinedFunction, Orders]:
    if isinstance(call, Partial):
        return call.function, call.orders
    return call.func, (0,) * len(call.args)


def raised(orders: Orders, place: int, times: int = 1) -> Orders:
    return (*orders[:place], orders[place] + times, *orders[place + 1 :])


def is_coordinate(point: Sequence[sp.Expr], place: int) -> bool:
    """Whether this argument is a variable that can change while the others stay."""
    others = (*point[:place], *point[place + 1 :])
    return bool(point[place]._diff_wrt) and not any(other.has(point[place]) for other in others)


def steps_between(lower: Orders, higher: Orders, point: Sequence[sp.Expr]) -> list[sp.Expr] | None:
    """The variables to differentiate by, to get from one derivative at a point to another."""
    steps = []
    for place, (start, end) in enumerate(zip(lower, higher, strict=True)):
        if end < start or (end > start and not is_coordinate(point, place)):
            return None
        steps += [point[place]] * (end - start)
    return steps


def hold(expression: sp.Basic) -> Any:
    """With `Partial`s for SymPy's derivatives of undefined functions."""
    return rebuilt(expression, _held) if expression.has(sp.Derivative) else expression


def release(expression: sp.Basic) -> Any:
    """With `Derivative` and `Subs` for each `Partial`."""
    if not expression.has(Partial):
        return expression
    return rebuilt(expression, lambda part: _released(part) if isinstance(part, Partial) else part)


def derivative(expression: sp.Expr, variable: sp.Expr) -> sp.Expr:
    """The derivative of a held expression, by a symbol or by the like of f(x) and f′(x)."""
    if isinstance(variable, CALLS):
        z = sp.Dummy(**variable.assumptions0 or {"real": variable.is_real})
        return derivative(expression.xreplace({variable: z}), z).xreplace({z: variable})
    if not expression.has(AppliedUndef):
        return expression.diff(variable)

    # For as long as it takes, f itself is a `Partial`, so that the chain rule goes by position.
    def marked(part: sp.Basic) -> sp.Basic:
        is_plain = isinstance(part, AppliedUndef)
        return _class_of(*function_and_orders(part))(*part.args) if is_plain else part

    def unmarked(part: sp.Basic) -> sp.Basic:
        is_marked = isinstance(part, Partial) and not any(part.orders)
        return part.function(*part.args) if is_marked else part

    return rebuilt(rebuilt(expression, marked).diff(variable), unmarked)


def subs_at(expression: sp.Expr, variables: Sequence[sp.Expr], point: Sequence[sp.Expr]) -> sp.Expr:
    """A `Subs` that SymPy will not take for another."""
    orders = dict(getattr(expression, "variable_count", ()))
    kinds = {(value, orders.get(v, v)) for v, value in zip(variables, point, strict=True)}
    return (SubsByPosition if len(kinds) > len(set(point)) else sp.Subs)(
        expression, variables, point
    )


def rebuilt(expression: sp.Basic, change: Callable[[Any], Any]) -> Any:
    """With each part changed, from the inside out. No cache, as a `Subs` is no safe key."""
    if not expression.args:
        return change(expression)
    parts = [rebuilt(part, change) for part in expression.args]
    is_same = all(new is old for new, old in zip(parts, expression.args, strict=True))
    return change(expression if is_same else expression.func(*parts))


def _class_of(function: UndefinedFunction, orders: Orders) -> type[Partial]:
    if (function, orders) not in _classes:
        facts = dict(function.default_assumptions)
        if any(orders):  # A positive function has a real slope, and that is all.
            facts = {"real": True} if facts.get("real") else {}
        members = {f"is_{fact}": truth for fact, truth in facts.items()}
        members |= {"function": function, "orders": orders, "nargs": len(orders)}
        name = f"{function.name}^({','.join(map(str, orders))})"
        _classes.setdefault((function, orders), sp.FunctionClass(name, (Partial,), members))
    return _classes[function, orders]


def _held(part: sp.Basic) -> sp.Basic:
    if isinstance(part, sp.Subs) and isinstance(part.expr, Partial):
        return part.expr.subs(dict(zip(part.variables, part.point, strict=True)), simultaneous=True)
    if not (isinstance(part, sp.Derivative) and isinstance(part.expr, CALLS)):
        return part
    (function, orders), point = function_and_orders(part.expr), part.expr.args
    for variable, times in part.variable_count:
        if not (times.is_Integer and variable in point):
            return part
        if not is_coordinate(point, place := point.index(variable)):
            return part
        orders = raised(orders, place, times)
    return partial(function, orders)(*point)


@lru_cache(maxsize=4096)
def _released(call: Partial) -> sp.Expr:
    point = call.args
    varied = [i for i, order in enumerate(call.orders) if order]
    dummies = {i: sp.Dummy(f"xi_{i + 1}") for i in varied if not is_coordinate(point, i)}
    variables = [dummies.get(i, value) for i, value in enumerate(point)]
    varied.sort(key=lambda i: not variables[i].is_Symbol)  # as SymPy orders them
    counts = [(variables[i], call.orders[i]) for i in varied]
    inner = sp.Derivative(call.function(*variables), *counts)
    if not dummies:
        return inner.canonical
    return subs_at(inner, list(dummies.values()), [point[i] for i in dummies])
