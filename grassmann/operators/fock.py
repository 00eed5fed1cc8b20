"""Operators, kets and bras. Each is a symbol: X, X|0⟩ with creators alone, or ⟨0|X."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any, ClassVar, Self

import sympy as sp

from grassmann.algebra import printing
from grassmann.algebra.bounds.effort import bounded
from grassmann.algebra.element import Element, element_of, is_operand, quote, terms_of
from grassmann.algebra.extension import Cases, Extension
from grassmann.algebra.rings import Coefficients
from grassmann.algebra.storage.monomials import mask_of, name_at, name_order, ordered_product
from grassmann.algebra.storage.names import Name
from grassmann.algebra.storage.terms import Terms
from grassmann.calculus.functions import log
from grassmann.errors import InputError, InputTypeError, TooLargeError
from grassmann.operators import symbols, wick
from grassmann.operators.basis import Basis, Entries
from grassmann.operators.exponential import exponential
from grassmann.operators.printing import render, word_order

MOST_MATRIX_MODES = 12
_FEW_SQUARINGS = 5


class FockValue(Extension):
    """What operators, kets and bras share. They are immutable and hashable."""

    __slots__ = ("_named", "_symbol")
    _op_priority = 100.0  # A SymPy value on the left hands the operation over.
    _kind: ClassVar[str]
    _frames: ClassVar[tuple[str, str, str]] = ("{}", "{}", "{}")  # Unicode, ASCII, LaTeX
    _symbol: Element
    _named: frozenset[int]  # the modes of a ket or a bra, whether filled or not

    @classmethod
    def of(cls, symbol: Element, named: Iterable[int] = ()) -> Self:
        value = object.__new__(cls)
        value._symbol, value._named = symbol, frozenset(named)
        return value

    @property
    def symbol(self) -> Element:
        """The normal-ordered form, as an element in generators that stand for a† and a."""
        return self._symbol

    @property
    def modes(self) -> tuple["Operator", ...]:
        """The annihilators of its modes, in the order of their names."""
        return tuple(map(annihilator, sorted(self._modes(), key=name_order)))

    def terms(self) -> list[tuple["Operator", Element]]:
        """Pairs of a normal-ordered product and its coefficient, which stands on its left."""
        f, own = terms_of(self._symbol), self._own_generators()
        by_word: dict[int, Coefficients] = defaultdict(dict)
        for mask, value in f.by_mask.items():
            by_word[mask & own][mask] = value
        found = []
        for word in sorted(map(symbols.normal_order, by_word), key=word_order):
            mask, sign = ordered_product(word)
            coefficient = sign * element_of(
                Terms(f.ring, by_word[mask]).strip(mask, from_right=True)
            )
            found.append((Operator.of(element_of(Terms.monomial(word))), coefficient))
        return found

    def subs(self, *replacements: Any, **options: Any) -> Self:
        """As `Element.subs`, in the coefficients."""
        return self.map_coefficients(lambda f: f.subs(*replacements, **options))

    def diff(self, *variables: Any, **options: Any) -> Self:
        """As `Element.diff`, by symbols and generators."""
        return self.map_coefficients(lambda f: f.diff(*variables, **options))

    def simplify(self) -> Self:
        return self.map_coefficients(Element.simplify)

    def dagger(self) -> Any:
        """The adjoint. It conjugates the coefficients too, as `Element.conjugate` does."""
        adjoint: dict[type, type[FockValue]] = {Ket: Bra, Bra: Ket, Operator: Operator}
        return adjoint[type(self)].of(self._symbol.conjugate(), self._named)

    def matrix(self, *modes: "Operator") -> sp.Matrix:
        """The Jordan–Wigner matrix, or a ket's column, or a bra's row.

        The basis is a†b†…|0⟩, in the order |00⟩, |01⟩, |10⟩, |11⟩.

        >>> from grassmann.operators import modes
        >>> a, b = modes("a b")
        >>> b.matrix(a, b).tolist()
        [[0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, -1], [0, 0, 0, 0]]
        """
        listed, f = mode_positions(modes), terms_of(self._symbol)
        if len(listed) > MOST_MATRIX_MODES:
            raise TooLargeError(
                f"a matrix is limited to {MOST_MATRIX_MODES} modes, not {len(listed)}"
            )
        if missing := [a for a in symbols.modes_in(f.support()) if a not in listed]:
            raise InputError(
                f"name every mode for the matrix: {annihilator(missing[0])} is missing"
            )
        if f.support() & ~self._own_generators():
            raise InputError(
                "a SymPy matrix cannot hold the generators in these coefficients: "
                "take single entries as bra * X * ket"
            )
        size = 2 ** len(listed)
        matrix = sp.zeros(
            1 if isinstance(self, Bra) else size, 1 if isinstance(self, Ket) else size
        )
        for place, entry in self._entries(Basis(listed)).items():
            matrix[place] = entry.coefficient(0)
        return matrix

    def map_coefficients(self, linear: Callable[[Element], Element]) -> Self:
        return self.of(linear(self._symbol), self._named)

    def cases(self, lhs: Any, rhs: Any) -> Cases:
        left, right = (self._like(side, "compare")._symbol for side in (lhs, rhs))
        return Cases([("", left, right)])

    def __add__(self, other: Any) -> Self:
        if not _is_value(other):
            return NotImplemented
        other = self._like(other, "add")
        return self.of(self._symbol + other._symbol, self._named | other._named)

    __radd__ = __add__

    def __sub__(self, other: Any) -> Self:
        return self + -other if _is_value(other) else NotImplemented

    def __rsub__(self, other: Any) -> Self:
        return -self + other if _is_value(other) else NotImplemented

    def __neg__(self) -> Self:
        return self.map_coefficients(Element.__neg__)

    def __pos__(self) -> Self:
        return self

    def __mul__(self, other: Any) -> Any:
        if isinstance(other, FockValue):
            return _product(self, other)
        return self.map_coefficients(lambda f: f * other) if is_operand(other) else NotImplemented

    def __rmul__(self, other: Any) -> Self:
        if not is_operand(other):
            return NotImplemented
        return self.map_coefficients(lambda f: Element(other) * f)

    def __truediv__(self, other: Any) -> Self:
        if isinstance(other, FockValue):
            return other.__rtruediv__(self)
        return self * (1 / Element(other)) if is_operand(other) else NotImplemented

    def __rtruediv__(self, other: Any) -> Any:
        raise InputTypeError(f"cannot divide by {self._kind}")

    def __bool__(self) -> bool:
        return bool(self._symbol)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, FockValue):
            return self._symbol == other._symbol and (type(self) is type(other) or not self)
        if not is_operand(other):
            return NotImplemented
        return self._symbol == other and (isinstance(self, Operator) or not self)

    def __hash__(self) -> int:
        return hash(self._symbol)

    def __reduce__(self) -> tuple[Any, ...]:
        def spelled(position: int) -> tuple[str, bool]:
            return symbols.name_of(position).ascii(), name_at(position).barred

        words = ((terms_of(word._symbol).support(), c) for word, c in self.terms())
        terms = [([*map(spelled, symbols.normal_order(mask))], c) for mask, c in words]
        return _unpickle, (type(self), terms, sorted(spelled(a)[0] for a in self._named))

    def __repr__(self) -> str:
        return render(self._symbol, printing.UNICODE, self._frames[0])

    def to_ascii(self) -> str:
        """The text form with names spelled out: `dagger(a)*a` for a†a."""
        return render(self._symbol, printing.ASCII, self._frames[1])

    def to_latex(self) -> str:
        """LaTeX for math mode."""
        return render(self._symbol, printing.LATEX, self._frames[2])

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

    def _sympy_(self) -> Any:
        raise sp.SympifyError(
            f"SymPy cannot hold {self._kind}: use grassmann.exp(X), or X.matrix(*modes)"
        )

    def _latex(self, printer: object) -> str:
        return self.to_latex()

    def _modes(self) -> frozenset[int]:
        return self._named.union(symbols.modes_in(terms_of(self._symbol).support()))

    def _own_generators(self) -> int:
        modes = self._modes()
        return mask_of(modes) | symbols.creators(modes)

    def _entries(self, basis: Basis) -> Entries:
        return basis.read(terms_of(self._symbol))

    def _like(self, other: Any, verb: str) -> "FockValue":
        """The other as a value of this kind. A scalar is an operator, and 0 is of every kind."""
        other = other if isinstance(other, FockValue) else Operator(other)
        if type(other) is not type(self) and other:
            raise InputTypeError(f"cannot {verb} {self._kind} and {other._kind}, {quote(other)}")
        return other


class Operator(FockValue):
    """A sum of products of creators and annihilators, always in normal order.

    Operators come from `modes`; `Operator(x)` is a scalar or an element times the identity.
    """

    __slots__ = ()
    _kind = "an operator"

    def __init__(self, value: Any = 0) -> None:
        self._symbol = value._symbol if isinstance(value, Operator) else Element(value)
        self._named = frozenset()

    def __pow__(self, exponent: Any) -> "Operator":
        if not isinstance(exponent, Integral) or exponent < 0:
            raise InputError(
                f"an operator's power is a whole number from 0 up, not {quote(exponent)}"
            )
        if exponent < 2:
            return self if exponent else Operator(1)
        with bounded(4, "this power of an operator"):
            result = self
            for done, digit in enumerate(digits := bin(int(exponent))[3:]):
                if len(digits) - done > _FEW_SQUARINGS:
                    _check_growth(terms_of(result._symbol))
                result = result * result * self if digit == "1" else result * result
            return result

    def __rpow__(self, base: Any) -> "Operator":
        """exp(X·log base), as in the parity (−1)**N."""
        if not is_operand(base):
            return NotImplemented
        return (log(base) * self).exp()

    def exp(self) -> "Operator":
        return Operator.of(exponential(terms_of(self._symbol)))

    def bracket(self, f: Any, g: Any, sign: int) -> "Operator":
        first, second = (terms_of(self._like(x, "commute")._symbol) for x in (f, g))
        return Operator.of(element_of(wick.bracket(first, second, sign)))

    def _entries(self, basis: Basis) -> Entries:
        return basis.entries(terms_of(self._symbol))


class Ket(FockValue):
    """Creators on the vacuum. Kets come from `vacuum` and `coherent`."""

    __slots__ = ()
    _kind = "a ket"
    _frames = ("{}|0⟩", "{}|0>", r"{} |0\rangle")


class Bra(FockValue):
    """The adjoint of a ket."""

    __slots__ = ()
    _kind = "a bra"
    _frames = ("⟨0|{}", "<0|{}", r"\langle 0| {}")


def annihilator(mode: int) -> Operator:
    return Operator.of(element_of(Terms.monomial([mode])))


def mode_positions(modes: Sequence[Any]) -> list[int]:
    """The modes of these annihilators, or of lists of them, checked."""
    found: dict[int, None] = {}
    for mode in (x for each in modes for x in (each if isinstance(each, list | tuple) else [each])):
        if not isinstance(mode, Operator):
            raise InputTypeError(f"expected a mode from `modes`, not {quote(mode)}")
        if mode.modes != (mode,):
            raise InputError(f"expected a mode's annihilator, not {quote(mode)}")
        (position,) = mode._modes()
        if position in found:
            raise InputError(f"the mode {mode} is repeated")
        found[position] = None
    return list(found)


def _is_value(value: object) -> bool:
    return isinstance(value, FockValue) or is_operand(value)


def _product(left: FockValue, right: FockValue) -> Any:
    f, g = terms_of(left._symbol), terms_of(right._symbol)
    if isinstance(left, Operator) and isinstance(right, Operator):
        return Operator.of(element_of(wick.product(f, g)))
    modes = left._modes() | right._modes()
    down, up = mask_of(modes), symbols.creators(modes)
    match left, right:
        case Operator(), Ket():
            return Ket.of(element_of(wick.product(f, g, dropped=down)), modes)
        case Bra(), Operator():
            return Bra.of(element_of(wick.product(f, g, dropped=up)), modes)
        case Bra(), Ket():
            return element_of(wick.product(f, g, dropped=down | up))
        case Ket(), Bra():
            if not modes or left._modes() != right._modes():
                raise InputError(
                    "ket * bra needs both to name the same modes, as vacuum(a, b) does, "
                    f"but they have {list(left.modes)} and {list(right.modes)}"
                )
            return Operator.of(element_of(f * g * symbols.vacuum_projector(modes)))
    raise InputTypeError(f"cannot multiply {left._kind} by {right._kind} on its right")


def _check_growth(f: Terms) -> None:
    """Refuse coefficients that a few more squarings would take past the memory allowed."""
    for value in f.by_mask.values():
        f.ring.check_power(value, 10_000 if f.is_numeric() else 2**_FEW_SQUARINGS)


def _unpickle(
    kind: type[FockValue], terms: list[tuple[list[tuple[str, bool]], Element]], named: list[str]
) -> FockValue:
    def position(name: str, is_creator: bool) -> int:
        mode = symbols.annihilator(Name.read(name))
        return symbols.partner(mode) if is_creator else mode

    products = (c * element_of(Terms.monomial(position(*x) for x in word)) for word, c in terms)
    return kind.of(sum(products, Element(0)), (position(name, False) for name in named))
