"""Block expressions as text and as LaTeX, in the order in which they are written by hand."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import sympy as sp
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.printing import join_terms, scalar_latex, scalar_text
from grassmann.algebra.storage.names import Name
from grassmann.blocks.matrices import Word, reading_order, words_of
from grassmann.blocks.scalars import Pfaffian
from grassmann.derivation import Display

_MOST_REPEATS = 8


class Style(NamedTuple):
    scalar: Callable[[sp.Basic], str]
    name: Callable[[Name], str]
    inverse: str
    transpose: str
    determinant: str
    pfaffian: str
    entry: str
    partitioned: tuple[str, str, str]  # the whole, between columns, between rows
    fraction: str
    exponential: str
    product: str
    integral: str
    words: str


TEXT = Style(
    scalar=scalar_text,
    name=Name.unicode,
    inverse="{}⁻¹",
    transpose="{}ᵀ",
    determinant="det({})",
    pfaffian="Pf({})",
    entry="{}[{}]",
    partitioned=("[{}]", ", ", "; "),
    fraction="{}/{}",
    exponential="exp({})",
    product="∏({})",
    integral="∫{}",
    words="{}",
)
LATEX = Style(
    scalar=scalar_latex,
    name=Name.latex,
    inverse="{}^{{-1}}",
    transpose="{}^{{T}}",
    determinant=r"\det({})",
    pfaffian=r"\operatorname{{Pf}}({})",
    entry="{{{}}}_{{{}}}",
    partitioned=(r"\begin{{smallmatrix}}{}\end{{smallmatrix}}", " & ", r" \\ "),
    fraction=r"\frac{{{}}}{{{}}}",
    exponential=r"\exp\bigl\{{{}\bigr\}}",
    product=r"\prod({})",
    integral=r"\int {}\,",
    words=r"\text{{{}}}",
)


class Shown:
    """Text, LaTeX and Jupyter output from one method."""

    def render(self, style: Style) -> str:
        raise NotImplementedError

    def __repr__(self) -> str:
        return self.render(TEXT)

    def to_latex(self) -> str:
        """LaTeX for math mode."""
        return self.render(LATEX)

    def _repr_latex_(self) -> str:
        return rf"$\displaystyle {self.to_latex()}$"


def display(render: Callable[[Style], str]) -> Display:
    return Display(render(TEXT), render(LATEX))


def render_matrix(matrix: sp.MatrixExpr, style: Style) -> str:
    words = words_of(matrix)
    order = reading_order(words)
    if words.get(()) == 1 and words[order[0]].could_extract_minus_sign():  # I − A, and not −A + I
        order = [(), *order[:-1]]
    return join_terms(render_scaled(words[w], _letters(w, style) or ["I"], style) for w in order)


def render_between(left: str, matrix: sp.MatrixExpr, right: str, style: Style) -> str:
    """A matrix as a factor in a product."""
    words = words_of(matrix)
    if len(words) != 1:
        return render_scaled(sp.S.One, [left, f"({render_matrix(matrix, style)})", right], style)
    ((word, scalar),) = words.items()
    return render_scaled(scalar, [left, *_letters(word, style), right], style)


def render_scalar(scalar: sp.Expr, style: Style) -> str:
    """A product of determinants and other factors."""
    if not scalar.has(sp.Determinant, Pfaffian, MatrixElement):
        return style.scalar(scalar)
    if scalar.is_Add:
        return join_terms(render_scalar(term, style) for term in scalar.as_ordered_terms())
    sign = "-" if scalar.could_extract_minus_sign() else ""
    top, bottom = (_factors(part, style) for part in sp.fraction(-scalar if sign else scalar))
    if bottom == ["1"]:
        return sign + " ".join(top)
    below = f"({' '.join(bottom)})" if style is TEXT and len(bottom) > 1 else " ".join(bottom)
    return sign + style.fraction.format(" ".join(top), below)


def _factors(product: sp.Expr, style: Style) -> list[str]:
    shown = []
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if power in range(1, _MOST_REPEATS + 1) and (text := _of_matrix(base, style)):
            shown += [(isinstance(base, MatrixElement), text)] * int(power)
        else:
            shown.append((factor.is_Add and factor.has(MatrixElement), _bracketed(factor, style)))
    return [text for _, text in sorted(shown, key=lambda pair: (pair[0], len(pair[1])))]


def _of_matrix(scalar: sp.Expr, style: Style) -> str | None:
    if isinstance(scalar, sp.Determinant | Pfaffian):
        mark = style.pfaffian if isinstance(scalar, Pfaffian) else style.determinant
        return mark.format(render_matrix(scalar.args[0], style))
    if isinstance(scalar, MatrixElement):
        matrix = render_matrix(scalar.parent, style)
        place = ", ".join(map(style.scalar, scalar.args[1:]))
        return style.entry.format(matrix if scalar.parent.is_symbol else f"({matrix})", place)
    return None


def _letters(word: Word, style: Style) -> list[str]:
    return [_letter(letter, style) for letter in word]


def _letter(letter: sp.MatrixExpr, style: Style) -> str:
    if letter.is_Inverse or isinstance(letter, sp.Transpose):
        inner = render_matrix(letter.arg, style)
        mark = style.inverse if letter.is_Inverse else style.transpose
        return mark.format(inner if isinstance(letter.arg, sp.MatrixSymbol) else f"({inner})")
    if isinstance(letter, sp.BlockMatrix):
        whole, comma, semicolon = style.partitioned
        rows = ([render_matrix(each, style) for each in row] for row in letter.blocks.tolist())
        return whole.format(semicolon.join(map(comma.join, rows)))
    return " ".join(style.scalar(letter).split())


def render_scaled(scalar: sp.Expr, factors: Iterable[str], style: Style) -> str:
    product = " ".join(filter(None, factors))
    if scalar in (1, -1):
        return product if scalar == 1 else "-" + product
    shown = _bracketed(scalar, style) if scalar.is_Add else render_scalar(scalar, style)
    return f"{shown} {product}"


def _bracketed(scalar: sp.Expr, style: Style) -> str:
    return f"({render_scalar(scalar, style)})" if scalar.is_Add else style.scalar(scalar)
