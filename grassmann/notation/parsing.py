"""Reading an expression, after any declarations and definitions that come before it."""

import re
import warnings
from typing import Any

from grassmann.algebra.element import Element, quote
from grassmann.algebra.extension import Extension
from grassmann.errors import InputTypeError
from grassmann.notation.errors import ParseError, located
from grassmann.notation.evaluation import evaluate
from grassmann.notation.latex.reading import is_latex, read_formula
from grassmann.notation.scope import Scope, declarations
from grassmann.notation.statements import chains, is_definition
from grassmann.notation.tree import Node, Place
from grassmann.notation.values.kinds import element

# Plain text has braced subscripts too, but only for arrays, which it must declare first.
_ONLY_IN_TEXT = re.compile(r"[;\n∑∏∫]|\b(sum|prod)_")


def parse(
    text: str, odd: Any = "", *, even: Any = "", exact: bool = False, strict: bool = False
) -> Element:
    """Read an element from plain text or LaTeX, which is never executed.

    `odd` gives the generators, by name or as objects. Other names are commuting symbols; `even`
    declares them, by name or as your own SymPy symbols. An undeclared name that looks like a
    generator gets a warning; with `strict`, all must be declared.
    A decimal is a float, as in Python; with `exact`, 0.1 is 1/10.
    A text that declares modes may give an operator, a ket or a bra.

    >>> parse("(x + θ̄₁θ₂)^2 − lambda", odd="thetabar1 theta2")
    x**2 - lambda + 2*x*θ̄₁θ₂
    """
    if not isinstance(text, str):
        raise InputTypeError(f"expected text, not {quote(text)}")
    scope = new_scope(odd, even, exact=exact, strict=strict)
    node = read_expression(text, scope)
    value: Any = evaluate(node, scope)
    with located(node.place):
        found = value if isinstance(value, Extension) else element(value)
    for suspicion in scope.suspicions:
        warnings.warn(suspicion, stacklevel=2)
    return found  # type: ignore[return-value]


def new_scope(odd: Any, even: Any, *, exact: bool, strict: bool) -> Scope:
    scope = Scope(strict=strict, exact=exact)
    declarations.take(scope, "even", even)
    declarations.take(scope, "odd", odd)
    return scope


def has_latex(text: str) -> bool:
    """Whether a text is LaTeX by more than its braces."""
    return is_latex(text.replace("_{", ""))


def read_expression(text: str, scope: Scope) -> Node:
    """The tree of the one expression that ends a text."""
    if has_latex(text) or (is_latex(text) and not _ONLY_IN_TEXT.search(text.strip())):
        scope.document = True
        return read_formula(text, scope)
    found = None
    for chain in chains(text, scope):
        if claims := chain.links[is_definition(chain) :]:
            raise ParseError("expected an expression, not a claim with `=`", claims[0][1].place)
        if found:
            raise ParseError("expected one expression, but another starts here", chain.start)
        found = None if chain.links else chain.first
    if not found:
        raise ParseError("expected an expression", Place(len(text.splitlines()) or 1, 1))
    return found
