"""The rules of block integration. Each turns an integral into an equal one and says what it did.

A pair dθᵢ dθ̄ᵢ is even, so blocks can be integrated in any order and no sign depends on a length.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import sympy as sp

from grassmann.algebra.element import quote
from grassmann.algebra.printing import join_terms
from grassmann.blocks.gaussian import Gaussian, Integral, paired_block
from grassmann.blocks.matrices import determinant, is_zero, normal, words_of
from grassmann.blocks.printing import Shown, Style, display, render_between, render_matrix
from grassmann.blocks.vectors import Action, Block, BlockVector, require_one_length_each
from grassmann.derivation import Derivation, Step
from grassmann.errors import InputError, InputTypeError, SingularError

_USAGE = "integrate(f, theta, bar), for ∫dθ dθ̄ f"


def integrate(f: Gaussian, *vectors: BlockVector) -> Gaussian:
    """∫dθ dθ̄ … f, where dθ dθ̄ is ∏ dθᵢ dθ̄ᵢ. Vectors that are not listed stay in the result.

    >>> from grassmann import blocks
    >>> n = sp.Symbol("n")
    >>> A = sp.MatrixSymbol("A", n, n)
    >>> bar, theta = blocks.pairs("theta", n)
    >>> integrate(blocks.empty(bar, theta) * blocks.exp(bar @ A @ theta), theta, bar)
    det(A - I)
    """
    return explain(f, *vectors).result


def explain(f: Gaussian, *vectors: BlockVector) -> Derivation:
    """The same integral step by step. Every step's value equals the one before."""
    if not isinstance(f, Gaussian):
        raise InputTypeError(f"expected a function made with `blocks.exp`, not {quote(f)}")
    steps = [Step("The integral.", _integral(f, _measure(f, vectors)))]
    while isinstance(integral := steps[-1].value, Integral):
        steps += _next_steps(integral)
    return Derivation(steps, integral, [Invertible(matrix) for matrix in integral.invertible])


@dataclass(frozen=True, repr=False)
class Invertible(Shown):
    """The assumption that a matrix has an inverse."""

    matrix: sp.MatrixExpr

    def render(self, style: Style) -> str:
        return render_matrix(self.matrix, style) + style.words.format(" is invertible")


def _measure(f: Gaussian, vectors: tuple[BlockVector, ...]) -> list[Block]:
    if len(vectors) % 2:
        raise InputError(f"a block is integrated with its conjugate: write {_USAGE}")
    pairs = zip(vectors[::2], vectors[1::2], strict=True)
    measure = [paired_block(bar, theta, _USAGE) for theta, bar in pairs]
    require_one_length_each(f.blocks() + measure)
    for block in measure:
        if measure.count(block) > 1:
            raise InputError(f"the vector {block.name.unicode()} is repeated in the measure")
    return measure


def _integral(f: Gaussian, measure: list[Block]) -> Gaussian | Integral:
    return Integral(f, tuple(measure)) if measure else f


def _next_steps(integral: Integral) -> Iterator[Step]:
    f, measure = integral.f, list(integral.measure)
    if any(block in f.empty for block in measure):
        rule = "Each θ̄θ squares to zero, so ∏(1 − θ̄θ) is exp(−θ̄θ): move it into the exponent."
        yield Step(rule, _integral(f.absorb(measure), measure))
    elif filled := [block for block in measure if block in f.occupied]:
        yield _set_to_zero(f, measure, filled)
    elif _is_closed(f.action, measure):
        yield _take_determinant(f, measure, measure)
    else:
        # Innermost first, but a block with no matrix of its own may get one from the others.
        block = max(measure[::-1], key=lambda b: (b.conjugate(), b) in f.action.terms)
        yield from _decouple(f, measure, block)


def _both(blocks: list[Block]) -> set[Block]:
    return {*blocks, *(block.conjugate() for block in blocks)}


def _is_closed(action: Action, blocks: list[Block]) -> bool:
    """Whether these blocks appear only in terms θ̄Aθ among themselves."""
    inside = _both(blocks)
    touching = (pair for pair in action.terms if inside.intersection(pair))
    return all(v in blocks and u.conjugate() in blocks for u, v in touching)


def _set_to_zero(f: Gaussian, measure: list[Block], filled: list[Block]) -> Step:
    left = tuple(block for block in f.occupied if block not in filled)
    g = replace(f, occupied=left, action=f.action.without(_both(filled)))
    rule = "∏θ̄θ is a delta function in both vectors: integrating over them sets them to zero."
    return Step(rule, _integral(g, [block for block in measure if block not in filled]))


def _take_determinant(f: Gaussian, measure: list[Block], closed: list[Block]) -> Step:
    rows = [[f.action.between(u.conjugate(), v) for v in closed] for u in closed]
    det = determinant(rows[0][0]) if len(rows) == 1 else sp.Determinant(sp.BlockMatrix(rows))
    g = replace(f, action=f.action.without(_both(closed))) * det
    rule = "The integral of exp(θ̄Aθ) is det A."
    return Step(rule, _integral(g, [block for block in measure if block not in closed]))


def _decouple(f: Gaussian, measure: list[Block], block: Block) -> Iterator[Step]:
    """Integrate one block out of θ̄Aθ + J̄θ + θ̄J + …, where J̄ and J hold the other blocks."""
    barred, action = block.conjugate(), f.action
    if (block, block) in action.terms or (barred, barred) in action.terms:
        raise InputError(
            f"the action pairs {block.name.unicode()} or its conjugate with itself, which gives a "
            "Pfaffian: make it concrete and use `grassmann.integrate`"
        )
    others = list(dict.fromkeys(action.blocks()).keys() - {block, barred})
    others.sort(key=Block.sort_key)
    J = BlockVector(block.length, ((v, action.between(barred, v)) for v in others))
    J_bar = BlockVector(block.length, ((u, sp.Transpose(action.between(u, block))) for u in others))
    bar, theta, A = BlockVector.of(barred), BlockVector.of(block), action.between(barred, block)
    if J.terms and J_bar.terms:
        if is_zero(A):
            raise SingularError(
                f"the matrix between {bar} and {theta} is zero, so the square cannot be completed"
            )
        f = _assume_invertible(f, A)
        row, column = J_bar @ sp.Inverse(A), sp.Inverse(A) @ J
        yield _complete_square(Integral(f, tuple(measure)), bar + row, A, theta + column)
        f = f.shift(bar, -row).shift(theta, -column)
        rule = (
            "Shift the two vectors by what stands beside them, which leaves the integral as it is."
        )
        yield Step(rule, _integral(f, measure))
    elif J.terms or J_bar.terms:
        f = replace(f, action=action - J_bar @ theta - bar @ J)
        rule = "Only terms with as many θ̄ as θ survive, so a source for just one of them drops out."
        yield Step(rule, _integral(f, measure))
    yield _take_determinant(f, measure, [block])


def _assume_invertible(f: Gaussian, A: sp.MatrixExpr) -> Gaussian:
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
