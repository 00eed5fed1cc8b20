"""What the few steps that cannot be stopped would cost, in the calls that `bounded` counts.

Each of these makes one huge integer or list, or hands FLINT a long job, with no call in between.
A price reads the function's arguments by position.
"""

from collections.abc import Callable
from math import comb
from types import FrameType
from typing import Any

import sympy as sp


def _integer_of(bits: int) -> int:
    """Python divides and prints in quadratic time, and a number once made will be used."""
    return (bits // 1000) ** 2


def _power(base: Any, exponent: Any) -> int:
    if not (base.is_Rational and exponent.is_Rational):
        return 0
    height = max(abs(base.p), base.q)
    return _integer_of((height - 1).bit_length() * (abs(exponent.p) // exponent.q))


def _factorial(_: type, *arguments: Any) -> int:
    n = min((abs(a.p) // a.q for a in arguments if isinstance(a, sp.Rational)), default=0)
    return _integer_of(n * n.bit_length())


def _bernoulli(_: type, *arguments: Any) -> int:
    return max((abs(a.p) for a in arguments if isinstance(a, sp.Integer)), default=0) ** 2 // 16


def _multinomial(summands: int, n: int) -> int:
    fewer = min(summands - 1, n)
    terms = comb(n + summands - 1, max(fewer, 0)) if fewer < 40 else 2**40
    return int(terms * (summands + n // 64))


def _dense(terms: Any, *_: Any) -> int:
    degrees = (key[0] if isinstance(key, tuple) else key for key in terms)
    return 4 * int(max(degrees, default=0))


def _fixed_point(number: tuple[int, int, int, int], *_: Any) -> int:
    exponent, bits = number[2:]
    return _integer_of(4 * max(int(exponent + bits), 0))


def _exact(number: tuple[int, int, int, int], *_: Any) -> int:
    return _integer_of(abs(int(number[2])))


_PRICES: dict[tuple[str, str], Callable[..., int]] = {
    ("grassmann.algebra.rings.polynomials", "multiply"): lambda _, f, g: len(f) * len(g) // 64,
    ("sympy.core.numbers", "_eval_power"): _power,
    ("sympy.core.numbers", "_as_integer_ratio"): lambda number: _exact(number._mpf_),
    ("sympy.functions.combinatorial.factorials", "eval"): _factorial,
    ("sympy.functions.combinatorial.numbers", "eval"): _factorial,
    ("sympy.functions.special.gamma_functions", "eval"): _factorial,
    ("sympy.functions.special.zeta_functions", "eval"): _bernoulli,
    ("sympy.ntheory.multinomial", "multinomial_coefficients"): _multinomial,
    ("sympy.ntheory.multinomial", "binomial_coefficients"): lambda n: _multinomial(2, n),
    ("sympy.ntheory.primetest", "isprime"): lambda n: (int(n).bit_length() // 100) ** 3,
    ("sympy.polys.densebasic", "dup_from_dict"): _dense,
    ("sympy.polys.densebasic", "dup_from_raw_dict"): _dense,
    ("sympy.polys.densebasic", "dmp_from_dict"): _dense,
    ("sympy.polys.factortools", "dup_zz_factor"): lambda f, _: len(f) ** 3 // 16,
    ("sympy.polys.polyclasses", "factor_list"): lambda f: max(f.degree(), 0) ** 3 // 16,
    ("mpmath.libmp.libelefun", "mpf_exp"): _fixed_point,
    ("mpmath.libmp.libelefun", "mpf_cos_sin"): _fixed_point,
    ("mpmath.libmp.libelefun", "mpf_cosh_sinh"): _fixed_point,
    ("mpmath.libmp.libmpf", "to_int"): _fixed_point,
    ("mpmath.libmp.libmpf", "to_fixed"): _fixed_point,
    ("mpmath.libmp.libmpf", "to_rational"): _exact,
}
PRICED = frozenset(name for _, name in _PRICES)


def price(frame: FrameType) -> int:
    """The cost of the call that is about to start. For most it is 0."""
    code = frame.f_code
    rule = _PRICES.get((frame.f_globals.get("__name__", ""), code.co_name))
    if rule is None:
        return 0
    values = frame.f_locals
    try:
        return rule(*(values[name] for name in code.co_varnames[: code.co_argcount]))
    except (TypeError, ValueError, AttributeError):  # Bad arguments are the function's to refuse.
        return 0
