"""The Berezin integral, and the choice of a route to it."""

from typing import Any, Literal, get_args, overload

from grassmann.algebra.arguments import Operand, entrywise, is_array
from grassmann.algebra.element import Element, element_of, form_of
from grassmann.algebra.extension import Extension
from grassmann.algebra.generators import measure_positions
from grassmann.algebra.operations.substitution import map_factors
from grassmann.algebra.storage import forms
from grassmann.algebra.storage.forms import Form, Part
from grassmann.algebra.storage.monomials import mask_of
from grassmann.algebra.storage.terms import ZERO, Terms
from grassmann.calculus.closed_form import closed_cost, closed_form, split_action
from grassmann.calculus.elimination.routes import Route, elimination
from grassmann.calculus.integrand import Integrand, by_definition
from grassmann.calculus.matrix_actions import as_determinants
from grassmann.calculus.ordinary import integrate_ordinary, split_measure
from grassmann.calculus.rounding import all_rounded, made_exact, out_of_scale, rounded
from grassmann.calculus.stand_ins import with_stand_ins
from grassmann.calculus.unbounded import scaled
from grassmann.errors import InputError

Method = Literal["auto", "expand", "eliminate", "gaussian"]

# With this many, coupled to as many more, elimination is quick, and it never divides.
_FEW_GENERATORS = 8
_FEW_FACTORS = 6
_MOST_MARKED_GENERATORS = 40


@overload
def integrate(f: Operand, *generators: Any, method: Method = ...) -> Element: ...
@overload
def integrate(f: Any, *generators: Any, method: Method = ...) -> Any: ...
def integrate(f: Any, *generators: Any, method: Method = "auto") -> Any:
    """∫du dv … f, read as written: the last generator is integrated first.

    Generators that are not listed stay in the result. A vector stands for its entries, and an
    ordinary variable comes with its limits: `(x, -oo, oo)`. Every method gives the same value:
    "expand" follows the definition, "eliminate" integrates while it multiplies, and "gaussian"
    uses closed forms.

    >>> import grassmann as gr
    >>> u, v = gr.generators("u v")
    >>> integrate(v*u, u, v), integrate(u*v, u)
    (1, v)
    """
    if method not in get_args(Method):
        raise InputError(f"unknown method {method!r}: choose from {', '.join(get_args(Method))}")
    if is_array(f):
        return entrywise(f, lambda entry: integrate(entry, *generators, method=method))
    if isinstance(f, Extension):
        return f.map_coefficients(lambda symbol: integrate(symbol, *generators, method=method))
    odd, ranges = split_measure(generators)
    measure = measure_positions(odd)
    summands = (_integrate(part, measure, method) for part in forms.parts(form_of(f)))
    result = element_of(forms.Sum.of(*summands))
    return integrate_ordinary(result, ranges) if ranges else result


def _integrate(f: Part, measure: list[int], method: Method) -> Form:
    if isinstance(f, Terms) or method == "expand":
        return by_definition(forms.expand(f), measure)
    if method != "eliminate" and (found := as_determinants(f, measure)) is not None:
        return found
    integrand = Integrand.split(f, measure)
    if not integrand.first:
        return ZERO
    return scaled(_keeping_small_terms(integrand, measure, method), integrand.outside)


def _keeping_small_terms(integrand: Integrand, measure: list[int], method: Method) -> Form:
    """Factors out of scale are multiplied out if they are few, and else taken as exact."""
    apart = out_of_scale(integrand, mask_of(measure))
    if len(apart) <= _FEW_FACTORS:
        return _by_route(integrand.with_first(apart), measure, method)
    factors = [integrand.commuting[i] for i in apart]
    # Single terms with no generator in common cannot cancel each other.
    are_lone = max(map(len, factors)) == 2 and forms.are_disjoint(factors)
    if are_lone or not all(piece.is_numeric() for piece in integrand.pieces()):
        return _by_route(integrand, measure, method)
    result = _by_route(integrand.map(Terms.exact), measure, method)
    return map_factors(result, lambda terms: terms.map(lambda value: value.evalf(15)))


def _by_route(integrand: Integrand, measure: list[int], method: Method) -> Form:
    route = _elimination(integrand, measure, method)
    # The closed form keeps a matrix of plain numbers apart from any symbols that are inserted.
    is_numeric = not route and (
        integrand.action.is_numeric() or split_action(integrand, measure)[0].is_numeric()
    )
    if not is_numeric and (result := _without_sympy(integrand, measure, method)) is not None:
        return result
    return route.run() if route else closed_form(integrand, measure)


def _without_sympy(integrand: Integrand, measure: list[int], method: Method) -> Form | None:
    """The integral, if its coefficients need SymPy as they are but can be recast for FLINT."""
    is_full = not integrand.action.support() & ~mask_of(measure)
    # A mark is one more symbol, which large work cannot afford.
    marks = not is_full or len(measure) <= _MOST_MARKED_GENERATORS
    if exact := made_exact(integrand, marks=marks):
        return (rounded if marks else all_rounded)(_by_route(exact, measure, method))
    # A Schur complement would divide by pivots, and a stand-in can hide that one is zero.
    if is_full and len(measure) > _FEW_GENERATORS and (found := with_stand_ins(integrand)):
        recast, meanings = found
        result = forms.expand(_by_route(recast, measure, method))
        return result.map(lambda value: value.xreplace(meanings))
    return None


def _elimination(integrand: Integrand, measure: list[int], method: Method) -> Route | None:
    """None if the closed form is to be taken instead."""
    if method == "gaussian":
        return None
    is_small = len(measure) <= _FEW_GENERATORS and (
        integrand.action.support().bit_count() <= 2 * _FEW_GENERATORS
    )
    if method == "eliminate" or is_small:
        return elimination(integrand, measure)
    if not (to_beat := closed_cost(integrand, measure)):
        return None
    route = elimination(integrand, measure, to_beat)
    return route if route.cost <= to_beat else None
