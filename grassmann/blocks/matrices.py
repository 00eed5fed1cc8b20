"""A normal form for matrix expressions of symbolic size: a sum of words in matrices and inverses.

SymPy cancels X X⁻¹ only while X stands in one piece, and completing a square takes it apart. Here
each inverse brings a rule instead: beside X⁻¹, the greatest word of X is traded for the others.
Equal normal forms prove an identity wherever its inverses exist. Different ones prove nothing.
The rules divide by whichever coefficient leads, however small, so floats are read as decimals.
"""

from collections.abc import Iterable
from functools import lru_cache, reduce

import sympy as sp

from grassmann.algebra.bounds.effort import bounded
from grassmann.algebra.scalars.decimals import without_floats
from grassmann.algebra.scalars.zeros import require_nonzero
from grassmann.errors import SingularError, TooLargeError

Word = tuple[sp.MatrixExpr, ...]
Words = dict[Word, sp.Expr]  # The empty word is the identity.

MOST_WORDS, MOST_LETTERS = 2048, 256


class Antisymmetric(sp.MatrixSymbol):
    """A matrix symbol M with Mᵀ = −M."""

    def _eval_transpose(self) -> sp.MatrixExpr:
        return -self


def normal(matrix: sp.MatrixExpr) -> sp.MatrixExpr:
    """The same matrix, multiplied out and with what cancels cancelled.

    >>> n = sp.Symbol("n")
    >>> A, one = sp.MatrixSymbol("A", n, n), sp.Identity(n)
    >>> normal(A * (A - one).I - (A - one).I)
    I
    """
    return _matrix_of(words_of(matrix), matrix.shape)


def is_zero(matrix: sp.MatrixExpr) -> bool:
    """Whether the matrix is shown to vanish."""
    return not words_of(matrix)


def determinant(matrix: sp.MatrixExpr) -> sp.Expr:
    """The determinant, taken apart over a product of square matrices."""
    words = words_of(matrix)
    if not words:
        return sp.S.Zero**matrix.rows
    (word, scalar), *others = words.items()
    if others or not all(letter.is_square for letter in word):
        return sp.Determinant(normal(matrix))
    factors = (1 / determinant(x.arg) if x.is_Inverse else sp.Determinant(x) for x in word)
    return sp.Mul(scalar**matrix.rows, *factors)


def reading_order(words: Words) -> list[Word]:
    """Short words first and the identity last, as in Λ − I."""
    return sorted(words, key=lambda word: (not word, _size(word)))


@lru_cache(maxsize=4096)
def words_of(matrix: sp.MatrixExpr) -> Words:
    """Each word of the normal form with its coefficient. The result is shared: do not change it."""
    with bounded(4, "multiplying out these matrices"):
        return _multiplied_out(matrix)


def _multiplied_out(matrix: sp.MatrixExpr) -> Words:
    if isinstance(matrix, sp.MatAdd):
        return _collect(term for part in matrix.args for term in words_of(part).items())
    if isinstance(matrix, sp.MatMul):
        scalar, factors = matrix.as_coeff_matrices()
        return reduce(_product, map(words_of, factors), {(): without_floats(scalar)})
    if isinstance(matrix, sp.MatPow) and matrix.exp.is_Integer:
        base = _inverse(matrix.base) if matrix.exp < 0 else words_of(matrix.base)
        _check_size(1, abs(int(matrix.exp)))
        return reduce(_product, [base] * abs(int(matrix.exp)), {(): sp.S.One})
    if isinstance(matrix, sp.Transpose):
        return _transpose(matrix.arg)
    if isinstance(matrix, sp.Identity):
        return {(): sp.S.One}
    if matrix.is_ZeroMatrix or (isinstance(matrix, sp.MatrixBase) and matrix.is_zero_matrix):
        return {}
    return {(matrix,): sp.S.One}


def _matrix_of(words: Words, shape: tuple[sp.Expr, sp.Expr]) -> sp.MatrixExpr:
    terms = []
    for word in reading_order(words):
        factors = [words[word]] * (words[word] != 1) + list(word or [sp.Identity(shape[0])])
        terms.append(sp.MatMul(*factors) if len(factors) > 1 else factors[0])
    if len(terms) > 1:
        return sp.MatAdd(*terms)
    return terms[0] if terms else sp.ZeroMatrix(*shape)


def _size(word: Word) -> tuple[object, ...]:
    """An order that products respect, so that trading a word for smaller ones comes to an end."""
    return len(word), [sp.default_sort_key(letter) for letter in word]


def _collect(terms: Iterable[tuple[Word, sp.Expr]]) -> Words:
    sums: Words = {}
    for word, scalar in terms:
        sums[word] = sums.get(word, sp.S.Zero) + scalar
    tidy = {word: each if each.is_Number else sp.cancel(each) for word, each in sums.items()}
    return {word: scalar for word, scalar in tidy.items() if not scalar.is_zero}


def _check_size(words: int, letters: int) -> None:
    if words > MOST_WORDS or letters > MOST_LETTERS:
        raise TooLargeError(
            f"this is too large to multiply out: the limit is {MOST_WORDS:,} products of "
            f"{MOST_LETTERS} matrices each. Give the power or product a matrix symbol of its own"
        )


def _product(left: Words, right: Words) -> Words:
    _check_size(len(left) * len(right), sum(max(map(len, x), default=0) for x in (left, right)))
    return _collect(
        (word, a * b * c)
        for u, a in left.items()
        for v, b in right.items()
        for word, c in _reduced(u + v).items()
    )


def _reduced(word: Word) -> Words:
    for i, letter in enumerate(word):
        if letter.is_Inverse and (found := _rewrite(word[:i], letter, word[i + 1 :])):
            before, middle, after = found
            return _collect(
                (new, c * d)
                for part, c in middle.items()
                for new, d in _reduced(before + part + after).items()
            )
    return {word: sp.S.One}


def _rewrite(before: Word, inverse: sp.Inverse, after: Word) -> tuple[Word, Words, Word] | None:
    """Smaller words for an inverse and its neighbours, with what is left on either side."""
    X = words_of(inverse.arg)
    lead = max(X, key=_size)
    require_nonzero(X[lead])
    rest = {word: -c / X[lead] for word, c in X.items() if word != lead}
    one: Words = {(): 1 / X[lead]}
    if before[-len(lead) :] == lead:
        return before[: -len(lead)], one | {(*u, inverse): c for u, c in rest.items()}, after
    if after[: len(lead)] == lead:
        return before, one | {(inverse, *u): c for u, c in rest.items()}, after[len(lead) :]
    if after and after[0].is_Inverse:
        # X⁻¹Y⁻¹ = (Y⁻¹ − X⁻¹)/c when X − Y = cI.
        gap = words_of(inverse.arg - after[0].arg)
        if gap.keys() == {()} and gap[()].is_Number:
            return before, {after[:1]: 1 / gap[()], (inverse,): -1 / gap[()]}, after[1:]
    return None


def _inverse(matrix: sp.MatrixExpr) -> Words:
    words = words_of(matrix)
    if not words:
        raise SingularError(f"the matrix {matrix} is zero, so it has no inverse")
    first = reading_order(words)[0]
    if len(words) == 1 and all(letter.is_square for letter in first):
        require_nonzero(words[first])
        inverses = (
            words_of(x.arg) if x.is_Inverse else {(sp.Inverse(x),): sp.S.One} for x in first[::-1]
        )
        return reduce(_product, inverses, {(): 1 / words[first]})
    # X and −X share one letter.
    scale, _ = words[first].as_coeff_Mul()
    scaled = _collect((word, scalar / scale) for word, scalar in words.items())
    return {(sp.Inverse(_matrix_of(scaled, matrix.shape)),): 1 / scale}


def _transpose(matrix: sp.MatrixExpr) -> Words:
    def of_letter(letter: sp.MatrixExpr) -> Words:
        if letter.is_Inverse:
            return _inverse(sp.Transpose(letter.arg))
        if isinstance(letter, Antisymmetric):
            return {(letter,): sp.S.NegativeOne}
        return {
            (letter.arg if isinstance(letter, sp.Transpose) else sp.Transpose(letter),): sp.S.One
        }

    return _collect(
        term
        for word, scalar in words_of(matrix).items()
        for term in reduce(_product, map(of_letter, word[::-1]), {(): scalar}).items()
    )
