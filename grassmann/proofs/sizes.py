"""The limits on what a text may ask for.

A few characters, such as 9^9^9, can ask for more than any machine holds, and neither SymPy nor
FLINT can be stopped once it has begun. So each operation is sized up before it is done.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import comb, log2
from typing import Any, NamedTuple

import sympy as sp
from flint import ctx

from grassmann.algebra import forms
from grassmann.algebra.element import Element, form_of
from grassmann.algebra.limits import allowed_memory, limits
from grassmann.algebra.rings import EXPRESSIONS, FLOATS, RATIONALS, Polynomials
from grassmann.algebra.terms import Terms
from grassmann.errors import TooLargeError
from grassmann.proofs.enclosures import NoValueError, enclose

MOST_DIGITS = 4_000  # Python prints no integer of over 4,300.
MOST_DEGREE = 10_000
MOST_TERMS = 100_000
MOST_SLOW_TERMS = 1_000  # in a coefficient that FLINT cannot hold, with a root or an exponential
MOST_FUNCTION_DEPTH = 16
MOST_ARGUMENT = 1_000  # of a factorial
MOST_SPECIAL_ARGUMENT = 50

_MOST_BITS = int(MOST_DIGITS * log2(10))
_MOST_BITS_UNDER_A_ROOT = 1_000  # SymPy tries to factor the number.
_MOST_FACTORS = 2_000
_MOST_PAIRS = 20_000_000
_MEMORY, _STEPS = 2e8, 2e7
_FACTORIALS = (sp.factorial, sp.gamma, sp.loggamma)
_ELEMENTARY_MODULE = "sympy.functions.elementary"


class Size(NamedTuple):
    """`longest` counts the terms of one coefficient; `is_slow` says that SymPy holds them."""

    terms: int = 0
    longest: int = 0
    bits: float = 0
    degree: int = 0
    symbols: int = 0
    is_slow: bool = False

    def require_small(self) -> None:
        require(self.bits, _MOST_BITS, f"a number of over {MOST_DIGITS:,} digits")
        require(self.degree, MOST_DEGREE, f"a degree over {MOST_DEGREE:,}")
        require(self.terms, MOST_TERMS, f"over {MOST_TERMS:,} terms")
        if self.is_slow:
            what = f"over {MOST_SLOW_TERMS:,} terms with roots, exponentials or floats"
            require(self.longest, MOST_SLOW_TERMS, what)


def require(amount: float, most: float, what: str) -> None:
    if amount > most:
        raise TooLargeError(f"this is too large: it would take {what}")


@contextmanager
def text_limits() -> Iterator[None]:
    """The engine's own limits, lowered so that a refusal comes in seconds."""
    with limits(memory=min(_MEMORY, allowed_memory()), steps=_STEPS):
        yield


def size_of(f: Element) -> Size:
    """The size of an element as it is stored: an exponential is not expanded for this."""
    pieces: list[Terms] = []
    for part in forms.parts(form_of(f)):
        pieces += [part] if isinstance(part, Terms) else [*part.factors, part.exponent]
    require(len(pieces), _MOST_FACTORS, f"over {_MOST_FACTORS:,} factors")
    if len(pieces) == 1:
        return _size_of_terms(pieces[0])
    terms, longest, bits, degree, symbols, is_slow = zip(*map(_size_of_terms, pieces), strict=True)
    return Size(sum(terms), max(longest), sum(bits), sum(degree), max(symbols), any(is_slow))


def check_product(left: Element, right: Element) -> None:
    f, g = size_of(left), size_of(right)
    is_float = [FLOATS in _rings(each) for each in (left, right)]
    if f.is_slow or g.is_slow or (is_float[0] and g.symbols) or (is_float[1] and f.symbols):
        Size(f.terms * g.terms // 20, f.longest * g.longest, is_slow=True).require_small()
    pairs = f.longest * g.longest * (1 + (f.bits + g.bits) / 256)
    require(pairs, _MOST_PAIRS, f"over {_MOST_PAIRS:,} multiplications")


def check_power(base: Element, exponent: sp.Expr) -> None:
    """SymPy splits x^(n + 7/2) into x^n·x³·√x, so the largest number in the exponent counts."""
    n = int(_largest_number(exponent))
    require(n.bit_length(), 64, "an exponent of over 19 digits")
    size = size_of(Element(base.body))
    if not exponent.is_Integer:
        require(size.bits, _MOST_BITS_UNDER_A_ROOT, "a root of a number of over 300 digits")
        _check_magnitude(exponent)
    by_choices = _choose(n + size.longest - 1, size.longest - 1) if size.longest else 0
    by_degree = 2 * _choose(n * size.degree + size.symbols, size.symbols)
    is_slow = size.is_slow or not exponent.is_Integer or size_of(base).is_slow
    terms = by_choices if size.is_slow else min(by_choices, by_degree)
    bits = n * (size.bits + log2(max(size.longest, 1)))
    Size(terms, terms, bits, n * size.degree, is_slow=is_slow).require_small()


def check_call(function: Any, arguments: list[sp.Expr]) -> None:
    """Check what SymPy would do at once with these arguments: 1000!, or exp(n·log x) as xⁿ."""
    for argument in arguments:
        require(_depth(argument), MOST_FUNCTION_DEPTH - 1, f"functions {MOST_FUNCTION_DEPTH} deep")
        _size_of_expression(argument).require_small()
        _check_magnitude(argument)
        for logarithm in argument.atoms(sp.log) if function is sp.exp else ():
            check_power(Element(logarithm.args[0]), argument)
    if function is sp.log:
        bits = _size_of_expression(arguments[0]).bits
        require(bits, _MOST_BITS_UNDER_A_ROOT, "the logarithm of a number of over 300 digits")
    if function.__module__ and not function.__module__.startswith(_ELEMENTARY_MODULE):
        most = MOST_ARGUMENT if function in _FACTORIALS else MOST_SPECIAL_ARGUMENT
        for argument in arguments:
            require(_largest_number(argument), most, f"{function} of a number over {most:,}")
    if function in (sp.re, sp.im, sp.arg, sp.Abs, sp.sign):  # These expand (x + iy)ⁿ.
        size = _size_of_expression(arguments[0])
        what = f"{function} of so high a power"
        require(_choose(size.degree + size.symbols, size.symbols), MOST_SLOW_TERMS // 10, what)


def check_substitution(expression: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> None:
    """Check each power and call that the values would go into, from the inside out."""
    for part in sp.postorder_traversal(expression):
        if (part.is_Pow or isinstance(part, sp.Function)) and part.has(*values):
            arguments = [argument.xreplace(values) for argument in part.args]
            if part.is_Pow:
                check_power(Element(arguments[0]), arguments[1])
            else:
                check_call(part.func, arguments)


def _rings(f: Element) -> list[Any]:
    return [part.ring for part in forms.parts(form_of(f)) if isinstance(part, Terms)]


def _size_of_terms(terms: Terms) -> Size:
    ring, values = terms.ring, list(terms.by_mask.values())
    if ring in (RATIONALS, FLOATS):
        exact = (value for value in values if not isinstance(value, float | complex))
        return Size(len(values), min(len(values), 1), max(map(_bits, exact), default=0))
    lengths = list(map(ring.length, values))
    if ring is EXPRESSIONS:
        _, lengths, bits, degrees, symbols, _ = zip(*map(_size_of_expression, values), strict=True)
        return Size(sum(lengths), max(lengths), max(bits), max(degrees), max(symbols), True)
    if not isinstance(ring, Polynomials):
        values = [part for value in values for part in (value.numerator, value.denominator)]
    most_bits = max(_bits(number) for value in values for number in value.coeffs())
    degree = max(int(value.total_degree()) for value in values)
    return Size(sum(lengths), max(lengths), most_bits, degree, len(ring.variables))


def _size_of_expression(expression: sp.Expr) -> Size:
    terms, bits, degree = 1, 0.0, 0
    for part in sp.preorder_traversal(expression):
        if part.is_Add:
            terms += len(part.args) - 1
        elif part.is_Rational:
            bits = max(bits, _bits(part))
        elif part.is_Float:
            bits = max(bits, abs(part._mpf_[2] + part._mpf_[3]))
        elif part.is_Pow and part.exp.is_Number:
            degree = max(degree, int(min(abs(part.exp), MOST_DEGREE + 1)))
    return Size(terms, terms, bits, degree, len(expression.free_symbols), True)


def _bits(number: Any) -> float:
    return log2(max(abs(int(number.numerator)), int(number.denominator)))


def _choose(n: int, k: int) -> int:
    """The binomial coefficient, or just something past every limit."""
    k = min(k, n - k)
    return comb(n, k) if k < 20 else 2**20


def _largest_number(expression: sp.Expr) -> sp.Expr:
    return max((abs(number) for number in expression.atoms(sp.Number)), default=sp.S.One)


def _depth(expression: sp.Basic) -> int:
    is_call = expression.is_Function or (expression.is_Pow and not expression.exp.is_Integer)
    return is_call + max(map(_depth, expression.args), default=0)


def _check_magnitude(expression: sp.Expr) -> None:
    """SymPy evaluates constants to sort them and to find their signs: exp(exp(exp(9))) too."""
    if expression.is_Rational:
        return
    if not expression.is_number:
        for part in expression.args:
            _check_magnitude(part)
        return
    try:
        with ctx.workprec(64):
            is_huge = not abs(enclose(expression, {})) < 1e100
    except NoValueError:
        is_huge = _depth(expression) > 2
    require(is_huge, 0, "a function of a constant that is over 1e100, or cannot be bounded")
