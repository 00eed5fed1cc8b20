"""Working an integral or a derivative step by step, from Python objects or from text."""

from collections.abc import Iterable, Sequence
from itertools import chain, product, takewhile
from math import prod
from typing import Any, Literal

from grassmann.algebra.element import Element, form_of
from grassmann.algebra.generators import measure_positions
from grassmann.algebra.printing import UNICODE
from grassmann.algebra.storage import forms
from grassmann.algebra.storage.terms import Terms
from grassmann.derivation import Derivation
from grassmann.errors import InputError, InputTypeError, TooLargeError
from grassmann.notation.errors import ParseError
from grassmann.notation.evaluation.context import Context
from grassmann.notation.evaluation.expressions import context_for, evaluate, within_limits
from grassmann.notation.evaluation.repetition import with_sums
from grassmann.notation.evaluation.resolution import is_measure, resolve
from grassmann.notation.parsing import read_expression
from grassmann.notation.scope import Scope
from grassmann.notation.sizes import size_of
from grassmann.notation.tree import BRA, KET, Node, joined
from grassmann.notation.values.kinds import Action, Value, element, shape_of
from grassmann.notation.values.variables import generators_of
from grassmann.operators.fock import FockValue
from grassmann.teaching.board import Exponential, Line, Operation, Product, Sum, Term, write
from grassmann.teaching.expanding import MOST_PRODUCTS, by_expanding
from grassmann.teaching.ordering import normal_ordering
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
    out. `method="square"` does a Gaussian integral by completing the square. A list of operators,
    with no generators, is put in normal order swap by swap.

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
    factors = f if isinstance(f, list | tuple) else [f]
    if any(isinstance(factor, FockValue) for factor in factors):
        if generators:
            raise InputError("explain puts operators in normal order, and takes no generators then")
        return normal_ordering([list(factors)])
    operation = Operation(derivative or "integral", tuple(measure_positions(generators)))
    return _work(operation, [list(map(Element, factors))], method)


def explain_text(text: str, scope: Scope, method: Method) -> Derivation:
    """For text such as integrate(f, a, b). The factors of f stay in the order written."""
    written, context = read_expression(text, scope), context_for(scope)
    with within_limits(written.place):
        evaluate(written, scope)  # For its checks of the arguments and the sizes.
        node = resolve(written, context)
        if _is_about_modes(node, context):
            (node,), _ = with_sums([node], context)
            return normal_ordering(_summands(node, context))
        kind, variables = "", []
        while (step := _outermost(node, context)) and step[0] == (kind or step[0]):
            kind, more, node = step
            variables += more
        if not kind:
            cause = "expected one integral or derivative to explain, such as integrate(b*a, a, b)"
            raise ParseError(cause, written.place)
        (node,), _ = with_sums([node], context)
        operation = Operation(_KINDS[kind], tuple(measure_positions(variables)))
        summands = [list(map(element, factors)) for factors in _summands(node, context)]
        return _work(operation, summands, method)


def _is_about_modes(node: Node, context: Context) -> bool:
    meanings = (context.scope.meaning(each.text) for each in node.walk())
    has_modes = any(isinstance(getattr(m, "sample", m), FockValue) for m in meanings)
    has_states = any(each.text in (KET, BRA) for each in node.walk())
    return (has_modes or has_states) and not _outermost(node, context)


def _outermost(node: Node, context: Context) -> tuple[str, list[Element], Node] | None:
    """The function that a node applies last, its generators, and what it is applied to."""
    if node.kind == "call" and node.text in _KINDS:
        return node.text, generators_of(list(map(context.value, node.parts[1:]))), node.parts[0]
    factors = (node.parts[0] if node.kind == "integral" else node).factors
    count = len(list(takewhile(is_measure, factors))) or int(factors[0].kind == "derivative")
    if not 0 < count < len(factors):
        return None
    action: Action = context.value(joined("product", factors[:count]))
    variables = generators_of([Element(x) for x in action.measure or action.variables])
    if not action.measure and (len(variables) > 1 or action.act(variables[0]) != 1):
        return None
    return "integrate" if action.measure else "diff", variables, joined("product", factors[count:])


def _summands(node: Node, context: Context) -> list[list[Value]]:
    """The terms, each as its factors. A commutator is written out."""
    if node.kind == "sum":
        return [factors for term in node.parts for factors in _summands(term, context)]
    is_bracket = node.text in ("[", "commutator", "anticommutator") and len(node.parts) == 2
    if is_bracket and isinstance(context.value(node), FockValue):
        f, g = (_factors(part, context) for part in node.parts)
        return [[*f, *g], [Element(1 if node.text == "anticommutator" else -1), *g, *f]]
    return [_factors(node, context)]


def _factors(node: Node, context: Context) -> list[Value]:
    def is_single(part: Node) -> bool:
        value = context.value(part)
        return not shape_of(value) and not isinstance(value, Action)

    if node.kind == "negative":
        return [Element(-1), *_factors(node.parts[0], context)]
    if node.kind == "power" and node.parts[1].text in ("2", "3") and is_single(node.parts[0]):
        return _factors(node.parts[0], context) * int(node.parts[1].text)
    if node.kind == "product" and all(map(is_single, node.parts)):
        return [factor for part in node.parts for factor in _factors(part, context)]
    return [context.value(node)]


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
