"""Formulas as a program in which nothing is computed twice.

The formulas of a table are expanded determinants. Horner's rule, taken row by row, is Laplace's
expansion: its inner sums are the minors, so remembering each sum shares them. For the table of
six variables that leaves a quarter of the operations that `sympy.cse` leaves. A determinant
that is not expanded stays one step, which the code works by elimination.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import count, groupby
from math import isqrt
from typing import NamedTuple

import sympy as sp

from binarydist.errors import InputError
from binarydist.symbolic.export.formulas import is_variable

FUNCTIONS = (
    *(sp.exp, sp.log, sp.Abs),
    *(sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.sinh, sp.cosh, sp.tanh),
)

# A term of a sum: the sorted numbers of the nodes that it multiplies, and its coefficient.
_Term = tuple[tuple[int, ...], sp.Expr]


class Det(sp.Function):
    """The determinant of its arguments, which are a square matrix row by row."""

    def rows(self) -> list[tuple[sp.Expr, ...]]:
        size = isqrt(len(self.args))
        return [self.args[i * size : (i + 1) * size] for i in range(size)]


class Program(NamedTuple):
    steps: list[tuple[sp.Symbol, sp.Expr]]
    results: list[sp.Expr]


def share(formulas: Iterable[sp.Expr], inputs: Mapping[sp.Expr, sp.Symbol]) -> Program:
    """Steps t0, t1, … and then the formulas, in the symbols that `inputs` gives the variables.

    Only numbers, arithmetic, determinants and FUNCTIONS get through, so no name in a formula
    reaches the code.
    """
    graph = _Graph(inputs)
    results = [graph.value(formula) for formula in formulas]
    uses = Counter(
        part
        for expression in [*graph.definitions.values(), *results]
        for part in sp.preorder_traversal(expression)
        if part.is_Symbol
    )
    # SymPy would rewrite |f| in terms of f's real part, if it could see what f is.
    moduli = sp.Tuple(*graph.definitions.values()).atoms(sp.Abs)
    uses.update(node for modulus in moduli for node in modulus.free_symbols)
    uses.update(node for node, value in graph.definitions.items() if isinstance(value, Det))
    steps, final, numbers = [], dict(zip(graph.nodes, inputs.values(), strict=False)), count()
    for node, definition in graph.definitions.items():
        final[node] = definition.xreplace(final)
        if uses[node] > 1:
            steps.append((sp.Symbol(f"t{next(numbers)}"), final[node]))
            final[node] = steps[-1][0]
    return Program(steps, [result.xreplace(final) for result in results])


class _Graph:
    """A node for each variable, and for each operation on earlier nodes."""

    def __init__(self, variables: Iterable[sp.Expr]) -> None:
        self.nodes: list[sp.Symbol] = []
        self.numbers: dict[sp.Symbol, int] = {}
        self.definitions: dict[sp.Symbol, sp.Expr] = {}
        self.known: dict[object, sp.Expr] = {variable: self._new() for variable in variables}

    def value(self, formula: sp.Expr) -> sp.Expr:
        """A number, or a node with a numeric factor."""
        if formula not in self.known:
            self.known[formula] = self._compute(formula)
        return self.known[formula]

    def _compute(self, formula: sp.Expr) -> sp.Expr:
        if formula.is_Number or formula.is_NumberSymbol:
            return formula if formula.is_Number else sp.Float(formula, 17)
        if formula.is_Add or formula.is_Mul:
            terms = sorted(map(self._term, sp.Add.make_args(formula)), key=lambda term: term[0])
            return self._sum(tuple(terms))
        if isinstance(formula, sp.Determinant) and all(
            sp.S(n).is_Integer for n in formula.arg.shape
        ):
            entries = [
                self.value(entry) for row in sp.Matrix(formula.arg).tolist() for entry in row
            ]
            return self._node(Det(*entries, evaluate=False)) if entries else sp.S.One
        if formula.is_Pow or isinstance(formula, FUNCTIONS):
            operands = [self.value(each) for each in formula.args]
            if all(operand.is_Number for operand in operands):
                return self.value(formula.evalf(17))
            return self._node(formula.func(*operands))
        if is_variable(formula):
            raise InputError(f"the symbol {str(formula)!r} is not among the arguments")
        raise InputError(
            f"cannot write {str(formula)!r:.80} as code: a formula may hold real numbers, "
            f"arithmetic, powers, determinants and {', '.join(each.__name__ for each in FUNCTIONS)}"
        )

    def _term(self, product: sp.Expr) -> _Term:
        coefficient, numbers = sp.S.One, []
        for factor in sp.Mul.make_args(product):
            scale, node = self.value(factor).as_coeff_Mul()
            coefficient *= scale
            if node != 1:
                numbers.append(self.numbers[node])
        return tuple(sorted(numbers)), coefficient

    def _sum(self, terms: tuple[_Term, ...]) -> sp.Expr:
        if terms[0][1].is_negative:  # A sum and its negative share a node.
            return -self._sum(tuple((numbers, -c) for numbers, c in terms))
        if terms not in self.known:
            parts = []
            for first, group in groupby(terms, key=lambda term: term[0][:1]):
                rest = tuple((numbers[1:], c) for numbers, c in group)
                if first:
                    parts.append(self._node(self.nodes[first[0]] * self._sum(rest)))
                else:
                    parts += [c for _, c in rest]
            self.known[terms] = self._node(sp.Add(*parts))
        return self.known[terms]

    def _node(self, expression: sp.Expr) -> sp.Expr:
        scale, operation = expression.as_coeff_Mul()
        if operation.is_Atom:
            return expression
        if operation not in self.known:
            self.known[operation] = node = self._new()
            self.definitions[node] = operation
        return scale * self.known[operation]

    def _new(self) -> sp.Symbol:
        node = sp.Dummy(f"n{len(self.nodes)}")
        self.numbers[node] = len(self.nodes)
        self.nodes.append(node)
        return node
