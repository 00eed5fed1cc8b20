"""Showing that a coefficient is zero by rewriting alone.

`Expr.equals` is of no use here, since it accepts agreement at random points.
"""

from collections.abc import Callable

import sympy as sp

from grassmann.algebra.element import Element
from grassmann.errors import GrassmannError

# SymPy's simplifier has no bound on its time, so it gets only small expressions.
_MOST_OPERATIONS = 200
_LARGEST_NUMBER_INSIDE = 100
_MOST_ROOTS = 6
_WAVES = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinh, sp.cosh, sp.tanh, sp.coth)
_INVERSE_WAVES = (sp.asin, sp.acos, sp.atan, sp.asinh, sp.acosh, sp.atanh)


def is_identically_zero(expression: sp.Expr) -> bool:
    """True if the expression is shown to be zero wherever it is defined. False proves nothing."""
    if expression == 0:
        return True
    if expression.has(sp.Float) or not _is_small(expression):
        return False
    return any(_gives_zero(rewrite, expression) for rewrite in _REWRITES)


def _is_small(expression: sp.Expr) -> bool:
    inner = [part for call in expression.atoms(sp.Function) for part in call.args]
    inner += [power.exp for power in expression.atoms(sp.Pow)]
    numbers = sp.Tuple(*inner).atoms(sp.Rational)
    return sp.count_ops(expression) <= _MOST_OPERATIONS and all(
        max(abs(number.p), number.q) <= _LARGEST_NUMBER_INSIDE for number in numbers
    )


def _gives_zero(rewrite: Callable[[sp.Expr], sp.Expr], expression: sp.Expr) -> bool:
    try:
        return not Element(rewrite(expression))
    except (GrassmannError, sp.polys.polyerrors.BasePolynomialError, NotImplementedError):
        return False


def _by_exponentials(expression: sp.Expr) -> sp.Expr:
    return expression.rewrite(_WAVES, sp.exp) if expression.has(*_WAVES) else expression


def _by_logarithms(expression: sp.Expr) -> sp.Expr:
    """The definitions of the principal values: of xʸ by exp and log, of asin by log, and so on."""
    return expression.rewrite(_INVERSE_WAVES, sp.log).rewrite([*_WAVES, sp.Pow], sp.exp)


def _by_minimal_polynomial(expression: sp.Expr) -> sp.Expr:
    """Zero is the one algebraic number whose minimal polynomial is z."""
    roots = [power.exp for power in expression.atoms(sp.Pow)]
    if not (expression.is_number and expression.is_algebraic and len(roots) <= _MOST_ROOTS):
        return expression
    if sp.prod(root.q for root in roots if root.is_Rational) > 2**_MOST_ROOTS:
        return expression
    z = sp.Dummy()
    return sp.S.Zero if sp.minimal_polynomial(expression, z) == z else expression


def _by_simplifying(expression: sp.Expr) -> sp.Expr:
    # Sums and integrals stay as they are: SymPy may do them for generic parameters only.
    return sp.simplify(expression, doit=False)


_REWRITES = (
    _by_exponentials,
    _by_logarithms,
    sp.expand_func,
    _by_minimal_polynomial,
    _by_simplifying,
)
