"""The functions that a text may call. No name reaches Python or SymPy but through these tables."""

import difflib
import inspect
from collections.abc import Callable, Sequence
from itertools import product
from math import prod
from typing import Any

import numpy as np
import sympy as sp

from grassmann.algebra.element import Element, quote
from grassmann.algebra.extension import Extension
from grassmann.algebra.generators import measure
from grassmann.algebra.scalars.normal import is_finite
from grassmann.algebra.scalars.partials import partial
from grassmann.algebra.vectors import as_array
from grassmann.calculus import functions as calculus
from grassmann.errors import GrassmannError, InputError, SingularError
from grassmann.gaussian.correlators import expectation
from grassmann.gaussian.matrices import pfaffian
from grassmann.notation.sizes import check_call, require
from grassmann.notation.values import arithmetic, arrays, variables
from grassmann.notation.values.arithmetic import add, multiply, negative
from grassmann.notation.values.kinds import Value, each, element, entries, is_square, matrix
from grassmann.notation.values.variables import generators_of

_MOST_ARGUMENTS = 20
_MOST_ODD_ARGUMENTS = 10
_SYMPY_NAMES = """
    sin cos tan cot sec csc sinc asin acos atan acot atan2 sinh cosh tanh coth sech csch asinh
    acosh atanh Abs sign re im arg floor ceiling Max Min Heaviside DiracDelta KroneckerDelta
    factorial binomial gamma loggamma polygamma zeta erf erfc erfi Ei Si Ci LambertW
    besselj bessely besseli besselk airyai airybi airyaiprime airybiprime
"""
_SCALAR = {name: getattr(sp, name) for name in _SYMPY_NAMES.split()}
_SCALAR |= {"abs": sp.Abs, "arcsin": sp.asin, "arccos": sp.acos, "arctan": sp.atan}
ALIASES = {"ln": "log", "δ": "delta", "tr": "trace", "Tr": "trace", "Pf": "pfaffian"}
ALIASES |= {"sdet": "Ber", "Str": "str", "inverse": "inv"}
ALIASES |= {"Derivative": "diff", "Subs": "subs", "Integral": "integrate"}  # as SymPy prints them
# These need more than the values of their arguments, and are left to the evaluation of calls.
_IN_CONTEXT = ("integrate", "conjugate", "dagger", "dot", "vary", "sgn")


def is_function(name: str) -> bool:
    return name in _OWN or name in _SCALAR or name in ALIASES or name in _IN_CONTEXT


def call(name: str, arguments: Sequence[Value]) -> Value:
    if name == "abs" and len(arguments) == 1 and is_square(arguments[0]):  # |A|
        return arrays.determinant(arguments[0])
    if name in _SCALAR:
        return _apply(_SCALAR[name], arguments)
    return call_checked(name, _OWN[ALIASES.get(name, name)], arguments)


def call_checked(name: str, function: Callable[..., Value], arguments: Sequence[Any]) -> Value:
    signature = inspect.signature(function)
    try:
        signature.bind(*arguments)
    except TypeError:
        usage = ", ".join(
            each.name + "…" * (each.kind is each.VAR_POSITIONAL)
            for each in signature.parameters.values()
        )
        raise InputError(f"wrong number of arguments: write {name}({usage})") from None
    return function(*arguments)


def require_plain_call(name: str, arguments: Sequence[Value]) -> None:
    """An unknown name is an undefined function, unless it is more likely something else."""
    known = [*_OWN, *_SCALAR, *_IN_CONTEXT, *ALIASES]
    near = difflib.get_close_matches(name.lower(), known, 1, 0.75) if len(name) > 2 else []
    near = [name.lower()] if name in ("Re", "Im") else near
    is_sympy = name in (*sp.functions.__all__, "Sum", "Product", "Limit", "O", "log10", "log2")
    has_generators = any(
        not isinstance(f, sp.Expr) and element(f).generators for f in entries(*arguments)
    )
    is_array = any(isinstance(f, np.ndarray) for f in arguments)
    if has_generators or is_array or is_sympy or (near and name.lower() == near[0]):
        guess = f"did you mean {near[0]}? Else" if near else f"for a product write {name}*(…), or"
        raise InputError(f"unknown function {name}: {guess} declare it with `function {name}`")


def undefined(function: Any, arguments: Sequence[Value], orders: Sequence[int] = ()) -> Element:
    """An undefined function or a derivative of it, as a Taylor series in all its arguments.

    Of odd arguments it is a general element: each product of them has a coefficient of its own.
    """
    found = entries(*arguments)
    require(len(found), _MOST_ARGUMENTS, f"over {_MOST_ARGUMENTS} arguments")
    if orders and len(orders) != len(found):
        raise InputError(f"this derivative of {function} takes {len(orders)} argument(s)")
    orders = orders or [0] * len(found)
    if any(isinstance(f, sp.Expr) for f in found):  # as in F(∞)
        point = [f if isinstance(f, sp.Expr) else _bodily(f) for f in found]
        return Element(partial(function, tuple(orders))(*point))
    found = list(map(element, found))
    check_call(function, [f.body for f in found])
    if len(found) == 1:
        return _apply(partial(function, tuple(orders)), found)
    odd = [k for k, f in enumerate(found) if f.parity == 1]
    require(len(odd), _MOST_ODD_ARGUMENTS, f"over {_MOST_ODD_ARGUMENTS} odd arguments")
    shifted = {k: sp.Dummy() for k, f in enumerate(found) if f.generators and k not in odd}
    point = [shifted.get(k, f.body) for k, f in enumerate(found)]
    terms = []
    for taken in product(*((0, 1) if k in odd else (0,) for k in range(len(found)))):
        derived = partial(function, tuple(map(sum, zip(orders, taken, strict=True))))
        value = Element(derived(*point)).subs({x: found[k] for k, x in shifted.items()})
        terms.append(prod((found[k] for k in odd if taken[k]), start=value))
    return add(terms)


def _bodily(f: Value) -> sp.Expr:
    if element(f).generators:
        raise InputError("beside an infinite argument, no other may hold generators")
    return element(f).body


def _apply(function: Any, arguments: Sequence[Value]) -> Element:
    """A SymPy function, as a Taylor series in the one argument that may hold generators."""
    elements = list(map(element, arguments))
    require(len(elements), _MOST_ARGUMENTS, f"over {_MOST_ARGUMENTS} arguments")
    bodies = [f.body for f in elements]
    if function in _SCALAR.values():
        check_call(function, bodies)
    varying = [i for i, f in enumerate(elements) if f.generators]
    if len(varying) > 1:
        raise InputError(f"only one argument of {function} may hold generators")
    k = varying[0] if varying else 0

    def of_one(z: sp.Expr) -> sp.Expr:
        return function(*bodies[:k], z, *bodies[k + 1 :])

    try:
        if varying:
            return calculus.apply(of_one, elements[k])
        value = function(*bodies)
    except GrassmannError:
        raise
    except (TypeError, ValueError) as error:  # SymPy's word on the arguments.
        raise InputError(f"{function}: {' '.join(str(error).split())}") from None
    if not is_finite(value):
        raise SingularError(f"{function} has no finite value there")
    return Element(value)


def exp(f: Value) -> Value:
    if isinstance(f, np.ndarray):
        return arrays.function_of(calculus.exp, f)
    if not isinstance(f, Extension):
        check_call(sp.exp, [element(f).body])
    return calculus.exp(f)


def _log(f: Value) -> Value:
    if isinstance(f, np.ndarray):
        return arrays.function_of(calculus.log, f)
    check_call(sp.log, [element(f).body])
    return calculus.log(f)


def _delta(f: Value) -> Element:
    return calculus.delta(list(map(element, entries(f))))


def _measure(bar: Value, theta: Value) -> Value:
    return as_array(measure(generators_of([bar]), generators_of([theta])))


def _component(f: Value, monomial: Value, *generators: Value) -> Element:
    """What stands after a monomial, where f is written out in these generators, or in its own."""
    (((key, factor), *more)) = element(monomial).terms() or [(Element(0), 0)]
    if more or not factor:
        raise InputError(f"expected a product of distinct generators, not {quote(monomial)}")
    among = dict.fromkeys([*key.generators, *generators_of(generators)])
    return element(f).components(*among).get(key, Element(0)) / factor


def _expectation(f: Value, action: Value, *generators: Value) -> Element:
    return Element(expectation(element(f), element(action), *generators_of(generators)))


_OWN: dict[str, Callable[..., Value]] = {
    "exp": exp,
    "log": _log,
    "sqrt": lambda f: arithmetic.power(element(f), Element(sp.S.Half)),
    "delta": _delta,
    "commutator": lambda f, g: add([multiply(f, g), negative(multiply(g, f))]),
    "anticommutator": lambda f, g: add([multiply(f, g), multiply(g, f)]),
    "body": lambda f: each(lambda entry: Element(element(entry).body), f),
    "soul": lambda f: each(lambda entry: element(entry).soul, f),
    "coeff": lambda f, monomial: Element(element(f).coeff(element(monomial))),
    "component": _component,
    "expectation": _expectation,
    "measure": _measure,
    "diff": variables.diff,
    "rdiff": variables.rdiff,
    "subs": variables.subs,
    "det": arrays.determinant,
    "pfaffian": lambda array: Element(pfaffian(each(element, matrix(array)))),
    "inv": arithmetic.inverse,
    "trace": arrays.trace,
    "transpose": arrays.transpose,
    "eye": arrays.unit,
    "diag": arrays.diagonal,
    "Ber": lambda array, even=None: arrays.supermatrix(array, even).berezinian(),
    "str": lambda array, even=None: arrays.supermatrix(array, even).supertrace(),
}
