"""The rules of block integration. Each turns an integral into an equal one and says what it did.

A pair dθᵢ dθ̄ᵢ is even, so pairs can be integrated in any order and no sign depends on a length.
Unpaired vectors come last, when only they are left.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from grassmann.algebra.element import quote
from grassmann.algebra.printing import join_terms
from grassmann.blocks.block import Block, require_one_length_each
from grassmann.blocks.entries import Entries
from grassmann.blocks.gaussian import Gaussian, Integral
from grassmann.blocks.matrices import determinant, is_zero, normal, words_of
from grassmann.blocks.printing import Shown, Style, display, render_between, render_matrix
from grassmann.blocks.scalars import pfaffian, with_one_sign
from grassmann.blocks.vectors import Action, BlockVector, block_of
from grassmann.derivation import Derivation, Step
from grassmann.errors import InputError, InputTypeError, SingularError

_WICK = "Wick's theorem: pair up the entries, where the mean of `{}` under `{}` is `{}`."
_SHIFT = "by what stands beside {}, which leaves the integral as it is."


def integrate(f: Gaussian | Entries, *vectors: BlockVector) -> Gaussian:
    """∫dθ dθ̄ … f, where dθ dθ̄ is ∏ dθᵢ dθ̄ᵢ. Vectors that are not listed stay in the result.

    A pair may stand in either order. A vector ξ listed without a conjugate stands for dξₙ…dξ₁.

    >>> from grassmann import blocks
    >>> n = sp.Symbol("n")
    >>> A = sp.MatrixSymbol("A", n, n)
    >>> bar, theta = blocks.pairs("theta", n)
    >>> integrate(blocks.empty(bar, theta) * blocks.exp(bar @ A @ theta), theta, bar)
    det(A - I)
    """
    return explain(f, *vectors).result


def explain(f: Gaussian | Entries, *vectors: BlockVector) -> Derivation:
    """The same integral step by step. Every step's value equals the one before."""
    if isinstance(f, Entries):
        f = Gaussian(entries=f)
    if not isinstance(f, Gaussian):
        raise InputTypeError(f"expected a function made with `blocks.exp`, not {quote(f)}")
    steps = [Step("The integral.", _integral(f, *_measure(f, vectors)))]
    while isinstance(integral := steps[-1].value, Integral):
        steps += _next_steps(integral)
    return Derivation(steps, integral, [Invertible(matrix) for matrix in integral.invertible])


@dataclass(frozen=True, repr=False)
class Invertible(Shown):
    """The assumption that a matrix has an inverse."""

    matrix: sp.MatrixExpr

    def render(self, style: Style) -> str:
        return render_matrix(self.matrix, style) + style.words.format(" is invertible")


def _measure(f: Gaussian, vectors: Sequence[BlockVector]) -> tuple[list[Block], list[Block]]:
    """The first block of each pair, and the unpaired blocks."""
    listed = [block_of(vector) for vector in vectors]
    require_one_length_each(f.blocks() + listed)
    present = {*f.blocks(), *listed, *(b.conjugate() for b in f.occupied + f.empty)}
    pairs, unpaired = [], []
    for i, block in enumerate(listed):
        name = block.name.unicode()
        if listed.count(block) > 1:
            raise InputError(f"the vector {name} is repeated in the measure")
        if block.conjugate() in listed[i + 1 : i + 2]:
            pairs.append(block)
        elif block.conjugate() not in present:
            unpaired.append(block)
        elif block.conjugate() not in listed[i - 1 : i]:
            raise InputError(
                f"{name} is integrated with its conjugate beside it: "
                "write integrate(f, theta, bar), for ∫dθ dθ̄ f"
            )
    return pairs, unpaired


def _integral(
    f: Gaussian, pairs: Sequence[Block], unpaired: Sequence[Block]
) -> Gaussian | Integral:
    return Integral(f, tuple(pairs), tuple(unpaired)) if pairs or unpaired else f


def _left(integral: Integral, f: Gaussian, done: Sequence[Block] = ()) -> Gaussian | Integral:
    """The integral of f over the blocks that are not yet done."""
    pairs = [block for block in integral.measure if block not in done]
    f = replace(f, prefactor=with_one_sign(f.prefactor, [b.length for b in integral.blocks()]))
    return _integral(f, pairs, [block for block in integral.unpaired if block not in done])


def _next_steps(integral: Integral) -> Iterator[Step]:
    f, pairs, unpaired = integral.f, list(integral.measure), list(integral.unpaired)
    if _both(pairs).intersection(f.empty):
        rule = "Each `θ̄θ` squares to zero, so `∏(1 − θ̄θ)` is `exp(−θ̄θ)`: move it into the exponent."
        yield Step(rule, _left(integral, f.absorb([*_both(pairs)])))
    elif turned := [block for block in pairs if block.name.barred]:
        yield _turn_round(integral, turned)
    elif filled := [block for block in pairs if block in f.occupied]:
        yield _set_to_zero(integral, filled)
    elif pairs and _is_closed(f, [(u.conjugate(), v) for u in pairs for v in pairs]):
        yield _take_determinant(integral, f, pairs)
    elif pairs:
        # Innermost first, but a block with no matrix of its own may get one from the others.
        block = max(pairs[::-1], key=lambda b: (b.conjugate(), b) in f.action.terms)
        yield from _decouple_pair(integral, block)
    elif _is_closed(f, [(u, v) for u in unpaired for v in unpaired]):
        yield _take_pfaffian(integral, f, unpaired)
    else:
        yield from _decouple_unpaired(integral, unpaired[-1])


def _both(blocks: list[Block]) -> set[Block]:
    return {*blocks, *(block.conjugate() for block in blocks)}


def _is_closed(f: Gaussian, couplings: list[tuple[Block, Block]]) -> bool:
    """Whether the blocks of these couplings appear nowhere else."""
    inside = {block for coupling in couplings for block in coupling}
    touching = (pair for pair in f.action.terms if inside.intersection(pair))
    return all(pair in couplings for pair in touching) and inside.isdisjoint(f.entries.blocks())


def _turn_round(integral: Integral, barred: list[Block]) -> Step:
    f = integral.f.substitute({block: -BlockVector.of(block) for block in barred})
    f *= sp.Mul(*((-1) ** b.length for b in barred if b.conjugate() in f.occupied))
    pairs = [b.conjugate() if b in barred else b for b in integral.measure]
    rule = "Since `dθ̄ dθ = dθ d(−θ̄)`, turn each pair round and put `−θ̄` in place of `θ̄`."
    return Step(rule, _integral(f, pairs, integral.unpaired))


def _set_to_zero(integral: Integral, filled: list[Block]) -> Step:
    f = integral.f.substitute({block: BlockVector(block.length, []) for block in _both(filled)})
    f = replace(f, occupied=tuple(block for block in f.occupied if block not in filled))
    rule = "`∏θ̄θ` is a delta function in both vectors: integrating over them sets them to zero."
    return Step(rule, _left(integral, f, filled))


def _take_determinant(integral: Integral, f: Gaussian, closed: list[Block]) -> Step:
    rows = [[f.action.between(u.conjugate(), v) for v in closed] for u in closed]
    det = determinant(rows[0][0]) if len(rows) == 1 else sp.Determinant(sp.BlockMatrix(rows))
    g = replace(f, action=f.action.without(_both(closed))) * det
    return Step("The integral of `exp(θ̄Aθ)` is `det A`.", _left(integral, g, closed))


def _take_pfaffian(integral: Integral, f: Gaussian, closed: list[Block]) -> Step:
    order = closed[::-1]  # The innermost differential belongs to the first row.
    rows = [[_coupling(f.action, u, v) for v in order] for u in order]
    pf = pfaffian(rows[0][0] if len(rows) == 1 else sp.BlockMatrix(rows))
    g = replace(f, action=f.action.without(closed)) * pf
    return Step("The integral of `exp(ξMξ/2)` is `Pf M`.", _left(integral, g, closed))


def _coupling(action: Action, u: Block, v: Block) -> sp.MatrixExpr:
    """A block of M, where the action is ξMξ/2."""
    return normal(sp.MatMul(1 + (u == v), action.between(u, v)))


def _source(action: Action, block: Block, inside: set[Block]) -> BlockVector:
    """J in the term block·J, which holds the blocks outside."""
    others = sorted({*action.blocks()} - inside, key=Block.sort_key)
    return BlockVector(block.length, ((v, action.between(block, v)) for v in others))


def _decouple_pair(integral: Integral, block: Block) -> Iterator[Step]:
    """Integrate one block out of θ̄Aθ + J̄θ + θ̄J + …, where J̄ and J hold the other blocks."""
    f, barred = integral.f, block.conjugate()
    action, inside = f.action, {block, barred}
    if (block, block) in action.terms or (barred, barred) in action.terms:
        raise InputError(
            f"the action pairs {block.name.unicode()} or its conjugate with itself, which gives a "
            "Pfaffian in both: make it concrete and use `grassmann.integrate`"
        )
    J, J_bar = _source(action, barred, inside), -_source(action, block, inside)
    bar, theta, A = BlockVector.of(barred), BlockVector.of(block), action.between(barred, block)
    has_entries = not inside.isdisjoint(f.entries.blocks())
    if (J.terms and J_bar.terms) or has_entries:
        f = _assume_invertible(f, A, bar, theta)
        if J.terms or J_bar.terms:
            row, column = J_bar @ sp.Inverse(A), sp.Inverse(A) @ J
            yield _complete_square(replace(integral, f=f), bar + row, A, theta + column)
            f = f.shift(bar, -row).shift(theta, -column)
            yield Step("Shift the two vectors " + _SHIFT.format("them"), _left(integral, f))
    elif J.terms or J_bar.terms:
        f = replace(f, action=action - J_bar @ theta - bar @ J)
        rule = (
            "Only terms with as many `θ̄` as `θ` survive, "
            "so a source for just one of them drops out."
        )
        yield Step(rule, _left(integral, f))
    if has_entries:
        G = sp.MatMul(-1, sp.Inverse(A))
        means = {(block, barred): G, (barred, block): sp.MatMul(-1, sp.Transpose(G))}
        f = replace(f, entries=f.entries.averaged(means))
        rule = _WICK.format("θ[k] θ̄[l]", "exp(θ̄Aθ)", "−(A⁻¹)[k, l]")
        yield Step(rule, _left(integral, f))
    yield _take_determinant(integral, f, [block])


def _decouple_unpaired(integral: Integral, block: Block) -> Iterator[Step]:
    """Integrate one block out of ξMξ/2 + ξJ + …"""
    f, xi = integral.f, BlockVector.of(block)
    if not block.length.is_even:
        raise InputError(
            f"with sources or entries, the length of {xi} must be known to be even, for an "
            "antisymmetric matrix of odd size has no inverse: declare it with even=True"
        )
    M, J = _coupling(f.action, block, block), _source(f.action, block, {block})
    f = _assume_invertible(f, M, xi, xi)
    if J.terms:
        column = sp.Inverse(M) @ J
        half = normal(sp.MatMul(sp.S.Half, M))
        yield _complete_square(replace(integral, f=f), xi + column, half, xi + column)
        f = f.shift(xi, -column)
        yield Step("Shift the vector " + _SHIFT.format("it"), _left(integral, f))
    if block in f.entries.blocks():
        f = replace(f, entries=f.entries.averaged({(block, block): sp.MatMul(-1, sp.Inverse(M))}))
        rule = _WICK.format("ξ[k] ξ[l]", "exp(ξMξ/2)", "−(M⁻¹)[k, l]")
        yield Step(rule, _left(integral, f))
    yield _take_pfaffian(integral, f, [block])


def _assume_invertible(f: Gaussian, A: sp.MatrixExpr, u: BlockVector, v: BlockVector) -> Gaussian:
    if is_zero(A):
        raise SingularError(
            f"the matrix between {u} and {v} is zero, so the square cannot be completed"
        )
    is_plain = words_of(A).keys() == {()} and words_of(A)[()].is_zero is False
    return f if is_plain else f * Gaussian(invertible=(normal(A).doit(),))


def _complete_square(
    integral: Integral, row: BlockVector, A: sp.MatrixExpr, column: BlockVector
) -> Step:
    rest = integral.f.action - row @ A @ column

    def render(style: Style) -> str:
        left, right = row.render(style, as_row=True), column.render(style, as_row=False)
        terms = [rest.render(style)] * bool(rest.terms)
        terms.append(render_between(f"({left})", A, f"({right})", style))
        return integral.render(style, exponent=join_terms(terms))

    return Step("Complete the square.", integral, display=display(render))
