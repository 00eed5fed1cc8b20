"""Working an integral or a derivative step by step, from Python objects or from text."""

from collections.abc import Iterable, Sequence
from itertools import chain, product
from math import prod
from typing import Any, Literal

from grassmann.algebra import forms
from grassmann.algebra.element import Element, form_of
from grassmann.algebra.generators import measure_positions
from grassmann.algebra.printing import UNICODE
from grassmann.algebra.terms import Terms
from grassmann.derivation import Derivation
from grassmann.errors import InputError, InputTypeError, TooLargeError
from grassmann.notation import arithmetic
from grassmann.notation.evaluation import evaluate, located
from grassmann.notation.functions import variables_of
from grassmann.notation.parsing import read_expression
from grassmann.notation.scope import Scope
from grassmann.notation.sizes import size_of, text_limits
from grassmann.notation.syntax import Node
from grassmann.notation.tokens import ParseError
from grassmann.teaching.board import Exponential, Line, Operation, Product, Sum, Term, write
from grassmann.teaching.expanding import MOST_PRODUCTS, by_expanding
from grassmann.teaching.squares import Square

Method = Literal["expand", "square"]

_MOST_TERMS_TO_COLLECT = 4
_KINDS: dict[str, Any] = {"integrate": "integral", "diff": "left", "rdiff": "right"}


def explain(
    f: Any,
    *generators: Element,
    derivative: Literal["left", "right"] | None = None,
    method: Method = "expand",
) -> Derivation:
    """Work ∫du dv … f as at a blackboard or, with `derivative`, ∂/∂u ∂/∂v … f from that side.

    The last generator acts first. A list stands for the product of its entries, not yet multiplied
    out. `method="square"` does a Gaussian integral by completing the square.

    >>> import grassmann as gr
    >>> a, b = gr.generators("a b")
    >>> explain(2 + a*b, b)
    1. Start from the integral.
         ∫db (2 + a*b)
    2. Drop 1 term without b: the integral of a constant is 0.
         ∫db a*b
    3. Reorder a b to b a: b passes a. That is 1 swap, so the sign changes.
         ∫db (-b*a)
    4. Integrate over b: ∫db b = 1.
         -a
    """
    if isinstance(f, str):
        raise InputTypeError("explain takes an element, not text: read the text with `parse` first")
    if derivative not in (None, "left", "right"):
        raise InputError(f"derivative must be 'left' or 'right', not {derivative!r}")
    operation = Operation(derivative or "integral", tuple(measure_positions(generators)))
    factors = f if isinstance(f, list | tuple) else [f]
    return _work(operation, [list(map(Element, factors))], method)


def explain_text(text: str, scope: Scope, method: Method) -> Derivation:
    """For text such as integrate(f, a, b). The factors of f stay in the order written."""
    whole = node = read_expression(text, scope)
    if whole.kind != "call" or whole.text not in _KINDS:
        cause = "expected one integral or derivative to explain, such as integrate(b*a, a, b)"
        raise ParseError(cause, whole.place)
    with located(whole.place), text_limits():
        evaluate(whole, scope)  # For its checks of the arguments and the sizes.
        variables: list[Element] = []
        while node.kind == "call" and node.text == whole.text:
            node, *rest = node.parts
            variables += variables_of([evaluate(each, scope) for each in rest])
        operation = Operation(_KINDS[whole.text], tuple(measure_positions(variables)))
        summands = node.parts if node.kind == "sum" else [node]
        return _work(operation, [_factors(each, scope) for each in summands], method)


def _factors(node: Node, scope: Scope) -> list[Element]:
    if node.kind == "negative":
        return [Element(-1), *_factors(node.parts[0], scope)]
    if node.kind == "power" and node.parts[1].text in ("2", "3"):
        return _factors(node.parts[0], scope) * int(node.parts[1].text)
    if node.kind == "product" and all(isinstance(evaluate(n, scope), Element) for n in node.parts):
        return [factor for part in node.parts for factor in _factors(part, scope)]
    return [arithmetic.element(evaluate(node, scope))]


def _work(
    operation: Operation, summands: Sequence[Sequence[Element]], method: Method
) -> Derivation:
    if method not in ("expand", "square"):
        raise InputError(f"method must be 'expand' or 'square', not {method!r}")
    if not operation.variables:
        raise InputError("name at least one generator to integrate over or to differentiate by")
    products = [each for factors in summands for each in _written(factors)]
    noun = "integral" if operation.kind == "integral" else "derivative"
    lines = [Line(f"Start from the {noun}.", operation.on(Sum(products)))]
    assumptions = []
    if method == "square":
        square = Square.of(operation, products)
        lines += square.lines()
        assumptions = square.assumptions()
    else:
        lines += by_expanding(operation, products)
    steps = [line.step() for line in lines]
    result = steps[-1].value
    # An exponential of many sources says more as it stands.
    if method == "expand" or size_of(result).terms <= _MOST_TERMS_TO_COLLECT:
        collected = write(forms.expand(form_of(result)))
        if collected.show(UNICODE) != lines[-1].written.show(UNICODE):
            rule = "Collect the terms, with the generators of each in their usual order."
            steps.append(Line(rule, collected).step())
    return Derivation(steps, steps[-1].value, assumptions)


def _written(factors: Sequence[Element]) -> list[Product]:
    """A product of elements for the board: a sum of products, if a factor holds exponentials."""
    if sum(size_of(factor).terms for factor in factors) > MOST_PRODUCTS:
        raise TooLargeError(f"this is too large to explain: it has over {MOST_PRODUCTS:,} terms")
    choices = [list(map(_pieces, forms.parts(form_of(factor)))) for factor in factors]
    if prod(map(len, choices)) > MOST_PRODUCTS:
        raise TooLargeError(f"this is too large to explain: it has over {MOST_PRODUCTS:,} parts")
    return [Product(_merged(chain.from_iterable(chosen))) for chosen in product(*choices)]


def _pieces(part: forms.Part) -> list[Sum | Exponential]:
    if isinstance(part, Terms):
        return [write(part)]
    exponential = [Exponential(write(part.exponent))] if part.exponent else []
    return [*map(write, part.factors), *exponential]


def _merged(pieces: Iterable[Sum | Exponential]) -> list[Sum | Exponential]:
    """Run single terms together, as x*b*a is written, and leave out a factor of 1."""
    merged: list[Sum | Exponential] = []
    for piece in pieces:
        if merged and (new := _lone_term(piece)) and (old := _lone_term(merged[-1])):
            merged[-1] = Sum([old.times(new)])
        else:
            merged.append(piece)
    return [piece for piece in merged if _lone_term(piece) != (1, ())]


def _lone_term(piece: Sum | Exponential) -> Term | None:
    only = piece.items[0] if isinstance(piece, Sum) and len(piece.items) == 1 else None
    return only if isinstance(only, Term) else None
