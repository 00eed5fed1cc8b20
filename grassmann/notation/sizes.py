"""The limits on what a text may ask for.

A few characters, such as 9^9^9, can ask for more than any machine holds, and neither SymPy nor
FLINT can be stopped once it has begun. So each operation is sized up before it is done.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from math import comb, log2, prod
from typing import Any, NamedTuple

import sympy as sp

from grassmann.algebra.bounds.limits import allowed_memory, limits
from grassmann.algebra.element import Element, form_of
from grassmann.algebra.rings import EXPRESSIONS, FLOATS, Polynomials
from grassmann.algebra.scalars.enclosures import NoValueError, enclose, precision
from grassmann.algebra.storage import forms
from grassmann.algebra.storage.terms import Terms
from grassmann.errors import TooLargeError

MOST_DIGITS = 4_000  # Python prints no integer of over 4,300.
MOST_DEGREE = 10_000
MOST_TERMS = 100_000
MOST_SYMBOLS = 1_200  # in one value
MOST_SLOW_TERMS = 400  # in a coefficient that FLINT cannot hold, with a root or an exponential
MOST_FUNCTION_DEPTH = 16
MOST_ARGUMENT = 1_000  # of a factorial
MOST_SPECIAL_ARGUMENT = 50

_MOST_BITS = int(MOST_DIGITS * log2(10))
_MOST_BITS_UNDER_A_ROOT = 1_000  # SymPy tries to factor the number.
_MOST_FACTORS = 2_000
_MOST_CELLS = 2_000_000
_MOST_WORK = 1e7
_MEMORY, _STEPS = 2e8, 2e7
_FACTORIALS = (sp.factorial, sp.gamma, sp.loggamma)
_ELEMENTARY_MODULE = "sympy.functions.elementary"
_spent = ContextVar("spent", default=0.0)


class Size(NamedTuple):
    """`longest` counts the terms of one coefficient; `is_slow` says that SymPy holds them.

    `cells` bounds the terms that dividing could make: (x⁹⁹ − 1)/(x − 1) has 99.
    """

    terms: int = 0
    longest: int = 0
    bits: float = 0
    degree: int = 0
    symbols: int = 0
    cells: int = 1
    divides: bool = False
    is_slow: bool = False
    work: float = 0

    def require_small(self) -> None:
        require(self.bits, _MOST_BITS, f"a number of over {MOST_DIGITS:,} digits")
        require(self.degree, MOST_DEGREE, f"a degree over {MOST_DEGREE:,}")
        require(self.terms, MOST_TERMS, f"over {MOST_TERMS:,} terms")
        require(self.symbols, MOST_SYMBOLS, f"over {MOST_SYMBOLS:,} symbols in one value")
        if self.is_slow:
            most = MOST_SLOW_TERMS // 4 if self.divides else MOST_SLOW_TERMS
            require(self.longest, most, f"over {most} terms with roots, exponentials or floats")
        if self.divides:
            most = MOST_DEGREE if self.is_slow else _MOST_CELLS
            require(self.cells, most, "a quotient of too high a degree")


def require(amount: float, most: float, what: str) -> None:
    if amount > most:
        raise TooLargeError(f"this is too large: it would take {what}")


def spend(work: float) -> None:
    """Count work, in rough microseconds, so that many modest operations are refused too."""
    _spent.set(_spent.get() + work)
    require(_spent.get(), _MOST_WORK, "too much work for one expression")


@contextmanager
def text_limits() -> Iterator[None]:
    """A fresh budget, and the engine's own limits lowered so that a refusal comes in seconds."""
    token = _spent.set(0)
    try:
        with limits(memory=min(_MEMORY, allowed_memory()), steps=_STEPS):
            yield
    finally:
        _spent.reset(token)


def stored_terms(f: Element) -> list[Terms]:
    """The summands, factors and exponents that an element is stored as, none expanded."""
    found: list[Terms] = []
    for part in forms.parts(form_of(f)):
        found += [part] if isinstance(part, Terms) else [*part.factors, part.exponent]
    return found


def size_of(f: Element) -> Size:
    pieces = stored_terms(f)
    require(len(pieces), _MOST_FACTORS, f"over {_MOST_FACTORS:,} factors")
    return _together(list(map(_size_of_terms, pieces)), sum)


def check_sum(summands: Sequence[Element]) -> None:
    """Fractions go over one denominator, which is the product of theirs."""
    pieces = [terms for f in summands for terms in stored_terms(f)]
    rings = {terms.ring for terms in pieces}
    Size(symbols=len({symbol for ring in rings for symbol in ring.variables})).require_small()
    is_slow = bool(rings & {EXPRESSIONS, FLOATS})
    fractions = defaultdict(set)
    for terms in pieces:
        if _size_of_terms(terms).divides:
            for mask in terms.by_mask:
                fractions[mask].add(sp.denom(terms.coefficient(mask)).as_coeff_Mul()[1])
    for denominators in fractions.values():
        sizes = list(map(_size_of_expression, denominators))
        symbols = len(sp.Tuple(*denominators).atoms(sp.Symbol, sp.Function))
        degree = sum(max(size.degree, 1) for size in sizes)
        count = min(prod(size.terms for size in sizes), _choose(degree + symbols, symbols))
        Size(count, count, divides=True, is_slow=is_slow).require_small()


def check_product(left: Element, right: Element) -> None:
    f, g = size_of(left), size_of(right)
    both = _together([f, g], max)
    has_floats = any(terms.ring is FLOATS for each in (left, right) for terms in stored_terms(each))
    if both.is_slow or (has_floats and both.symbols):
        both = both._replace(longest=f.longest * g.longest, is_slow=True)
    both.require_small()
    spend(f.longest * g.longest * (1 + (f.bits + g.bits) / 256) / 4)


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
        size = _size_of_expression(argument)
        size.require_small()
        spend(20 * size.work)  # SymPy walks an argument many times over.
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
        require(_choose(size.degree + size.symbols, size.symbols), MOST_SLOW_TERMS // 4, what)


def check_substitution(expression: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> None:
    """Check each power and call that the values would go into, from the inside out."""
    for part in sp.postorder_traversal(expression):
        if (part.is_Pow or isinstance(part, sp.Function)) and part.has(*values):
            arguments = [argument.xreplace(values) for argument in part.args]
            if part.is_Pow:
                check_power(Element(arguments[0]), arguments[1])
            else:
                check_call(part.func, arguments)


def _together(sizes: list[Size], combine: Callable[[Any], Any]) -> Size:
    """`combine` says whether digits and degrees add up, as they do in a product."""
    if len(sizes) < 2:
        return sizes[0] if sizes else Size()
    ways: dict[str, Any] = dict.fromkeys(Size._fields, max) | {
        "terms": sum,
        "work": sum,
        "bits": combine,
        "degree": combine,
    }
    columns = zip(*sizes, strict=True)
    return Size._make(way(column) for way, column in zip(ways.values(), columns, strict=True))


def _size_of_terms(terms: Terms) -> Size:
    ring, values = terms.ring, list(terms.by_mask.values())
    if terms.is_numeric():
        exact = (value for value in values if not isinstance(value, float | complex))
        bits = max(map(_bits, exact), default=0)
        return Size(len(values), min(len(values), 1), bits, work=len(values))
    if ring is EXPRESSIONS:
        return _together(list(map(_size_of_expression, values)), max)
    lengths, symbols = list(map(ring.length, values)), len(ring.variables)
    if divides := not isinstance(ring, Polynomials):
        values = [part for value in values for part in (value.numerator, value.denominator)]
    bits = max(_bits(number) for value in values for number in value.coeffs())
    degree = max(int(value.total_degree()) for value in values)
    cells = 1
    if degree > 2:
        by_variable = max(prod(int(d) for d in value.degrees() if d > 2) for value in values)
        cells = min(by_variable, _choose(degree + symbols, symbols))
    work = sum(lengths) * (4 + symbols / 16)
    return Size(sum(lengths), max(lengths), bits, degree, symbols, cells, divides, work=work)


def _size_of_expression(expression: sp.Expr) -> Size:
    parts = list(sp.preorder_traversal(expression))
    powers = [part.as_base_exp() for part in parts if part.is_Pow or isinstance(part, sp.exp)]
    divides = any(base.is_Add and exponent.is_negative for base, exponent in powers)
    bits = [_bits(part) for part in parts if part.is_Rational]
    bits += [abs(part._mpf_[2] + part._mpf_[3]) for part in parts if part.is_Float]
    degrees = [int(min(abs(e), MOST_DEGREE + 1)) for _, e in powers if e.is_Number]
    # To cancel a quotient, SymPy takes exp(7x/9) for the 7th power of exp(x/9).
    highest: dict[tuple[sp.Expr, sp.Expr], int] = defaultdict(int)
    for base, exponent in powers:
        number, rest = exponent.as_coeff_Mul(rational=True)
        highest[base, rest] = max(highest[base, rest], abs(number.p))
    terms = 1 + sum(len(part.args) - 1 for part in parts if part.is_Add)
    return Size(
        terms,
        terms,
        max(bits, default=0),
        max(degrees, default=0),
        len(expression.free_symbols),
        prod(n for n in highest.values() if n > 2),
        divides,
        is_slow=True,
        work=len(parts) * (1000 if divides else 100),
    )


def _bits(number: Any) -> float:
    return log2(max(abs(int(number.numerator)), int(number.denominator)))


def _choose(n: int, k: int) -> int:
    """The binomial coefficient, or just something past every limit."""
    k = min(k, n - k)
    return comb(n, k) if k < 20 else 2**40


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
        with precision(64):
            is_huge = not abs(enclose(expression, {})) < 1e100
    except NoValueError:
        is_huge = _depth(expression) > 2
    require(is_huge, 0, "a function of a constant that is over 1e100, or cannot be bounded")
