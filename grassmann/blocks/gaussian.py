"""The functions that the rules act on, and their integrals while these are still to be done."""

from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from grassmann.algebra.element import Element, quote
from grassmann.blocks.printing import Shown, Style, render_scalar
from grassmann.blocks.vectors import (
    Action,
    Block,
    BlockVector,
    block_of,
    read_factor,
    require_one_length_each,
)
from grassmann.errors import InputError, InputTypeError


@dataclass(frozen=True, repr=False, kw_only=True)
class Gaussian(Shown):
    """prefactor · insertions · exp(action), made by multiplying `exp`, `occupied` and `empty`.

    `invertible` lists the matrices that were assumed invertible on the way to it.
    """

    prefactor: sp.Expr = sp.S.One
    action: Action = field(default_factory=Action)
    occupied: tuple[Block, ...] = ()
    empty: tuple[Block, ...] = ()
    invertible: tuple[sp.MatrixExpr, ...] = field(default=(), compare=False)

    __array_ufunc__ = None
    _op_priority = 100.0

    def __post_init__(self) -> None:
        require_one_length_each(self.blocks())

    def blocks(self) -> list[Block]:
        return [*self.action.blocks(), *self.occupied, *self.empty]

    def __mul__(self, other: Any) -> "Gaussian":
        if not isinstance(other, Gaussian):
            return replace(self, prefactor=self.prefactor * read_factor(other))
        # The square of ∏θ̄θ vanishes unless the product is empty.
        squares = (sp.S.Zero**block.length for block in self.occupied if block in other.occupied)
        return Gaussian(
            prefactor=sp.Mul(self.prefactor, other.prefactor, *squares),
            action=self.action + other.action,
            occupied=tuple(sorted({*self.occupied, *other.occupied}, key=Block.sort_key)),
            empty=tuple(sorted(self.empty + other.empty, key=Block.sort_key)),
            invertible=tuple(dict.fromkeys(self.invertible + other.invertible)),
        )

    __rmul__ = __mul__

    def __neg__(self) -> "Gaussian":
        return self * -1

    def __truediv__(self, divisor: Any) -> "Gaussian":
        scalar = read_factor(divisor)
        return self * ((1 / Element(scalar)).body if scalar.is_number else 1 / scalar)

    def shift(self, vector: BlockVector, by: BlockVector) -> "Gaussian":
        """Put θ + by in place of θ, which leaves the integral over θ as it is.

        >>> n = sp.Symbol("n")
        >>> from grassmann.blocks import pairs
        >>> (bar, theta), (_, eta) = pairs("theta", n), pairs("eta", n)
        >>> exp(bar @ theta + bar @ eta).shift(theta, -eta)
        exp(θ̄ θ)
        """
        block = block_of(vector)
        image = vector + by
        if image.terms.get(block) != vector.terms[block]:
            raise InputError(f"a shift of {vector} cannot depend on {vector}, as {by} does")
        pair = {block, block.conjugate()}
        if pair.intersection(self.occupied):
            raise InputError(f"cannot shift {vector} under the product of its own pairs")
        f = self.absorb([each for each in self.empty if each in pair])
        return replace(f, action=f.action.substitute({block: image}))

    def absorb(self, blocks: list[Block]) -> "Gaussian":
        """Write ∏(1 − θ̄θ) over these blocks as exp(−θ̄θ)."""
        numbers = (((b.conjugate(), b), -sp.Identity(b.length)) for b in self.empty if b in blocks)
        left = tuple(block for block in self.empty if block not in blocks)
        return replace(self, action=self.action + Action(numbers), empty=left)

    def render(self, style: Style, *, measure: str = "", exponent: str = "") -> str:
        def number(block: Block) -> str:
            return f"{style.name(block.conjugate().name)} {style.name(block.name)}"

        factors = [measure] * bool(measure)
        factors += [style.product.format(number(block)) for block in self.occupied]
        factors += [style.product.format(f"1 - {number(block)}") for block in self.empty]
        if self.action.terms:
            factors.append(style.exponential.format(exponent or self.action.render(style)))
        elif factors == [measure]:
            factors.append("1")
        scalar = render_scalar(self.prefactor, style)
        if factors and self.prefactor in (1, -1):
            return scalar.removesuffix("1") + " ".join(factors)
        return " ".join([f"({scalar})" if factors and self.prefactor.is_Add else scalar, *factors])


@dataclass(frozen=True, repr=False)
class Integral(Shown):
    """∫dθ dθ̄ … f, over the pairs of some unbarred blocks."""

    f: Gaussian
    measure: tuple[Block, ...]

    def render(self, style: Style, *, exponent: str = "") -> str:
        names = (style.name(each.name) for b in self.measure for each in (b, b.conjugate()))
        sign = style.integral.format(" ".join(f"d{name}" for name in names))
        return self.f.render(style, measure=sign, exponent=exponent)


def exp(action: Action) -> Gaussian:
    """The exponential of a quadratic action, such as `bar @ A @ theta + bar @ eta`."""
    if not isinstance(action, Action):
        raise InputTypeError(f"expected an action such as bar @ A @ theta, not {quote(action)}")
    return Gaussian(action=action)


def occupied(bar: BlockVector, theta: BlockVector) -> Gaussian:
    """The insertion ∏ θ̄ᵢθᵢ."""
    return Gaussian(occupied=(paired_block(bar, theta, "occupied(bar, theta)"),))


def empty(bar: BlockVector, theta: BlockVector) -> Gaussian:
    """The insertion ∏ (1 − θ̄ᵢθᵢ)."""
    return Gaussian(empty=(paired_block(bar, theta, "empty(bar, theta)"),))


def paired_block(bar: BlockVector, theta: BlockVector, usage: str) -> Block:
    barred, block = block_of(bar), block_of(theta)
    if barred != block.conjugate():
        raise InputError(f"{bar} and {theta} are not the two vectors of one pair: write {usage}")
    if block.name.barred:
        raise InputError(f"{bar} and {theta} stand in each other's place: write {usage}")
    return block
