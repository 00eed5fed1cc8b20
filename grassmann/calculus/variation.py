"""Euler–Lagrange derivatives: δL/δφ = Σ (−∂)ᵏ ∂L/∂(∂ᵏφ), by odd fields and by ordinary ones.

An expression is a total derivative just when all of them vanish.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.relational import Relational

from grassmann.algebra.arguments import entrywise, is_array, quote
from grassmann.algebra.element import Element, element_of, form_of, generator_position
from grassmann.algebra.fields import Field
from grassmann.algebra.operations.points import fields_in, without_point
from grassmann.algebra.operations.series import held
from grassmann.algebra.operations.substitution import barred, map_factors, map_held, unbarred
from grassmann.algebra.scalars.conjugates import with_barred_functions
from grassmann.algebra.scalars.partials import CALLS, Orders, function_and_orders, hold, partial
from grassmann.algebra.scalars.replacing import evaluated
from grassmann.algebra.storage import forms
from grassmann.algebra.storage.monomials import name_at
from grassmann.algebra.storage.names import Name
from grassmann.errors import InputError, InputTypeError


class NotLocalError(InputError):
    """An expression depends on a field other than through its derivatives at one point."""


class Jet(NamedTuple):
    """A derivative at a point, of an odd field (given by its name) or of an undefined function."""

    field: Any
    point: tuple[sp.Expr, ...]
    orders: Orders

    def variable(self) -> Any:
        """What to differentiate by."""
        if isinstance(self.field, Name):
            return Field(self.field, self.orders)(*self.point)
        return partial(self.field, self.orders)(*self.point)

    def root(self, coordinates: Sequence[sp.Symbol]) -> "Jet":
        """Without its derivatives along the coordinates."""
        pairs = zip(self.point, self.orders, strict=True)
        return self._replace(orders=tuple(0 if x in coordinates else k for x, k in pairs))

    def __str__(self) -> str:
        return str(element_of(unbarred(form_of(self.variable()))))


class Density:
    """An expression as a function of its fields and their derivatives along some coordinates."""

    def __init__(self, expression: Any, coordinates: Sequence[sp.Symbol]) -> None:
        done = map_factors(form_of(expression), lambda f: map_held(f, evaluated, "a derivative"))
        self._expression, self.coordinates = element_of(barred(done)), coordinates
        self.jets: set[Jet] = set()
        self.switches: set[Jet] = set()  # those in the conditions of a Piecewise
        self._bound: set[Jet] = set()
        for part in map(forms.as_factored, forms.parts(form_of(self._expression))):
            for terms in (*part.factors, part.exponent):
                names = [name for _, name in fields_in(terms)]
                scalars = sp.Tuple(
                    *(held(terms, mask) for mask in terms.by_mask),
                    *(x for name in names for x in name.point),
                )
                self.jets.update(map(_jet_of_name, names), _jets_in(scalars))
                self._bound.update(_jets_in(sp.Tuple(*scalars.atoms(ExprWithLimits))))
                self.switches.update(_jets_in(sp.Tuple(*scalars.atoms(Relational))))

    def varied(self, root: Jet) -> Element:
        total = Element(0)
        for jet in self.jets:
            if jet.field == root.field:
                self.require_local(jet, root)
            if jet.root(self.coordinates) == root:
                term = self._expression.diff(jet.variable())
                for x, order in zip(jet.point, jet.orders, strict=True):
                    for _ in range(order if x in self.coordinates else 0):
                        term = -term.diff(x)
                total += term
        return element_of(unbarred(form_of(total)))

    def require_local(self, jet: Jet, root: Jet) -> None:
        """Refuse a jet of the root's field, unless it has each coordinate in the root's place."""
        for x in sp.Tuple(*jet.point).atoms(sp.conjugate):
            if x.args[0] in self.coordinates:
                raise NotLocalError(f"{x.args[0]} is complex here, in {jet}: declare it as real")
        if jet in self._bound:
            raise NotLocalError(f"{jet} stands inside a sum or an integral: write that out first")
        is_aligned = len(jet.point) == len(root.point) and all(
            x == y if y in self.coordinates else not x.has(*self.coordinates)
            for x, y in zip(jet.point, root.point, strict=True)
        )
        if not is_aligned or any(jet.point.count(x) > 1 for x in self.coordinates):
            where = ", ".join(map(str, self.coordinates))
            raise NotLocalError(f"the expression is not local: {jet} is not taken at {where}")


def vary(lagrangian: Any, field: Any) -> Any:
    """The Euler–Lagrange derivative by a field at a point: ψ(t), from the left, or x(t).

    A function and its conjugate are independent. By a vector of fields it gives a vector.

    >>> import grassmann as gr
    >>> t, m = sp.symbols("t m", real=True)
    >>> psi, psibar = gr.fields("psi psibar")
    >>> vary(psibar(t) * (sp.I*psi(t).diff(t) - m*psi(t)), psibar(t))
    -m*ψ(t) + I*ψ′(t)
    """
    if is_array(field):
        return entrywise(field, lambda entry: vary(lagrangian, entry))
    root = _root(field)
    return Density(lagrangian, [x for x in root.point if x.is_Symbol]).varied(root)


def _root(field: Any) -> Jet:
    if isinstance(field, Field | sp.FunctionClass):
        raise InputTypeError(f"give the field with its point, as in {field}(t)")
    value, root = Element(field), None
    if value.generators:
        root = _jet_of_name(name_at(generator_position(value, "a field at a point")))
    elif isinstance(call := with_barred_functions(hold(value.body)), CALLS):
        root = _jet_of_call(call)
    symbols = [x for x in root.point if x.is_Symbol] if root else []
    if root is None or not symbols or any(root.orders):
        raise InputError(
            f"expected a field at a point, such as psi(t) or x(t), not {quote(field)}: "
            "by anything else, use `.diff`"
        )
    return root


def _jet_of_name(name: Name) -> Jet:
    return Jet(without_point(name), name.point, name.orders)


def _jet_of_call(call: sp.Expr) -> Jet:
    function, orders = function_and_orders(call)
    return Jet(function, call.args, orders)


def _jets_in(expression: sp.Basic) -> Iterator[Jet]:
    return map(_jet_of_call, expression.atoms(*CALLS))
