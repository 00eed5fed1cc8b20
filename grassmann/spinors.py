"""Two-component and Majorana spinors in four dimensions, in two conventions.

In both, ε¹² = ε₂₁ = 1 and ψ^α = ε^αβ ψ_β, and the products are ψχ = ψ^α χ_α and ψ̄χ̄ = ψ̄_α̇ χ̄^α̇.

>>> theta = weyl("theta", upper=True)
>>> theta @ theta
-2*θ₁θ₂
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, overload

import sympy as sp
from sympy.physics.matrices import msigma

from grassmann.algebra.arguments import Operand, flattened, quote
from grassmann.algebra.element import Element, generator_position, is_operand
from grassmann.algebra.extension import Cases, Extension
from grassmann.algebra.fields import Field
from grassmann.algebra.generators import pairs
from grassmann.algebra.storage.monomials import name_at
from grassmann.algebra.storage.names import Name
from grassmann.algebra.vectors import Vector
from grassmann.errors import InputError, InputTypeError

__all__ = [
    "EPSILON_LOWER",
    "EPSILON_UPPER",
    "MOSTLY_MINUS",
    "WESS_BAGGER",
    "Spinor",
    "bar",
    "majorana",
    "weyl",
]

EPSILON_UPPER = sp.ImmutableMatrix(2, 2, sp.LeviCivita)
EPSILON_LOWER = -EPSILON_UPPER


class Spinor(Extension):
    """Two elements with an undotted or a dotted index. `@` contracts it with the next factor.

    The components given are those with the index down, unless `upper` is set.
    """

    __slots__ = ("_is_dotted", "_lower")
    __array_ufunc__ = None  # A NumPy scalar on the left hands the product over.

    def __init__(self, components: Iterable[Any], *, dotted: bool = False, upper: bool = False):
        given = Vector(components)
        if len(given) != 2:
            raise InputError(f"a spinor has 2 components, not {len(given)}")
        self._lower: Vector = EPSILON_LOWER @ given if upper else given
        self._is_dotted = bool(dotted)

    @property
    def lower(self) -> Vector:
        """ψ_α, or ψ̄_α̇."""
        return self._lower

    @property
    def upper(self) -> Vector:
        """ψ^α, or ψ̄^α̇."""
        return EPSILON_UPPER @ self._lower

    @property
    def is_dotted(self) -> bool:
        return self._is_dotted

    def conjugate(self) -> "Spinor":
        """ψ̄_α̇ from ψ_α, and back."""
        return Spinor(self._lower.conjugate(), dotted=not self._is_dotted)

    def diff(self, variable: Operand, *more: Any, **options: Any) -> "Spinor":
        """`Element.diff` on each component."""
        return self._like(self._lower.diff(variable, *more, **options))

    def subs(self, mapping: Any, new: Any = None, **options: bool) -> "Spinor":
        """`Element.subs` on each component."""
        return self._like(self._lower.subs(mapping, new, **options))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Spinor):
            return NotImplemented
        return (self._is_dotted, self._lower) == (other._is_dotted, other._lower)

    def __hash__(self) -> int:
        return hash((self._is_dotted, self._lower))

    def __add__(self, other: "Spinor") -> "Spinor":
        return self._like(self._lower + self._matching(other, "add").lower)

    def __radd__(self, zero: int) -> "Spinor":
        """For `sum`, which starts from 0."""
        return self if is_operand(zero) and zero == 0 else NotImplemented

    def __neg__(self) -> "Spinor":
        return self._like(-self._lower)

    def __sub__(self, other: "Spinor") -> "Spinor":
        return self + -other

    def __mul__(self, factor: Operand) -> "Spinor":
        return self._like(self._lower * _scale(factor))

    def __rmul__(self, factor: Operand) -> "Spinor":
        return self._like(_scale(factor) * self._lower)

    def __truediv__(self, divisor: Operand) -> "Spinor":
        return self * (1 / _scale(divisor))

    @overload
    def __matmul__(self, other: "Spinor") -> Element: ...
    @overload
    def __matmul__(self, other: "Sigma") -> "Spinor": ...
    def __matmul__(self, other: Any) -> Any:
        row = self.lower if self._is_dotted else self.upper
        if not isinstance(other, Sigma):
            self._matching(other, "contract")
            return row @ (other.upper if self._is_dotted else other.lower)
        if other.is_barred != self._is_dotted:
            raise other.misplaced()
        return Spinor(row @ other.matrix, dotted=not other.is_barred, upper=other.is_barred)

    def map_coefficients(self, linear: Callable[[Any], Any]) -> "Spinor":
        return self._like(map(linear, self._lower))

    def cases(self, lhs: Any, rhs: Any) -> Cases:
        left, right = (
            (0, 0) if is_operand(side) and side == 0 else self._matching(side, "compare").lower
            for side in (lhs, rhs)
        )
        return Cases([("", left, right)])

    def __repr__(self) -> str:
        return f"Spinor({self._lower}{', dotted=True' * self._is_dotted})"

    def to_latex(self) -> str:
        """LaTeX for math mode: the components with the index down."""
        return self._lower.to_latex() + (r"_{\dot\alpha}" if self._is_dotted else r"_{\alpha}")

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"

    def _like(self, lower: Iterable[Element]) -> "Spinor":
        return Spinor(lower, dotted=self._is_dotted)

    def _matching(self, other: Any, verb: str) -> "Spinor":
        if not isinstance(other, Spinor):
            raise InputTypeError(
                f"cannot {verb} a spinor and {quote(other)}: take its `.lower` or `.upper`"
            )
        if other._is_dotted != self._is_dotted:
            raise InputError(f"cannot {verb} a dotted and an undotted spinor: σ or σ̄ joins them")
        return other


@dataclass(frozen=True)
class Sigma:
    """One of the matrices σ_αα̇ or σ̄^α̇α, which knows the kinds of its indices."""

    matrix: sp.ImmutableMatrix
    is_barred: bool

    def __getitem__(self, indices: tuple[int, int]) -> sp.Expr:
        return self.matrix[indices]

    def __matmul__(self, spinor: Spinor) -> Spinor:
        if not isinstance(spinor, Spinor):
            raise InputTypeError("σ acts on a spinor: for any other product take its `.matrix`")
        if spinor.is_dotted == self.is_barred:
            raise self.misplaced()
        column = spinor.lower if self.is_barred else spinor.upper
        return Spinor(self.matrix @ column, dotted=self.is_barred, upper=self.is_barred)

    def misplaced(self) -> InputError:
        return InputError("the indices do not match: the products are ψσχ̄ and ψ̄σ̄χ")


class Convention:
    """The metric, and the matrices σ, σ̄ and γ with an upper index that runs from 0 to 3."""

    def __init__(self, name: str, sign: int, chirality: sp.Expr) -> None:
        """`sign` is that of η⁰⁰ and of σ⁰, and γ⁵ is chirality·γ⁰γ¹γ²γ³."""
        time, space = sign * sp.eye(2), [msigma(k) for k in (1, 2, 3)]
        self._name = name
        self.metric = sp.ImmutableMatrix(sign * sp.diag(1, -1, -1, -1))
        self.sigma = tuple(Sigma(s.as_immutable(), False) for s in [time, *space])
        self.sigma_bar = tuple(Sigma(s.as_immutable(), True) for s in [time, *(-s for s in space)])
        self.gamma = tuple(
            sp.ImmutableMatrix(sp.BlockMatrix([[sp.zeros(2), s.matrix], [t.matrix, sp.zeros(2)]]))
            for s, t in zip(self.sigma, self.sigma_bar, strict=True)
        )
        self.gamma5 = chirality * sp.prod(self.gamma)
        # A Majorana spinor is C times its own bar.
        self.C = sp.ImmutableMatrix(sp.diag(EPSILON_LOWER, EPSILON_UPPER))

    def __repr__(self) -> str:
        return self._name


WESS_BAGGER = Convention("WESS_BAGGER", -1, sp.S.One)
MOSTLY_MINUS = Convention("MOSTLY_MINUS", 1, sp.I)


def weyl(name: str, at: Any = (), *, upper: bool = False) -> Spinor:
    """A spinor of two generators, or of two odd fields at a point. A barred name is dotted.

    The generators are its lower components or, with `upper`, its upper ones, as suits θ^α.
    """
    if not isinstance(name, str):
        raise InputTypeError(f"the name must be text, not {quote(name)}")
    given = Name.read(name)
    barred, plain = pairs(given._replace(barred=False).ascii(), 2)
    components = list(barred if given.barred else plain)
    if point := flattened([at]):
        components = [Field(name_at(generator_position(each)))(*point) for each in components]
    return Spinor(components, dotted=given.barred, upper=upper)


def majorana(psi: Spinor) -> Vector:
    """The four components (ψ_α, ψ̄^α̇)."""
    if not isinstance(psi, Spinor):
        raise InputTypeError(f"expected a spinor, as `weyl` makes, not {quote(psi)}")
    psi = psi.conjugate() if psi.is_dotted else psi
    return Vector([*psi.lower, *psi.conjugate().upper])


def bar(Psi: Iterable[Any]) -> Vector:
    """The Dirac conjugate: (χ^α, ψ̄_α̇) for the four components (ψ_α, χ̄^α̇)."""
    conjugate = Vector(Psi).conjugate()
    if len(conjugate) != 4:
        raise InputError(f"a Dirac spinor has 4 components, not {len(conjugate)}")
    return conjugate[[2, 3, 0, 1]]


def _scale(factor: Any) -> Element:
    if not is_operand(factor):
        raise InputTypeError("`*` scales a spinor by an element; for ψχ or ψσχ̄ use `@`")
    return Element(factor)
