"""Showing that a held expression is zero by rewriting alone.

`Expr.equals` is of no use here, since it accepts agreement at random points. Each rewrite keeps
the value wherever there is one, and each split into cases covers every allowed value.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import product

import sympy as sp
from sympy.polys.polyerrors import BasePolynomialError

from grassmann.algebra.bounds.effort import attempt
from grassmann.algebra.scalars.normal import cancels, is_finite
from grassmann.algebra.scalars.partials import CALLS, rebuilt
from grassmann.algebra.scalars.replacing import Values, evaluated, replaced
from grassmann.algebra.scalars.samples import REFUSALS, is_fixed_entry

_SECONDS_EACH = 1.5
_MOST_SPLIT = 3
_MOST_ROOTS = 6
_CIRCULAR = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)
_WAVES = (*_CIRCULAR, sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch)
_INVERSE_WAVES = (sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh)
_COMPLEX_PARTS = (sp.conjugate, sp.re, sp.im, sp.Abs)

_Rewrite = Callable[[sp.Expr], sp.Expr]


def is_identically_zero(expression: sp.Expr) -> bool:
    """True if the expression is shown to be zero wherever it is defined. False proves nothing."""
    if expression == 0:
        return True
    if expression.has(sp.Float):
        return False
    if (done := attempt(evaluated, expression, seconds=_SECONDS_EACH)) is not None:
        expression = done
    ways = (_rewrites_to_zero, _is_zero_by_signs, _is_zero_by_parities, _simplifies_to_zero)
    return any(way(expression) for way in ways)


def _rewrites_to_zero(expression: sp.Expr) -> bool:
    tried = set()

    def gives_zero(rewrite: _Rewrite) -> bool:
        result = rewrite(expression)
        is_new = result not in tried
        tried.add(result)
        return is_new and cancels(result)

    return any(_holds(gives_zero, rewrite) for rewrite in _REWRITES)


def _simplifies_to_zero(expression: sp.Expr) -> bool:
    # Sums and integrals stay as they are: SymPy may do them for generic parameters only.
    return _holds(lambda: cancels(sp.simplify(expression, doit=False)))


def _holds(test: Callable[..., bool], *arguments: object) -> bool:
    try:
        return bool(attempt(test, *arguments, seconds=_SECONDS_EACH))
    except (*REFUSALS, BasePolynomialError):
        return False


def _is_zero_by_signs(expression: sp.Expr) -> bool:
    def signs(x: sp.Symbol) -> Iterator[sp.Expr]:
        size = sp.Dummy(positive=True, integer=x.is_integer)
        allowed = {size: x.is_positive, -size: x.is_negative, sp.S.Zero: x.is_zero}
        return (value for value, is_so in allowed.items() if is_so is not False)

    inner = _inner_symbols(
        expression, sp.Abs, sp.sign, sp.log, sp.Pow, sp.Heaviside, sp.Max, sp.Min
    )
    return _is_zero_in_each_case(
        expression, {x: signs(x) for x in inner if x.is_real and not x.is_positive}
    )


def _is_zero_by_parities(expression: sp.Expr) -> bool:
    def parities(n: sp.Symbol) -> Iterator[sp.Expr]:
        k = sp.Dummy(integer=True)
        return (2 * k + odd for odd in (0, 1) if n.is_odd in (None, bool(odd)))

    inner = _inner_symbols(expression, sp.Pow, sp.Function)
    return _is_zero_in_each_case(expression, {n: parities(n) for n in inner if n.is_integer})


def _inner_symbols(expression: sp.Expr, *kinds: type) -> list[sp.Symbol]:
    parts = [part for part in expression.atoms(*kinds) if not (part.is_Pow and part.exp.is_Integer)]
    found = sp.Tuple(*parts).atoms(sp.Symbol) & expression.free_symbols
    return sorted(found, key=sp.default_sort_key)


def _is_zero_in_each_case(expression: sp.Expr, cases: dict[sp.Symbol, Iterable[sp.Expr]]) -> bool:
    def is_zero_at(values: Values) -> bool:
        case = replaced(expression, values)
        if not is_finite(case):  # It may be undefined where a symbol is 0, but not on a half line.
            return 0 in values.values()
        return _rewrites_to_zero(rebuilt(case, _with_expanded_arguments))

    each = (dict(zip(cases, values, strict=True)) for values in product(*cases.values()))
    return 0 < len(cases) <= _MOST_SPLIT and _holds(lambda: all(map(is_zero_at, each)))


def _with_expanded_arguments(part: sp.Basic) -> sp.Basic:
    if part.is_Pow:
        return part.base ** sp.expand(part.exp)
    return sp.expand(part) if isinstance(part, sp.Function) else part


def _by_pythagoras(expression: sp.Expr) -> sp.Expr:
    """The commonest identity, at a tenth of the cost of the next."""
    lowered = {}
    for power in expression.atoms(sp.Pow):
        if isinstance(wave := power.base, sp.cos | sp.cosh) and power.exp.is_Integer:
            z = wave.args[0]
            square = 1 - sp.sin(z) ** 2 if isinstance(wave, sp.cos) else 1 + sp.sinh(z) ** 2
            lowered[power] = square ** (power.exp // 2) * wave ** (power.exp % 2)
    return expression.xreplace(lowered)


def _by_exponentials(expression: sp.Expr) -> sp.Expr:
    return expression.rewrite(_WAVES, sp.exp) if expression.has(*_WAVES) else expression


def _by_logarithms(expression: sp.Expr) -> sp.Expr:
    """The definitions of the principal values: of xʸ by exp and log, of asin by log, and so on."""
    return expression.rewrite(_INVERSE_WAVES, sp.log).rewrite([*_WAVES, sp.Pow], sp.exp)


def _by_factoring_inside(expression: sp.Expr) -> sp.Expr:
    """Under a root or a logarithm, where SymPy then takes out the factors that are positive."""

    def factored(part: sp.Basic) -> sp.Basic:
        if isinstance(part, sp.log):
            return sp.expand_log(sp.log(sp.factor(sp.expand(part.args[0]))))
        if isinstance(part, sp.Abs):
            return sp.Mul(*map(sp.Abs, sp.Mul.make_args(sp.factor(part.args[0]))))
        is_root = part.is_Pow and not part.exp.is_Integer
        return sp.factor(sp.expand(part.base)) ** part.exp if is_root else part

    return rebuilt(_by_exponentials(expression.rewrite(_INVERSE_WAVES, sp.log)), factored)


def _by_real_parts(expression: sp.Expr) -> sp.Expr:
    if not expression.has(*_COMPLEX_PARTS):
        return expression
    parts: dict[sp.Basic, sp.Expr] = {}

    def split(part: sp.Expr) -> sp.Expr:
        if part.is_Symbol or isinstance(part, CALLS) or is_fixed_entry(part):
            fresh = sp.Dummy(real=True) + sp.I * sp.Dummy(real=True)
            return part if part.is_real else parts.setdefault(part, fresh)
        if part.is_Add or part.is_Mul or part.is_Pow or isinstance(part, sp.Function):
            return part.func(*map(split, part.args))
        return part

    return _by_exponentials(split(expression))


def _by_sinc(expression: sp.Expr) -> sp.Expr:
    """sin x is x·sinc x everywhere, while sinc x is sin(x)/x only away from 0."""
    return expression.xreplace({sp.sin(*s.args): s.args[0] * s for s in expression.atoms(sp.sinc)})


def _by_minimal_polynomial(expression: sp.Expr) -> sp.Expr:
    """Zero is the one algebraic number whose minimal polynomial is z."""
    roots = [power.exp for power in expression.atoms(sp.Pow)]
    if not (expression.is_number and expression.is_algebraic and len(roots) <= _MOST_ROOTS):
        return expression
    if sp.prod(root.q for root in roots if root.is_Rational) > 2**_MOST_ROOTS:
        return expression
    z = sp.Dummy()
    return sp.S.Zero if sp.minimal_polynomial(expression, z) == z else expression


def _by_cartesian_form(expression: sp.Expr) -> sp.Expr:
    """For roots of unity."""
    return expression.replace(
        lambda p: p.is_number and p.func in (sp.exp, sp.Pow), sp.expand_complex
    )


_REWRITES = (
    _by_pythagoras,
    _by_exponentials,
    _by_logarithms,
    sp.expand_func,
    _by_sinc,
    _by_real_parts,
    _by_cartesian_form,
    _by_factoring_inside,
    _by_minimal_polynomial,
)
