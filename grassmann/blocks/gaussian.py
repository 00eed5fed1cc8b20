"""The functions that the rules act on, and their integrals while these are still to be done."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import sympy as sp

from grassmann.algebra.element import Element, quote
from grassmann.blocks.block import Block, read_factor, require_one_length_each
from grassmann.blocks.comparison import BlockValue
from grassmann.blocks.entries import NO_ENTRIES, Entries
from grassmann.blocks.printing import Style, render_scalar
from grassmann.blocks.values import Values
from grassmann.blocks.vectors import Action, BlockVector, block_of
from grassmann.calculus import functions
from grassmann.calculus.integration import integrate
from grassmann.errors import InputError, InputTypeError

_HIGHEST_POWER = 100


@dataclass(frozen=True, repr=False, kw_only=True)
class Gaussian(BlockValue):
    """prefactor · insertions · exp(action), a product of `exp`, `occupied`, `empty` and entries.

    `invertible` lists the matrices that were assumed invertible on the way to it.
    """

    prefactor: sp.Expr = sp.S.One
    action: Action = field(default_factory=Action)
    occupied: tuple[Block, ...] = ()
    empty: tuple[Block, ...] = ()
    invertible: tuple[sp.MatrixExpr, ...] = field(default=(), compare=False)
    entries: Entries = NO_ENTRIES

    def __post_init__(self) -> None:
        require_one_length_each(self.blocks())
        if not self.entries.blocks() and self.entries is not NO_ENTRIES:
            object.__setattr__(self, "prefactor", self.prefactor * self.entries.body())
            object.__setattr__(self, "entries", NO_ENTRIES)

    def blocks(self) -> list[Block]:
        return [*self.action.blocks(), *self.occupied, *self.empty, *self.entries.blocks()]

    def expressions(self) -> list[sp.Basic]:
        return [self.prefactor, *self.action.expressions(), *self.entries.expressions()]

    def coefficients(self) -> dict[Any, sp.Expr]:
        action = self.absorb(list(self.empty)).action
        rest = (self.occupied, action) if self.occupied or action.terms else ()
        return {(*rest, *word): self.prefactor * c for word, c in self.entries.terms.items()}

    def at(self, values: Values) -> Element:
        factors = [n for block in self.occupied for n in values.numbers(block)]
        factors += [1 - n for block in self.empty for n in values.numbers(block)]
        front = values.scalar(self.prefactor) * self.entries.at(values)
        return prod(factors, start=front) * functions.exp(self.action.at(values))

    def __mul__(self, other: Any) -> "Gaussian":
        if isinstance(other, Entries):
            return replace(self, entries=self.entries * other)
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
            entries=self.entries * other.entries,
        )

    def __rmul__(self, other: Any) -> "Gaussian":
        return Gaussian(entries=other) * self if isinstance(other, Entries) else self * other

    def __pow__(self, exponent: Any) -> "Gaussian":
        if not isinstance(exponent, int | sp.Integer) or abs(exponent) > _HIGHEST_POWER:
            raise InputError(
                f"the power must be a whole number up to {_HIGHEST_POWER}, not {quote(exponent)}"
            )
        power = prod([self] * abs(exponent), start=Gaussian())
        return power if exponent >= 0 else Gaussian() / power

    def __neg__(self) -> "Gaussian":
        return self * -1

    def __truediv__(self, divisor: Any) -> "Gaussian":
        if isinstance(divisor, Gaussian):
            if divisor.occupied or divisor.entries.blocks():
                raise InputError(f"cannot divide by {quote(divisor)}: it has generators in front")
            g = divisor.absorb(list(divisor.empty))
            return self * Gaussian(action=-g.action, invertible=g.invertible) / g.prefactor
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
        return f.substitute({block: image})

    def substitute(self, images: Mapping[Block, BlockVector]) -> "Gaussian":
        """Replace blocks that `occupied` and `empty` do not hold."""
        entries = self.entries.substitute({block: v.terms for block, v in images.items()})
        return replace(self, action=self.action.substitute(images), entries=entries)

    def map_coefficients(self, linear: Any) -> Any:
        raise InputTypeError("this is a block expression: integrate it with `blocks.integrate`")

    def absorb(self, blocks: list[Block]) -> "Gaussian":
        """Write ∏(1 − θ̄θ) over these blocks as exp(−θ̄θ)."""
        numbers = (((b.conjugate(), b), -sp.Identity(b.length)) for b in self.empty if b in blocks)
        left = tuple(block for block in self.empty if block not in blocks)
        return replace(self, action=self.action + Action(numbers), empty=left)

    def render(self, style: Style, *, measure: str = "", exponent: str = "") -> str:
        def number(block: Block) -> str:
            return f"{style.name(block.conjugate().name)} {style.name(block.name)}"

        factors = [measure] * bool(measure)
        if self.entries.blocks():
            factors.append(self.entries.render_as_factor(style))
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
class Integral(BlockValue):
    """∫dθ dθ̄ … f, over each block of `measure` with its conjugate, and over the `unpaired` ones."""

    f: Gaussian
    measure: tuple[Block, ...]
    unpaired: tuple[Block, ...] = ()

    def blocks(self) -> list[Block]:
        return [*self.f.blocks(), *self.measure, *self.unpaired]

    def expressions(self) -> list[sp.Basic]:
        return self.f.expressions()

    def coefficients(self) -> dict[Any, sp.Expr]:
        return {(self.measure, self.unpaired, key): c for key, c in self.f.coefficients().items()}

    def at(self, values: Values) -> Element:
        pairs = (
            zip(values.vector(b), values.vector(b.conjugate()), strict=True) for b in self.measure
        )
        over = [each for block in pairs for pair in block for each in pair]
        over += [each for block in self.unpaired for each in reversed(values.vector(block))]
        return integrate(self.f.at(values), *over)

    def render(self, style: Style, *, exponent: str = "") -> str:
        over = [*(each for b in self.measure for each in (b, b.conjugate())), *self.unpaired]
        sign = style.integral.format(" ".join(f"d{style.name(block.name)}" for block in over))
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
