"""A Gaussian integral by completing the square.

With S = ½ζᵀMζ + ζᵀJ + S₀ and M antisymmetric, S is stationary at ζ* = −M⁻¹J, and
S = ½(ζ − ζ*)ᵀM(ζ − ζ*) + S(ζ*). Pairs θ̄Aθ are the case where M has two blocks.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra.element import Element, element_of, quote, terms_of
from grassmann.algebra.storage.monomials import mask_of, name_at
from grassmann.algebra.storage.terms import Terms
from grassmann.algebra.vectors import Vector
from grassmann.errors import InputError, SingularError, TooLargeError
from grassmann.gaussian.matrices import inverse, pfaffian
from grassmann.teaching.board import (
    Exponential,
    Line,
    Operation,
    Product,
    Sum,
    Term,
    Written,
    spell,
    write,
)
from grassmann.teaching.expanding import by_expanding

MOST_VARIABLES = 32
MOST_SYMBOLS = 16  # in a matrix to invert


@dataclass
class Square:
    """insertions · exp(quadratic + linear + rest), under an integral."""

    operation: Operation
    insertions: list[Sum]
    action: Terms

    @staticmethod
    def of(operation: Operation, products: Sequence[Product]) -> "Square":
        factors = products[0].items if len(products) == 1 else []
        exponents = [each.exponent for each in factors if isinstance(each, Exponential)]
        if operation.kind != "integral" or not exponents:
            raise InputError("only an integral of the form f*exp(S) has a square to complete")
        if len(operation.variables) > MOST_VARIABLES:
            raise TooLargeError(f"a square is completed in at most {MOST_VARIABLES} generators")
        action, inside = terms_of(Sum(exponents).value()), mask_of(operation.variables)
        if extra := action.where(lambda m: (m & inside).bit_count() > 1 and m.bit_count() > 2):
            raise InputError(
                "to complete the square the exponent must be quadratic, with scalar "
                f"coefficients, but it has {quote(element_of(extra))}"
            )
        return Square(operation, [each for each in factors if isinstance(each, Sum)], action)

    def assumptions(self) -> list[sp.Basic]:
        """The shift divides by the Pfaffian."""
        weight = self._weight()
        return [sp.Ne(weight, 0, evaluate=False)] if self._part(1) and weight.free_symbols else []

    def lines(self) -> Iterator[Line]:
        on, quadratic = self.operation.on, write(self._part(2))
        insertions, rest = self.insertions, self._part(0)
        if self._part(1):
            centre = self._centre()
            rest = terms_of(element_of(self.action).subs(centre))
            square = [self._shifted(term, centre) for term in quadratic.items]  # type: ignore[arg-type]
            yield Line(
                "Complete the square: take from each variable its value at the point where the "
                "exponent is stationary, and add the exponent's value there.",
                on(Product([*insertions, Exponential(Sum([*square, *write(rest).items]))])),
            )
            shift = {zeta: zeta + value for zeta, value in centre.items()}
            insertions = [write(terms_of(each.value().subs(shift))) for each in insertions]
            yield Line(
                "Shift the variables, so that each bracket is a variable again. "
                "A Berezin integral does not change under a shift.",
                on(
                    Product([*insertions, Exponential(Sum([*quadratic.items, *write(rest).items]))])
                ),
            )
        outside: list[Written] = [each for each in insertions if self._is_spectator(each)]
        outside += [Exponential(write(rest))] if rest else []
        insertions = [each for each in insertions if not self._is_spectator(each)]
        gaussian = Product([*insertions, Exponential(quadratic)])
        if outside:
            rule = "Take out what has no variable in it. It is even, so no sign changes."
            yield Line(rule, Product([*outside, on(gaussian)]))
        if not insertions:
            yield Line(self._formula(), Product([Term(self._weight()), *outside]))
        else:
            for rule, written in by_expanding(self.operation, [gaussian]):
                yield Line(rule, Product([*outside, written]))

    def _part(self, degree: int) -> Terms:
        inside = mask_of(self.operation.variables)
        return self.action.where(lambda mask: (mask & inside).bit_count() == degree)

    def _is_spectator(self, factor: Sum) -> bool:
        terms = terms_of(factor.value())
        return terms.parity() == 0 and not terms.support() & mask_of(self.operation.variables)

    def _generators(self) -> list[Element]:
        """ζ, in the order in which they are integrated."""
        return [element_of(Terms.monomial([g])) for g in reversed(self.operation.variables)]

    def _matrix(self) -> NDArray:
        quadratic, zeta = element_of(self._part(2)), self._generators()
        return np.array([[quadratic.diff(i).diff(j) for j in zeta] for i in zeta], dtype=object)

    def _weight(self) -> sp.Expr:
        return Element(pfaffian(self._matrix())).body

    def _centre(self) -> dict[Element, Element]:
        symbols = {v for entry in self._matrix().flat for v in terms_of(entry).ring.variables}
        if len(symbols) > MOST_SYMBOLS:
            raise TooLargeError(f"a square is completed with at most {MOST_SYMBOLS} symbols")
        zeta = self._generators()
        sources = Vector(element_of(self._part(1)).diff(each) for each in zeta)
        try:
            centre = -(inverse(self._matrix(), "the quadratic form") @ sources)
        except SingularError:
            cause = "the quadratic form is singular, so its square cannot be completed"
            raise SingularError(f"{cause}: expand the integral instead") from None
        return dict(zip(zeta, centre, strict=True))

    @staticmethod
    def _shifted(term: Term, centre: dict[Element, Element]) -> Product:
        variables = [Term(sp.S.One, (position,)) for position in term.order]
        brackets = [Sum([g, *write(terms_of(-centre[g.value()])).items]) for g in variables]
        return Product(brackets if term.coefficient == 1 else [Term(term.coefficient), *brackets])

    def _formula(self) -> str:
        order = self.operation.variables[::-1]
        bars, thetas = ([name_at(g) for g in half] for half in (order[::2], order[1::2]))
        is_paired = [name.conjugate() for name in bars] == thetas and all(n.barred for n in bars)
        matrix = self._matrix()
        if is_paired and not any([*matrix[::2, ::2].flat, *matrix[1::2, 1::2].flat]):
            return "Use the Gaussian integral: `exp(θ̄Aθ)` gives `det A`."
        zeta = f"ζ = ({spell(order, ', ')})"
        return f"Use the Gaussian integral: `exp(ζᵀMζ/2)` gives `Pf M`, where `{zeta}`."
