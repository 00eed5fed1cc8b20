"""Reading an expression, after any declarations and definitions that come before it."""

import warnings
from collections.abc import Iterator
from typing import Any

from grassmann.algebra.element import Element, quote
from grassmann.errors import InputTypeError
from grassmann.notation import arithmetic
from grassmann.notation.evaluation import evaluate, located
from grassmann.notation.scope import Scope
from grassmann.notation.syntax import Chain, Declaration, Node, statements
from grassmann.notation.tokens import ParseError, Place


def parse(
    text: str, odd: Any = "", *, even: Any = "", exact: bool = False, strict: bool = False
) -> Element:
    """Read an element from text, which is never executed.

    `odd` gives the generators, by name or as objects. Other names are commuting symbols; `even`
    declares them, by name or as your own SymPy symbols. An undeclared name that looks like a
    generator gets a warning; with `strict`, all must be declared.
    A decimal is a float, as in Python; with `exact`, 0.1 is 1/10.

    >>> parse("(x + θ̄₁θ₂)^2 − lambda", odd="thetabar1 theta2")
    -lambda + x**2 + 2*x*θ̄₁θ₂
    """
    if not isinstance(text, str):
        raise InputTypeError(f"expected text, not {quote(text)}")
    scope = Scope(strict=strict, exact=exact)
    scope.take("odd", odd)
    scope.take("even", even)
    node = read_expression(text, scope)
    with located(node.place):
        element = arithmetic.element(evaluate(node, scope))
    for suspicion in scope.suspicions:
        warnings.warn(suspicion, stacklevel=2)
    return element


def chains(text: str, scope: Scope) -> Iterator[Chain]:
    """The statements of a text other than declarations, which go into the scope as they come."""
    for statement in statements(text, scope):
        if isinstance(statement, Declaration):
            with located(statement.place):
                scope.declare(statement.keyword, statement.words)
        else:
            yield statement


def read_expression(text: str, scope: Scope) -> Node:
    """The tree of the one expression that ends a text."""
    found = None
    for name, ((place, node), *claims) in chains(text, scope):
        if claims:
            raise ParseError("expected an expression, not a claim with `=`", claims[0][0])
        if found:
            raise ParseError("expected one expression, but another starts here", place)
        if name:
            value = evaluate(node, scope)
            with located(name.place):
                scope.define(name.text, value)
        else:
            found = node
    if not found:
        raise ParseError("expected an expression", Place(len(text.splitlines()) or 1, 1))
    return found
