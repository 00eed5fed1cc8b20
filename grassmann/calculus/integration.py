"""The Berezin integral, and the choice of a route to it."""

from math import prod
from typing import Any, Literal, get_args

from grassmann.algebra import forms
from grassmann.algebra.element import Element, element_of, form_of
from grassmann.algebra.forms import Form, Part
from grassmann.algebra.generators import measure_positions
from grassmann.algebra.rings import FLOATS, RATIONALS
from grassmann.algebra.terms import ZERO, Terms
from grassmann.calculus.closed_form import closed_form, split_action
from grassmann.calculus.elimination import eliminate, plan
from grassmann.calculus.integrand import Integrand, by_definition
from grassmann.errors import InputError

Method = Literal["auto", "expand", "eliminate", "gaussian"]

# Up to here elimination is quick whatever the action, and it never divides.
_FEW_GENERATORS = 8
# The cost of an entry's update in the closed form, in steps of elimination.
_COST_FOR_NUMBERS, _COST_FOR_SYMBOLS = 0.01, 10


def integrate(f: Any, *generators: Element, method: Method = "auto") -> Element:
    """∫du dv … f, read as written: the last generator is integrated first.

    Generators that are not listed stay in the result. Every method gives the same value:
    "expand" follows the definition, "eliminate" integrates while it multiplies, and "gaussian"
    uses closed forms.

    >>> import grassmann as gr
    >>> u, v = gr.generators("u v")
    >>> integrate(v*u, u, v), integrate(u*v, u)
    (1, v)
    """
    if method not in get_args(Method):
        raise InputError(f"unknown method {method!r}: choose from {', '.join(get_args(Method))}")
    measure = measure_positions(generators)
    summands = (_integrate(part, measure, method) for part in forms.parts(form_of(f)))
    return element_of(forms.Sum.of(*summands))


def _integrate(f: Part, measure: list[int], method: Method) -> Form:
    if isinstance(f, Terms) or method == "expand":
        return by_definition(forms.expand(f), measure)
    integrand = Integrand.split(f, measure)
    if not integrand.first:
        return ZERO
    return forms.product(_by_route(integrand, measure, method), integrand.outside)


def _by_route(integrand: Integrand, measure: list[int], method: Method) -> Form:
    if method == "gaussian":
        return closed_form(integrand, measure)
    if method == "eliminate" or len(measure) <= _FEW_GENERATORS:
        return eliminate(integrand, measure, plan(integrand, measure))
    quadratic, inserted, interaction = split_action(integrand, measure)
    insertions = len(integrand.first) * prod(map(len, inserted)) * 2 ** len(interaction)
    is_numeric = quadratic.ring in (RATIONALS, FLOATS)
    if is_numeric and insertions == 1:
        return closed_form(integrand, measure)
    order = plan(integrand, measure)
    entry_cost = _COST_FOR_NUMBERS if is_numeric else _COST_FOR_SYMBOLS
    if insertions * int(entry_cost * len(measure) ** 3 + 500) < order.cost * len(integrand.first):
        return closed_form(integrand, measure)
    return eliminate(integrand, measure, order)
