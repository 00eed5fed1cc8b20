"""Maps that act on each factor of a product: substitution and derivatives."""

from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from math import prod
from operator import mul

import sympy as sp

from grassmann.algebra.bounds.effort import ONE_CALL, bounded
from grassmann.algebra.operations.points import (
    derivative_of_fields,
    field_at,
    fields_in,
    without_point,
)
from grassmann.algebra.operations.series import held, powers, require_analytic
from grassmann.algebra.rings import Polynomials
from grassmann.algebra.scalars.conjugates import (
    is_conjugate_call,
    with_barred_functions,
    with_conjugates,
)
from grassmann.algebra.scalars.normal import is_finite
from grassmann.algebra.scalars.partials import (
    CALLS,
    Orders,
    Partial,
    derivative,
    function_and_orders,
    hold,
    release,
    steps_between,
)
from grassmann.algebra.scalars.replacing import Formulas, evaluated, replaced, with_formulas
from grassmann.algebra.scalars.zeros import check_poles
from grassmann.algebra.storage.forms import Factored, Form, Part, Sum, expand, parts
from grassmann.algebra.storage.monomials import (
    mask_of,
    name_at,
    positions,
    union,
)
from grassmann.algebra.storage.terms import ONE, ZERO, Terms
from grassmann.errors import GrassmannError, InputError, SingularError

# Within either, a derivative is multiplied out, so that repeated ones do not pile up products.
_FEW_GENERATORS, _FEW_PRODUCTS = 24, 20_000


def map_factors(form: Form, function: Callable[[Terms], Terms], *, reverse: bool = False) -> Form:
    """Apply a map that respects sums and products (or reverses them), keeping the form."""

    def mapped(part: Part) -> Part:
        if isinstance(part, Terms):
            return function(part)
        factors = reversed(part.factors) if reverse else part.factors
        return Factored(map(function, factors), function(part.exponent))

    return Sum.of(*map(mapped, parts(form)))


def map_held(terms: Terms, function: Callable[[sp.Expr], sp.Expr], what: str) -> Terms:
    """Apply one of SymPy's operations to each coefficient as it is held, within a bound."""
    summands = []
    for mask in terms.by_mask:
        coefficient = held(terms, mask)
        with bounded(ONE_CALL, what):
            value = function(coefficient)
        summands.append(Terms.scalar(value, mask))
    return Terms.sum(summands)


def substitute(form: Form, odd: Mapping[int, Terms], even: Mapping[sp.Expr, Terms]) -> Form:
    """Replace generators (by position) and symbols, all at once."""
    even = {hold(symbol): value for symbol, value in even.items()}
    if any(map(is_conjugate_call, even)):
        even = {with_barred_functions(old): new for old, new in even.items()}
        return unbarred(substitute(barred(form), odd, even))
    try:
        return map_factors(form, lambda terms: _substitute(terms, odd, even))
    except SingularError:
        if all(isinstance(part, Terms) for part in parts(form)):
            raise
    # m·exp(ab/m) has a value at m = 0, though its factors have none.
    return _substitute(expand(form), odd, even)


def substitute_functions(form: Form, formulas: Formulas) -> Form:
    """Replace undefined functions by formulas, wherever they are called."""

    def replace(terms: Terms) -> Terms:
        terms = map_held(terms, evaluated, "a derivative")
        points = (x for _, name in fields_in(terms) for x in name.point)
        calls = sp.Tuple(*(held(terms, mask) for mask in terms.by_mask), *points).atoms(*CALLS)
        with bounded(ONE_CALL, "a substitution"):
            values = {call: with_formulas(call, formulas) for call in calls}
        return _substitute(terms, {}, {call: Terms.scalar(new) for call, new in values.items()})

    return map_factors(form, replace)


def barred(form: Form) -> Form:
    """With the conjugate of each undefined function as a function of its own."""
    return map_factors(form, lambda terms: map_held(terms, with_barred_functions, "a conjugate"))


def unbarred(form: Form) -> Form:
    return map_factors(form, lambda terms: map_held(terms, with_conjugates, "a conjugate"))


def odd_derivative(part: Part, position: int, *, from_right: bool) -> Form:
    def derive(terms: Terms) -> Terms:
        return terms.strip(1 << position, from_right=from_right)

    def passed(terms: Terms) -> Terms:
        odd = terms.where(lambda mask: mask.bit_count() & 1)
        return terms - odd - odd if odd else terms

    return _product_rule(part, derive, passed, from_right=from_right)


def even_derivative(part: Part, symbol: sp.Expr) -> Form:
    symbol = hold(symbol)
    return _product_rule(part, lambda terms: _derivative(terms, symbol), lambda terms: terms)


def _product_rule(
    part: Part,
    derive: Callable[[Terms], Terms],
    passed: Callable[[Terms], Terms],
    *,
    from_right: bool = False,
) -> Form:
    """`passed` gives what a factor is once the derivative has moved past it."""
    if isinstance(part, Terms):
        return derive(part)
    inner, way = derive(part.exponent), -1 if from_right else 1
    if _is_short([inner, *part.factors]):
        f = part.prefactor
        return Factored([derive(f) + (f * inner if from_right else inner * f)], part.exponent)
    # Left as products, the derivatives of a large generating function stay small.
    factors = part.factors[::way]
    products = [[inner, *factors]] if inner else []
    for k, factor in enumerate(factors):
        if derived := derive(factor):
            products.append([*map(passed, factors[:k]), derived, *factors[k + 1 :]])
    return Sum.of(*(Factored(each[::way], part.exponent) for each in products))


def _is_short(factors: list[Terms]) -> bool:
    generators = union(factor.support() for factor in factors).bit_count()
    return generators <= _FEW_GENERATORS or prod(len(f) or 1 for f in factors) <= _FEW_PRODUCTS


def _derivative(terms: Terms, symbol: sp.Expr) -> Terms:
    return Terms.sum(
        [_derivative_of_coefficients(terms, symbol), *derivative_of_fields(terms, symbol)]
    )


def _derivative_of_coefficients(terms: Terms, symbol: sp.Expr) -> Terms:
    ring = terms.ring
    if terms.is_numeric():
        return ZERO
    if not isinstance(ring, Polynomials):
        return map_held(terms, lambda value: derivative(evaluated(value), symbol), "a derivative")
    # The chain rule through each of the ring's variables, so that SymPy sees only those.
    if ring.has_only_symbols:
        moving = [ring.index[symbol]] if symbol in ring.index else []
    else:
        moving = sorted(ring.used_variables(terms.by_mask.values()))
    summands = []
    for i in moving:
        if rate := _rate(ring.variables[i], symbol):
            slopes = {mask: value.derivative(i) for mask, value in terms.by_mask.items()}
            summands.append(rate * Terms.settled(ring, slopes))
    return Terms.sum(summands)


@lru_cache(maxsize=4096)
def _rate(variable: sp.Expr, symbol: sp.Expr) -> Terms:
    if variable == symbol:
        return ONE
    with bounded(ONE_CALL, "a derivative"):
        value = derivative(evaluated(variable), symbol)
    return Terms.scalar(value)


def _substitute(terms: Terms, odd: Mapping[int, Terms], even: Mapping[sp.Expr, Terms]) -> Terms:
    odd = {**_images_of_fields(terms, odd, even), **odd}
    if not terms.is_numeric() and any(isinstance(symbol, CALLS) for symbol in even):
        terms = map_held(terms, evaluated, "a derivative")
        even = _with_derivatives(terms, even)
    if any(value.soul() for value in even.values()):
        # Where both x and f(x) are replaced, f(x) must not move with x.
        outer = {s: sp.Dummy() for s in even if s.args and any(a.has(*even) for a in s.args)}
        terms = _replace_symbols(terms, outer)
        even = {outer.get(symbol, symbol): value for symbol, value in even.items()}
    # Taylor's formula in each symbol: pairs of a derivative and the souls that multiply it.
    expansion = [(terms, ONE)]
    for symbol, value in even.items():
        if soul := value.soul():
            expansion = [new for pair in expansion for new in _taylor(*pair, symbol, soul)]
    bodies = {symbol: held(value) for symbol, value in even.items()}
    return Terms.sum(
        [souls * _replace_generators(_replace_symbols(f, bodies), odd) for f, souls in expansion]
    )


def _images_of_fields(
    terms: Terms, odd: Mapping[int, Terms], even: Mapping[sp.Expr, Terms]
) -> dict[int, Terms]:
    """A field follows what replaces it or a lower derivative, or else it follows its point."""
    images = {}
    given = [(name_at(position), value) for position, value in odd.items()]
    for position, name in fields_in(terms):
        lower = {
            old.orders: value
            for old, value in given
            if (without_point(old), old.point) == (without_point(name), name.point)
        }
        if (image := _derived(lower, name.orders, name.point)) is not None:
            images[position] = image
        elif even and sp.Tuple(*name.point).has(*even, Partial):
            point = [_substitute(Terms.scalar(x), {}, even) for x in name.point]
            images[position] = field_at(name, point, name.orders)
    return images


def _with_derivatives(terms: Terms, even: Mapping[sp.Expr, Terms]) -> dict[sp.Expr, Terms]:
    """What replaces f(x) also replaces f′(x), by its derivative."""
    extended = dict(even)
    given = [(*function_and_orders(f), f.args, even[f]) for f in even if isinstance(f, CALLS)]
    for call in sp.Tuple(*(held(terms, mask) for mask in terms.by_mask)).atoms(Partial):
        lower = {
            orders: value
            for function, orders, point, value in given
            if (function, point) == (call.function, call.args)
        }
        if (image := _derived(lower, call.orders, call.args)) is not None:
            extended[call] = image
    return extended


def _derived(
    known: Mapping[Orders, Terms], orders: Orders, point: tuple[sp.Expr, ...]
) -> Terms | None:
    """A derivative at a point, from the highest of the known ones that leads to it."""
    for lower in sorted(known, key=lambda each: (sum(each), each), reverse=True):
        if (steps := steps_between(lower, orders, point)) is not None:
            return reduce(_derivative, steps, known[lower])
    return None


def _taylor(f: Terms, souls: Terms, symbol: sp.Expr, soul: Terms) -> list[tuple[Terms, Terms]]:
    for mask in f.by_mask:
        coefficient = held(f, mask)
        require_analytic(coefficient, symbol)
        for inner in () if symbol.is_Symbol else coefficient.atoms(sp.Derivative):
            if inner.expr.has(symbol) and any(_derivative(soul, v) for v in inner.variables):
                raise InputError(
                    f"cannot put generators times a function for {release(symbol)} "
                    f"inside {release(inner)}: "
                    "substitute first, and differentiate after"
                )
    expansion = []
    for k, power in enumerate(powers(soul)):
        if k:
            f = _derivative_of_coefficients(f, symbol) * Terms.scalar(sp.Rational(1, k))
        if not (f and (multiplier := souls * power)):
            break
        expansion.append((f, multiplier))
    return expansion


def _replace_symbols(terms: Terms, values: Mapping[sp.Expr, sp.Expr]) -> Terms:
    if not values or terms.is_numeric():
        return terms
    # `xreplace` is much the faster, but knows nothing of bound variables and derivatives.
    is_plain = terms.ring.variables and all(each.is_Symbol for each in terms.ring.variables)

    def replace(coefficient: sp.Expr) -> sp.Expr:
        try:
            value = coefficient.xreplace(values) if is_plain else replaced(coefficient, values)
        except GrassmannError:
            raise
        except (ValueError, TypeError) as error:  # SymPy's way to refuse, say, max(I, 1).
            raise InputError(f"{_at(coefficient, values, 'is not defined')}: {error}") from None
        if not is_finite(value):
            raise SingularError(_at(coefficient, values, "is not finite"))
        if not is_plain:
            check_poles(value)
        return value

    return map_held(terms, replace, "a substitution")


def _at(coefficient: sp.Expr, values: Mapping[sp.Expr, sp.Expr], fault: str) -> str:
    used = ((release(old), release(new)) for old, new in values.items() if coefficient.has(old))
    point = ", ".join(f"{old} = {new}" for old, new in used)
    return f"the coefficient {release(coefficient)} {fault} at {point}"


def _replace_generators(terms: Terms, images: Mapping[int, Terms]) -> Terms:
    replaced = mask_of(images)
    if not terms.support() & replaced:
        return terms
    groups: dict[int, dict] = {}
    for mask, value in terms.by_mask.items():
        groups.setdefault(mask & replaced, {})[mask] = value
    return Terms.sum(
        [
            reduce(mul, (images[position] for position in positions(monomial)), ONE)
            * Terms(terms.ring, group).strip(monomial)
            for monomial, group in groups.items()
        ]
    )
