"""The conjugate of an undefined function as a function of its own, to vary or replace alone.

F̄(z) is the conjugate of F(z̄), so that it has derivatives wherever F has.
"""

import sympy as sp

from grassmann.algebra.scalars.partials import CALLS, function_and_orders, partial, rebuilt


def is_conjugate_call(value: object) -> bool:
    return isinstance(value, sp.conjugate) and isinstance(value.args[0], (*CALLS, sp.Derivative))


def with_barred_functions(expression: sp.Expr) -> sp.Expr:
    """With F̄(z̄) for each conjugate of F(z), also where it hides in re, im and abs."""

    def barred(part: sp.Basic) -> sp.Basic:
        if not (isinstance(part, sp.conjugate | sp.re | sp.im | sp.Abs) and part.has(*CALLS)):
            return part
        z = part.args[0]
        if z.is_real:
            return part
        bar = _barred(z)
        forms = {sp.re: (z + bar) / 2, sp.im: (z - bar) / (2 * sp.I), sp.Abs: sp.sqrt(z * bar)}
        return forms.get(part.func, bar)

    return rebuilt(expression, barred)


def _barred(z: sp.Expr) -> sp.Expr:
    def swapped(part: sp.Basic) -> sp.Basic:
        if not (isinstance(part, sp.conjugate) and isinstance(call := part.args[0], CALLS)):
            return part
        function, orders = function_and_orders(call)
        other = getattr(function, "conjugate_of", None)
        other = other or sp.Function(f"{function.name}*", conjugate_of=function)
        return partial(other, orders)(*map(_barred, call.args))

    return rebuilt(z.conjugate(), swapped)


def with_conjugates(expression: sp.Expr) -> sp.Expr:
    """The way back."""

    def plain(part: sp.Basic) -> sp.Basic:
        if isinstance(part, CALLS):
            function, orders = function_and_orders(part)
            if original := getattr(function, "conjugate_of", None):
                return partial(original, orders)(*map(sp.conjugate, part.args)).conjugate()
        return part

    return rebuilt(expression, plain)
