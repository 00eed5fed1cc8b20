"""Appendix B: Grassmann numbers. Here p counts generators, and f and g are generic in them."""

from collections.abc import Sequence
from itertools import combinations, product
from math import prod
from typing import Any

import sympy as sp

import grassmann as gr
from binarydist.paper.identities.claims import Chains, Section, symbols, symbols_at
from binarydist.paper.identities.models import Model

GRASSMANN = Section(
    "Appendix B. Properties of Grassmann numbers",
    given="odd xi[p] eta[p]; matrix A C p; even a b c0 c1 c2 c3; function f g",
)
_DISTINCT, _SUMMED = "convention letters distinct; ", "convention repeated summed; "


def _vector(name: str, p: int) -> gr.Vector:
    return gr.pairs(name, p)[1]


def _monomials(xi: gr.Vector) -> list[gr.Element]:
    subsets = (each for r in range(len(xi) + 1) for each in combinations(xi, r))
    return [prod(subset, start=gr.Element(1)) for subset in subsets]


def _generic(letter: str, terms: Sequence[Any]) -> gr.Element:
    """A sum with a symbol of its own before each term."""
    return sum((sp.Symbol(f"{letter}_{k}") * term for k, term in enumerate(terms)), gr.Element(0))


def _functions(m: Model) -> tuple[gr.Vector, gr.Element, gr.Element]:
    xi = _vector("xi", m.p)
    return xi, _generic("f", _monomials(xi)), _generic("g", _monomials(xi))


GRASSMANN.writes(
    "{ξ_i, ξ_j} = ξ_i² = 0; ξ_i ξ_j f(ξ) = f(ξ) ξ_i ξ_j; "
    "ξ_i ξ_j ξ_k ξ_l f(ξ) = f(ξ) ξ_i ξ_j ξ_k ξ_l",
    symbols(4),
)


GRASSMANN.writes("ζ_i := ∑_j C_ij ξ_j; {ζ_i, ζ_j} = 0", symbols(4))


GRASSMANN.writes("c₀ + c₁ξ₁ + c₂ξ₂ + c₃ξ₁ξ₂ = c₀ + c₁ξ₁ + c₂ξ₂ − c₃ξ₂ξ₁", symbols_at(2))


GRASSMANN.writes("exp(ξ_i) = 1 + ξ_i; exp(ξ_i ξ_j) = 1 + ξ_i ξ_j", symbols(2))


GRASSMANN.writes(
    "F := f(ξ); G := g(ξ); H := commutator(F, G); "
    "exp(F) exp(G) = exp(F + G + H/2 + commutator(F, H)/12 − commutator(G, H)/12)",
    symbols(4),
)


GRASSMANN.writes(
    "(1 + ξ_i ξ_j) exp(g(ξ)) = exp(ξ_i ξ_j) exp(g(ξ)) = exp(ξ_i ξ_j + g(ξ))", symbols(4)
)


GRASSMANN.writes(
    "∂/∂ξ_i 1 = 0; ∂/∂ξ_i ξ_j = δ_ij; ξ_i ∂/∂ξ_j f(ξ) + ∂/∂ξ_j (ξ_i f(ξ)) = δ_ij f(ξ); "
    "∂/∂ξ_i ∂/∂ξ_j f(ξ) = −∂/∂ξ_j ∂/∂ξ_i f(ξ)",
    symbols(4),
)


GRASSMANN.writes("∂/∂ξ₄ ((ξ₁ξ₂ξ₃) ξ₄) = −∂/∂ξ₄ (ξ₄ (ξ₁ξ₂ξ₃)) = −ξ₁ξ₂ξ₃", symbols_at(4))


@GRASSMANN.states(
    "∂_i [af + bg] = a ∂_i f + b ∂_i g, and ∂_i (B_r B_s) = (∂_i B_r) B_s + (−1)^r B_r (∂_i B_s)",
    symbols(4),
)
def linearity_and_leibniz(m: Model) -> Chains:
    (xi, f, g), (a, b) = _functions(m), sp.symbols("a b")
    for u in xi:
        yield (a * f + b * g).diff(u), a * f.diff(u) + b * g.diff(u)
        for r in range(m.p + 1):
            B_r = f.grade(r)
            yield (B_r * g).diff(u), B_r.diff(u) * g + (-1) ** r * B_r * g.diff(u)


@GRASSMANN.states(
    "∂_i f(g, h) = (∂_i g) ∂f/∂g + (∂_i h) ∂f/∂h, for g and h each even or odd, "
    "and f of degree up to 2 in each",
    symbols(3),
)
def chain_rule(m: Model) -> Chains:
    xi = _vector("xi", m.p)
    slots = [(sp.Symbol(name), gr.generators(name)) for name in "uv"]  # an even one, an odd one
    for parities in product((0, 1), repeat=2):
        u, v = (slot[parity] for slot, parity in zip(slots, parities, strict=True))
        g, h = (
            _generic(letter, [each for each in _monomials(xi) if each.parity == parity])
            for letter, parity in zip("gh", parities, strict=True)
        )
        f = _generic("f", [u**j * v**k for j in range(3) for k in range(3)])
        composed, by_g, by_h = (each.subs({u: g, v: h}) for each in (f, f.diff(u), f.diff(v)))
        for x in xi:
            yield composed.diff(x), g.diff(x) * by_g + h.diff(x) * by_h


GRASSMANN.writes(
    f"{_DISTINCT}"
    "∫dξ_i (a f(ξ) + b g(ξ)) = a ∫dξ_i f(ξ) + b ∫dξ_i g(ξ); ∫dξ_i ∂/∂ξ_i f(ξ) = 0; "
    "∫dξ_i subs(f(ξ), ξ_i, ξ_i + ξ_j) = ∫dξ_i f(ξ); ∫dξ_i f(ξ) = ∂/∂ξ_i f(ξ)",
    symbols(4),
)


GRASSMANN.writes(
    f"{_DISTINCT}"
    "∫dξ_i 1 = 0; ∫dξ_i ξ_i = 1; ∫dξ_i dξ_j f(ξ) = −∫dξ_j dξ_i f(ξ); "
    "∫dξ₁ … dξ_p ξ_p … ξ₁ = 1",
    symbols(5),
)


GRASSMANN.writes(
    "ζ := A η; subs(∂/∂ξ_i f(ξ), ξ, ζ) = ∑_j (∂/∂ξ_i (A⁻¹ ξ)_j) ∂/∂η_j f(ζ) "
    "= ∑_j (A⁻¹)_ji ∂/∂η_j f(ζ)",
    symbols(3),
)


_MONOMIAL = (
    f"{_SUMMED}ξ := A η; ξ₁ … ξ_p = A_{{1,i_1}} … A_{{p,i_p}} η_{{i_1}} … η_{{i_p}} "
    "= A_{1,i_1} … A_{p,i_p} ε_{i_1 … i_p} "
)
_DETERMINANT = " = det(A) η₁ … η_p"


monomial = GRASSMANN.writes(_MONOMIAL + "η_{i_1} … η_{i_p}" + _DETERMINANT, symbols(4))


GRASSMANN.writes(_MONOMIAL + "η₁ … η_p" + _DETERMINANT, symbols(4), corrects=monomial)


GRASSMANN.writes(
    "ζ := A η; ∫dξ₁ … dξ_p f(ξ) = ∂/∂ξ₁ … ∂/∂ξ_p f(ξ) "
    "= (1/det(A)) ∂/∂η₁ … ∂/∂η_p f(ζ) = (1/det(A)) ∫dη₁ … dη_p f(ζ)",
    symbols(4),
)


GRASSMANN.writes(
    f"{_DISTINCT}"
    "δ(ξ_i − ξ_j) = ξ_i − ξ_j; ∫dξ_i δ(ξ_i − ξ_j) f(ξ) = subs(f(ξ), ξ_i, ξ_j); "
    "δ(ξ_i) = ∫dξ_j exp(ξ_j ξ_i)",
    symbols(4),
)


GRASSMANN.writes("pairs xi p; ∫dξ₁ dξ̄₁ … dξ_p dξ̄_p exp(∑_{i,j} ξ̄_i A_ij ξ_j) = det(A)", symbols(5))
