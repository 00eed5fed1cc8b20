"""The exponential of a matrix of elements: in closed form, or in floats.

If p(M) = 0, then exp(sM) solves a linear differential equation in s, so it is a combination of
sʲ·Σλⁱ·exp(sλ), summed over the roots λ of one factor of p. The derivatives at s = 0 are the powers
of M, and they fix the combination by a linear system in which no root appears.
"""

from collections.abc import Iterator
from functools import reduce
from math import ceil, log2, perm

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra.bounds.effort import bounded
from grassmann.algebra.element import Element, terms_of
from grassmann.algebra.rings import FLOATS
from grassmann.errors import InputError
from grassmann.gaussian.matrices import inverse

_TAYLOR_TERMS = 20  # For a matrix of norm 1, the next is below a float's last digit.
_Z = sp.Dummy("z")


def by_eigenvalues(M: NDArray) -> Iterator[tuple[sp.Expr, NDArray]]:
    """Pairs of a scalar and a matrix that is rational in the entries. Their products sum to eᴹ."""
    body = sp.Matrix(*M.shape, [entry.body for entry in M.flat])
    s = _common_scale(body)
    M = M * (1 / Element(s))
    factors = _eigenvalue_polynomials((body / s).applyfunc(sp.expand_mul))
    repeats = _nilpotency(reduce(np.matmul, (_value_at(q, M) for q in factors)))
    basis = [(q, i, j) for q in factors for i in range(q.degree()) for j in range(repeats)]
    size = len(basis)
    sums = {q: _power_sums(q, size + q.degree()) for q in factors}
    system = [
        [perm(k, j) * sums[q][i + k - j] if k >= j else Element(0) for q, i, j in basis]
        for k in range(size)
    ]
    powers = [_identity(len(M))]
    while len(powers) < size:
        powers.append(powers[-1] @ M)
    weights = inverse(np.array(system, dtype=object), "the system of this operator's eigenvalues")
    for (q, i, j), row in zip(basis, weights, strict=True):
        yield s**j * _over_roots(q, i, s), np.tensordot(row, np.array(powers), 1)


def by_squaring(M: NDArray) -> NDArray:
    """eᴹ for numbers: a Taylor series for a small share of M, squared back."""
    terms = [terms_of(entry) for entry in M.flat]
    body = np.array([1.0 * x.within(FLOATS).get(0, 0) for x in terms]).reshape(M.shape)
    if all(x.is_scalar() for x in terms):
        with np.errstate(over="ignore", invalid="ignore"):
            result = _squared_series(body, np.eye(len(M)), body, 0)
        if not np.isfinite(result).all():
            raise InputError("this exponential overflows the range of a float: shift the energy")
        return result
    generators = len({g for entry in M.flat for g in entry.generators})
    with bounded(8, "this exponential of an operator with generators in it"):
        return _squared_series(M, _identity(len(M)), body, generators)


def _squared_series(M: NDArray, one: NDArray, body: NDArray, more_terms: int) -> NDArray:
    squarings = ceil(log2(max(1.0, float(np.linalg.norm(body, 1)))))
    share, result = M * 0.5**squarings, one
    for k in range(_TAYLOR_TERMS + more_terms, 0, -1):
        result = one + share @ result / k
    for _ in range(squarings):
        result = result @ result
    return result


def _common_scale(body: sp.Matrix) -> sp.Expr:
    """The −β or −it of exp(−βH), if the rest is numbers; or else i, if the rest is free of it."""
    entries = [entry for entry in body if entry != 0]
    scale = entries[0].as_coeff_Mul()[1] if entries else sp.S.One
    if all((entry / scale).is_Rational for entry in entries):
        return scale
    return sp.S.One if any(sp.expand_mul(entry / sp.I).has(sp.I) for entry in entries) else sp.I


def _eigenvalue_polynomials(body: sp.Matrix) -> list[sp.Poly]:
    """The distinct factors of the characteristic polynomial. z ∓ t stay together, for cosh t."""
    top = sp.numer(sp.together(body.charpoly(_Z).as_expr(_Z)))
    has_roots = any(x.is_number and x.exp.is_Rational for x in top.atoms(sp.Pow))
    found = sp.factor_list(top, **{"extension": True} if has_roots else {})[1]
    factors: list[sp.Poly] = []
    for q in (sp.Poly(factor, _Z).monic() for factor, _ in found if factor.has(_Z)):
        mirror = [p for p in factors if p.degree() == q.degree() == 1 and p.nth(0) == -q.nth(0)]
        factors = [p for p in factors if p not in mirror] + [q * mirror[0] if mirror else q]
    return factors


def _identity(size: int) -> NDArray:
    return np.asarray(np.frompyfunc(Element, 1, 1)(np.eye(size, dtype=int)))


def _value_at(q: sp.Poly, M: NDArray) -> NDArray:
    one = _identity(len(M))
    return reduce(lambda value, c: value @ M + one * Element(c), q.all_coeffs()[1:], one)


def _nilpotency(N: NDArray) -> int:
    count, power = 1, N
    while any(power.flat):
        count, power = count + 1, power @ N
    return count


def _power_sums(q: sp.Poly, count: int) -> list[Element]:
    """Σλᵏ over the roots, by Newton's identities."""
    c = [Element(each) for each in q.all_coeffs()] + [Element(0)] * count
    sums = [Element(q.degree())]
    for k in range(1, count):
        sums.append(-sum((c[i] * sums[k - i] for i in range(1, k)), k * c[k]))
    return sums


def _over_roots(q: sp.Poly, i: int, s: sp.Expr) -> sp.Expr:
    """Σλⁱ·exp(sλ) over the roots."""
    if q.degree() == 2:
        middle = -q.nth(1) / 2
        r = _either_root(middle**2 - q.nth(0))
        even, odd = sp.cosh(s * r), r * sp.sinh(s * r)
        return 2 * sp.exp(s * middle) * (middle * even + odd if i else even)
    roots = sp.roots(q, cubics=False, quartics=False, multiple=True)
    if len(roots) < q.degree():
        if not all(c.is_Rational for c in q.all_coeffs()):
            raise InputError(
                "this exponential has no closed form here: the operator's eigenvalues are the "
                f"roots of a polynomial of degree {q.degree()}. Give its symbols numbers first"
            )
        roots = sp.Poly(q.all_coeffs(), sp.Symbol("z")).all_roots(radicals=False)
    return sp.Add(*(root**i * sp.exp(s * root) for root in roots))


def _either_root(square: sp.Expr) -> sp.Expr:
    """A square root, of either sign, with the squares taken out."""
    outside, inside = sp.S.One, sp.S.One
    for factor in sp.Mul.make_args(sp.factor(square)):
        base, power = factor.as_base_exp()
        whole = power // 2 if power.is_Integer else 0
        outside, inside = outside * base**whole, inside * base ** (power - 2 * whole)
    return outside * (
        sp.I * sp.sqrt(-inside) if inside.could_extract_minus_sign() else sp.sqrt(inside)
    )
