"""The functions that a text may call. No name reaches Python or SymPy but through this table."""

import difflib
import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from grassmann.algebra.element import Element, generator_position, is_symbol, quote, terms_of
from grassmann.algebra.generators import measure
from grassmann.algebra.rings.conversion import is_finite
from grassmann.algebra.vectors import as_array, square_array
from grassmann.calculus import functions as calculus
from grassmann.calculus.integration import integrate
from grassmann.errors import GrassmannError, InputError, SingularError
from grassmann.gaussian.correlators import expectation
from grassmann.gaussian.matrices import pfaffian
from grassmann.notation import arithmetic
from grassmann.notation.arithmetic import add, each, element, matrix, multiply, whole_number
from grassmann.notation.scope import MOST_ROWS, Scope, Value
from grassmann.notation.sizes import check_call, check_substitution, require, size_of, spend

_HIGHEST_DERIVATIVE = 20
_MOST_ARGUMENTS = 20
_SYMPY_NAMES = """
    sin cos tan cot sec csc sinc asin acos atan acot atan2 sinh cosh tanh coth sech csch asinh
    acosh atanh Abs sign re im arg floor ceiling Max Min Heaviside DiracDelta KroneckerDelta
    factorial binomial gamma loggamma polygamma zeta erf erfc erfi Ei Si Ci LambertW
    besselj bessely besseli besselk airyai airybi airyaiprime airybiprime
"""
_SCALAR = {name: getattr(sp, name) for name in _SYMPY_NAMES.split()}
_SCALAR |= {"abs": sp.Abs, "arcsin": sp.asin, "arccos": sp.acos, "arctan": sp.atan}


def is_function(name: str) -> bool:
    return name in _OWN or name in _SCALAR


def call(name: str, arguments: list[Value], scope: Scope) -> Value:
    if not scope.is_declared(name):
        if name in _OWN:
            return _call_own(name, arguments)
        if name in _SCALAR:
            return _apply(_SCALAR[name], arguments)
        _require_plain_call(name, arguments)
    return _apply(scope.function(name), arguments)


def variables_of(arguments: list[Value]) -> list[Element]:
    """The generators of a measure, with vectors taken apart."""
    found = [entry for argument in arguments for entry in np.ravel(np.array(argument, object))]
    for variable in found:
        if not variable.generators:
            raise InputError(f"{quote(variable)} is not a generator: is it declared as odd?")
        generator_position(variable)
    return found


def _call_own(name: str, arguments: list[Value]) -> Value:
    signature = inspect.signature(_OWN[name])
    try:
        signature.bind(*arguments)
    except TypeError:
        usage = ", ".join(
            each.name + "…" * (each.kind is each.VAR_POSITIONAL)
            for each in signature.parameters.values()
        )
        raise InputError(f"wrong number of arguments: write {name}({usage})") from None
    return _OWN[name](*arguments)


def _require_plain_call(name: str, arguments: list[Value]) -> None:
    """An unknown name is an undefined function, unless it is more likely something else."""
    known = [*_OWN, *_SCALAR]
    near = difflib.get_close_matches(name.lower(), known, 1, 0.75) if len(name) > 2 else []
    is_sympy = name in sp.functions.__all__ or name in ("Integral", "Sum", "Product", "Limit")
    has_generators = any(not isinstance(f, Element) or f.generators for f in arguments)
    if has_generators or is_sympy or (near and name.lower() == near[0]):
        guess = f"did you mean {near[0]}? Else" if near else f"for a product write {name}*(…), or"
        raise InputError(f"unknown function {name}: {guess} declare it with `function {name}`")


def _apply(function: Any, arguments: list[Value]) -> Element:
    """A SymPy function, as a Taylor series in the one argument that may hold generators."""
    elements = list(map(element, arguments))
    require(len(elements), _MOST_ARGUMENTS, f"over {_MOST_ARGUMENTS} arguments")
    bodies = [f.body for f in elements]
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


def _exp(f: Value) -> Element:
    check_call(sp.exp, [element(f).body])
    return calculus.exp(f)


def _log(f: Value) -> Element:
    check_call(sp.log, [element(f).body])
    return calculus.log(f)


def _integrate(f: Value, *generators: Value) -> Value:
    if not generators:
        raise InputError("no generator to integrate over: write integrate(f, generators…)")
    variables = variables_of(list(generators))
    return each(lambda entry: integrate(entry, *variables), f)


def _variable(value: Value) -> Any:
    """A generator, or the SymPy symbol that an element stands for."""
    f = element(value)
    if f.generators:
        generator_position(f, "a generator or a symbol")
        return f
    if not is_symbol(f.body):
        raise InputError(f"expected a generator or a symbol, not {quote(f)}")
    return f.body


def _diff(f: Value, *variables: Value) -> Value:
    """As SymPy prints it: Derivative(f, x, (y, 2))."""
    order: list[Any] = []
    for variable in variables:
        if isinstance(variable, np.ndarray) and variable.shape == (2,):
            times = whole_number(variable[1], _HIGHEST_DERIVATIVE, "the order of a derivative")
            order += [_variable(variable[0])] * times
        else:
            order.append(_variable(variable))
    if not variables or sum(isinstance(variable, Element) for variable in order) > 1:
        raise InputError(
            "diff takes one generator, since books differ on the order of two: "
            "write diff(f, a), or diff(diff(f, a), b)"
        )
    require(len(order), _HIGHEST_DERIVATIVE, f"over {_HIGHEST_DERIVATIVE} derivatives")
    for variable in order:
        f = arithmetic.checked(each(partial(_derivative, variable=variable), f))
    return f


def _derivative(f: Element, variable: Any) -> Element:
    if is_symbol(variable) and (size := size_of(f)).is_slow:
        spend(size.work * size.longest / 4)  # The product rule copies each factor.
    return f.diff(variable)


def _rdiff(f: Value, generator: Value) -> Value:
    return each(lambda entry: entry.diff(_variable(generator), side="right"), f)


def _subs(f: Value, old: Value, new: Value) -> Value:
    olds, news = (np.ravel(np.array(side, object)) for side in (old, new))
    if len(olds) != len(news) or len(set(olds)) < len(olds):
        raise InputError("subs needs as many values as it has distinct variables")
    mapping = dict(zip(map(_variable, olds), news, strict=True))
    bodies = {old: new.body for old, new in mapping.items() if is_symbol(old)}

    def substitute(entry: Element) -> Element:
        if bodies and size_of(entry).symbols:
            terms = terms_of(entry)
            for mask in terms.by_mask:
                check_substitution(terms.coefficient(mask), bodies)
        return entry.subs(mapping)

    return each(substitute, f)


def _measure(bar: Value, theta: Value) -> Value:
    return as_array(measure(variables_of([bar]), variables_of([theta])))


def _transpose(array: Value) -> Value:
    if isinstance(array, Element):
        raise InputError("only a vector or a matrix can be transposed")
    return array.T


def _eye(n: Value) -> Value:
    if not (size := whole_number(n, MOST_ROWS, "the size")):
        raise InputError("the size must be 1 or more")
    return arithmetic.eye(size)


_OWN: dict[str, Callable[..., Value]] = {
    "exp": _exp,
    "log": _log,
    "sqrt": lambda f: arithmetic.power(element(f), Element(sp.S.Half)),
    "delta": lambda f: calculus.delta(f if isinstance(f, Element) else list(f)),
    "commutator": lambda f, g: add([multiply(f, g), -multiply(g, f)]),
    "anticommutator": lambda f, g: add([multiply(f, g), multiply(g, f)]),
    "conjugate": lambda f: each(Element.conjugate, f),
    "body": lambda f: each(lambda entry: Element(entry.body), f),
    "soul": lambda f: each(lambda entry: entry.soul, f),
    "coeff": lambda f, monomial: Element(element(f).coeff(element(monomial))),
    "integrate": _integrate,
    "expectation": lambda f, action, *generators: Element(
        expectation(element(f), element(action), *variables_of(list(generators)))
    ),
    "measure": _measure,
    "diff": _diff,
    "rdiff": _rdiff,
    "subs": _subs,
    "det": lambda matrix: arithmetic.determinant(matrix),
    "pfaffian": lambda array: Element(pfaffian(matrix(array))),
    "inv": arithmetic.inverse,
    "trace": lambda array: add(list(square_array(matrix(array)).diagonal())),
    "transpose": _transpose,
    "eye": _eye,
}
_ALIASES = {"ln": "log", "δ": "delta", "tr": "trace", "Pf": "pfaffian"}
_ALIASES |= {"Derivative": "diff", "Subs": "subs"}  # as SymPy prints them
_OWN |= {alias: _OWN[name] for alias, name in _ALIASES.items()}
