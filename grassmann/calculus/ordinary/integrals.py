"""Integrals over ordinary variables, taken coefficient by coefficient.

A polynomial times a Gaussian has a closed form. The rest goes to SymPy, whose answer is taken only
if it is found in bounded effort, and passes the checks in `doubts.py`. Otherwise the integral
stays as it is. A value that needs a condition carries it, as a `Piecewise`.
"""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp
from sympy.logic.boolalg import Boolean

from grassmann.algebra.arguments import is_symbol, quote
from grassmann.algebra.bounds.effort import attempt, bounded
from grassmann.algebra.element import Element, element_of, terms_of
from grassmann.algebra.scalars.normal import is_finite
from grassmann.calculus.ordinary.doubts import contradicts_quadrature, poles_within
from grassmann.calculus.ordinary.substitutions import by_antiderivative, inner_variable, radial
from grassmann.errors import InputError, InputTypeError, SingularError

_SECONDS_FOR_ONE, _SECONDS_FOR_CLOSED_FORMS = 5, 30
# After this many integrals that ran out of effort, SymPy is asked for no more in the same call.
_MOST_FAILURES = 2
_INFINITIES = (sp.oo, -sp.oo)


class Range(NamedTuple):
    variable: sp.Symbol
    lower: sp.Expr
    upper: sp.Expr


class _Value(NamedTuple):
    expression: sp.Expr
    condition: Boolean = sp.true


def split_measure(measure: Sequence[Any]) -> tuple[list[Any], list[Range]]:
    """The generators as given, and the ranges from the innermost out."""
    odd, ranges = [], {}
    for item in measure:
        is_range = isinstance(item, tuple | list | sp.Tuple) and item and is_symbol(item[0])
        if is_symbol(item) or (is_range and len(item) != 3):
            x = item[0] if is_range else item
            raise InputTypeError(
                f"expected a generator, or an ordinary variable with its limits: ({x}, -oo, oo)"
            )
        if not is_range:
            odd.append(item)
        elif not item[0].is_Symbol:
            raise InputError(f"cannot integrate over {item[0]}, which is not a symbol")
        elif item[0] in ranges:
            raise InputError(f"the variable {item[0]} is repeated in the measure")
        else:
            ranges[item[0]] = Range(item[0], _limit(item[1]), _limit(item[2]))
    return odd, _innermost_first(ranges)


def integrate_ordinary(f: Element, ranges: Sequence[Range]) -> Element:
    terms = terms_of(f)
    variables = {each.variable for each in ranges}
    for generator in element_of(terms).generators:
        if shared := generator.free_symbols & variables:
            raise InputError(
                f"cannot integrate the field {generator} over {shared.pop()}. To compare actions, "
                "use `verify(…, up_to_derivative=…)`"
            )
    integrator = _Integrator(ranges)
    with bounded(_SECONDS_FOR_CLOSED_FORMS, "the ordinary integral"):
        return element_of(terms.map(integrator.integral))


def _limit(value: Any) -> sp.Expr:
    if not isinstance(value, Element) and value in (*_INFINITIES, float("inf"), -float("inf")):
        return sp.S(value)
    if Element(value).generators:
        raise InputError(
            f"the limit {quote(value)} has generators: integrate up to a symbol, and use `.subs`"
        )
    return Element(value).body


def _innermost_first(ranges: dict[sp.Symbol, Range]) -> list[Range]:
    """The last is the first, but a range is always inside those that its limits depend on."""
    order: TopologicalSorter[sp.Symbol] = TopologicalSorter(dict.fromkeys(reversed(ranges), ()))
    for x, lower, upper in ranges.values():
        for outer in (lower.free_symbols | upper.free_symbols) & ranges.keys() - {x}:
            order.add(outer, x)
    try:
        return [ranges[x] for x in order.static_order()]
    except CycleError:
        raise InputError("the limits of the ordinary variables depend on each other") from None


class _Integrator:
    def __init__(self, ranges: Sequence[Range]) -> None:
        self._ranges, self._failures = ranges, 0
        self._known: dict[tuple[sp.Expr, Range], _Value | None] = {}
        # What is known of a variable comes from its range, and not from how its symbol was made.
        self._dummies: dict[sp.Symbol, sp.Symbol] = {}
        self._inner_ranges: list[Range] = []
        for x, *limits in reversed(ranges):
            ends = [limit.xreplace(self._dummies) for limit in limits]
            self._dummies[x] = _variable_between(x.name, ends)
            self._inner_ranges.insert(0, Range(self._dummies[x], *ends))

    def integral(self, coefficient: sp.Expr) -> sp.Expr:
        unevaluated = sp.Integral(coefficient, *self._ranges)
        value, condition = coefficient.xreplace(self._dummies), sp.true
        ranges = list(self._inner_ranges)
        while ranges:
            value, ranges = _in_polar_coordinates(value, ranges)
            value, needed = self._over(value, ranges.pop(0))
            condition &= needed
        if condition is sp.false or condition.has(*self._dummies.values()):
            return unevaluated
        is_longer = value.count_ops() > 2 * unevaluated.count_ops()
        if value.has(sp.Integral) and (is_longer or len(self._ranges) > 1):
            return unevaluated  # Half done, it is no easier to use.
        value = value.xreplace({dummy: x for x, dummy in self._dummies.items()})
        return sp.Piecewise((value, condition), (unevaluated, True))

    def _over(self, integrand: sp.Expr, limits: Range) -> _Value:
        (total, condition), rest = _Value(sp.S.Zero), integrand
        if {limits.lower, limits.upper} == set(_INFINITIES):
            (total, condition), rest = _gaussian_part(integrand, limits.variable)
            total = total if limits.upper is sp.oo else -total
        if rest == 0:
            return _Value(total, condition)
        constant, rest = sp.factor_terms(rest).as_independent(limits.variable, as_Add=False)
        if (rest, limits) not in self._known:
            self._known[rest, limits] = self._by_substitution(rest, limits) or self._by_sympy(
                rest, limits
            )
        found = self._known[rest, limits] or _Value(sp.Integral(rest, limits))
        return _Value(total + constant * found.expression, condition & found.condition)

    def _by_substitution(self, integrand: sp.Expr, limits: Range) -> _Value | None:
        if (value := by_antiderivative(integrand, *limits)) is not None:
            return _Value(value)
        changed = inner_variable(integrand, *limits)
        if changed is None:
            return None
        g, u, start, stop = changed
        if start == stop and start.is_infinite:  # Out and back is 0, if either way converges.
            is_gaussian = _gaussian_part(g, u)[1] == 0
            found = self._over(g, Range(u, -stop if is_gaussian else sp.S.Zero, stop))
            return None if found.expression.has(sp.Integral) else _Value(sp.S.Zero, found.condition)
        found = self._over(g, Range(u, start, stop))
        return None if found.expression.has(sp.Integral) else found

    def _by_sympy(self, integrand: sp.Expr, limits: Range) -> _Value | None:
        if self._failures >= _MOST_FAILURES or integrand.has(sp.Integral):
            return None
        found = attempt(_checked_integral, integrand, limits, seconds=_SECONDS_FOR_ONE)
        self._failures += found is None
        if found is None or found.expression.has(sp.Integral):
            return None
        if not is_finite(found.expression):
            names = {dummy: x for x, dummy in self._dummies.items()}
            names.setdefault(limits.variable, sp.Symbol(limits.variable.name))
            x, lower, upper, shown = sp.Tuple(*limits, integrand).xreplace(names)
            raise SingularError(
                f"the integral of {quote(shown)} over {x} from {lower} to {upper} does not converge"
            )
        return found


def _in_polar_coordinates(integrand: sp.Expr, ranges: list[Range]) -> tuple[sp.Expr, list[Range]]:
    """∫dx dy g(x² + y²) = π∫ds g(s), where the next two ranges make a plane."""
    plane = [x for x, *ends in ranges[:2] if tuple(ends) == (-sp.oo, sp.oo)]
    if len(plane) < 2 or _gaussian_part(integrand, plane[0])[1] == 0:
        return integrand, ranges
    s = sp.Dummy("s", positive=True)
    if (g := radial(integrand, plane[0], plane[1], s)) is None:
        return integrand, ranges
    return sp.pi * g, [Range(s, sp.S.Zero, sp.oo), *ranges[2:]]


def _variable_between(name: str, ends: list[sp.Expr]) -> sp.Dummy:
    if all(end.is_extended_nonnegative for end in ends):
        return sp.Dummy(name, positive=True)
    return (
        sp.Dummy(name, real=True) if all(end.is_extended_real for end in ends) else sp.Dummy(name)
    )


def _gaussian_part(integrand: sp.Expr, x: sp.Symbol) -> tuple[_Value, sp.Expr]:
    """The integral over the line of the terms xᵏ·exp(−ax² + bx + c), and the other terms."""
    top, bottom = sp.fraction(integrand) if integrand.is_Mul else (integrand, sp.S.One)
    bottom = sp.factor_terms(bottom)
    gaussians: dict[sp.Expr, list[tuple[sp.Expr, int]]] = defaultdict(list)
    others = []
    for term in sp.Add.make_args(top):
        constant, varying = sp.factor_terms(term / bottom).as_independent(x, as_Add=False)
        exponentials, powers = sp.sift(
            sp.Mul.make_args(varying), lambda factor: isinstance(factor, sp.exp), binary=True
        )
        exponent = sp.Add(*(factor.exp for factor in exponentials))
        polynomial = sp.Mul(*powers).as_poly(x)
        if polynomial and _convergence(exponent, x, polynomial.degree()) is not sp.false:
            gaussians[exponent] += [(constant * c, k) for (k,), c in polynomial.terms()]
        else:
            others.append(term / bottom)
    total, condition = sp.S.Zero, sp.true
    for exponent, terms in gaussians.items():
        leading, b, c = exponent.as_poly(x).all_coeffs()
        a, degree = sp.factor(-leading), max(k for _, k in terms)
        mean, variance = b / (2 * a), 1 / (2 * a)
        moments = [sp.S.One, mean]
        for k in range(1, degree):
            moments.append(sp.expand(mean * moments[k] + k * variance * moments[k - 1]))
        weight = sp.sqrt(sp.pi) / sp.sqrt(a) * sp.exp(sp.expand(c + b * mean / 2))
        total += weight * sp.Add(*(factor * moments[k] for factor, k in terms))
        condition &= _convergence(exponent, x, degree)
    return _Value(total, condition), sp.Add(*others) if gaussians else integrand


def _convergence(exponent: sp.Expr, x: sp.Symbol, k: int) -> Boolean:
    """When xᵏ·exp(−ax² + bx + c) has an integral over the line. False for any other exponent."""
    polynomial = exponent.as_poly(x)
    if polynomial is None or polynomial.degree() != 2:
        return sp.false
    leading, b, _ = polynomial.all_coeffs()
    a = sp.factor(-leading)
    is_fresnel = k == 0 and sp.re(a).is_zero and sp.re(b).is_zero
    return sp.Ne(sp.im(a), 0) if is_fresnel else _has_positive_real_part(a)


def _has_positive_real_part(a: sp.Expr) -> Boolean:
    """With re(a) left as it is where SymPy's way of working it out would be longer."""
    conditions = [sp.re(a) > 0, sp.Gt(sp.re(a, evaluate=False), 0, evaluate=False)]
    return min(conditions, key=lambda c: sp.count_ops(c.lhs) if c.is_Relational else -1)


def _checked_integral(integrand: sp.Expr, limits: Range) -> _Value:
    """SymPy's answer, or the integral unevaluated."""
    x, lower, upper = limits
    unevaluated = _Value(sp.Integral(integrand, limits))
    poles = poles_within(integrand, x, lower, upper)
    ends = [lower, *(poles or ()), upper]
    try:
        pieces = [sp.integrate(integrand, (x, *pair)) for pair in pairwise(ends)]
    except Exception:  # SymPy fails in many ways, and each means that it has no answer.
        return unevaluated
    value = _with_its_condition(sp.piecewise_fold(sp.Add(*pieces)))
    # Only on an infinite range does SymPy take a route that looks for the poles itself.
    if poles is None and (value.condition is sp.true or not {lower, upper} & set(_INFINITIES)):
        return unevaluated
    if not is_finite(value.expression):
        # With a parameter, it may diverge for some values only.
        return unevaluated if integrand.free_symbols - {x} else value
    return unevaluated if contradicts_quadrature(integrand, x, ends, *value) else value


def _with_its_condition(result: sp.Expr) -> _Value:
    """SymPy writes a condition as a case with no value otherwise, or hides it in 0ˢ."""
    result = result.replace(lambda part: part.is_Relational and part.has(*_INFINITIES), _if_finite)
    cases = result.args if isinstance(result, sp.Piecewise) else [(result, sp.true)]
    (value, condition), *others = cases
    if not all(case.has(sp.Integral) or not is_finite(case) for case, _ in others):
        value, condition = result, sp.true
    for power in value.atoms(sp.Pow):
        if power.base in (0, sp.oo):
            value = value.xreplace({power: sp.S.Zero})
            condition &= sp.re(power.exp) > 0 if power.base == 0 else sp.re(power.exp) < 0
    return _Value(value, condition)


def _if_finite(relation: sp.Rel) -> Boolean:
    """m < ∞ says nothing."""
    return relation.func(*(side if side in _INFINITIES else 0 for side in relation.args))
