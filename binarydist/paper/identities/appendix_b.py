"""Appendix B: Grassmann numbers. Here p counts generators, and f and g are generic in them."""

from collections.abc import Callable, Sequence
from itertools import combinations, permutations, product
from math import prod
from typing import Any

import sympy as sp

import grassmann as gr
from binarydist.paper.identities.claims import Chains, Section, symbols, symbols_at
from binarydist.paper.identities.models import Model
from binarydist.paper.identities.notation import det, inv

GRASSMANN = Section("Appendix B. Properties of Grassmann numbers")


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


@GRASSMANN.states(
    "{ξ_i, ξ_j} = 0, ξ_i² = 0, and an even monomial commutes with everything", symbols(4)
)
def anticommutation(m: Model) -> Chains:
    xi, f, _ = _functions(m)
    for u, v in product(xi, repeat=2):
        yield u * v + v * u, u**2, 0
    for monomial in _monomials(xi):
        if monomial.parity == 0:
            yield monomial * f, f * monomial


@GRASSMANN.states("{η_i, η_j} = 0 for η_i = ∑_j C_ij ξ_j", symbols(4))
def linear_combinations(m: Model) -> Chains:
    for u, v in product(m.generic("C") @ _vector("xi", m.p), repeat=2):
        yield gr.anticommutator(u, v), 0


@GRASSMANN.states("c₀ + c₁ξ₁ + c₂ξ₂ + c₃ξ₁ξ₂ = c₀ + c₁ξ₁ + c₂ξ₂ − c₃ξ₂ξ₁", symbols_at(2))
def function_of_two(m: Model) -> Chains:
    xi1, xi2 = _vector("xi", 2)
    yield _generic("c", [1, xi1, xi2, xi1 * xi2]), _generic("c", [1, xi1, xi2, -xi2 * xi1])


@GRASSMANN.states("exp(ξ_i) = 1 + ξ_i, and exp(ξ_i ξ_j) = 1 + ξ_i ξ_j", symbols(2))
def exponentials(m: Model) -> Chains:
    for u, v in product(_vector("xi", m.p), repeat=2):
        yield gr.exp(u), 1 + u
        yield gr.exp(u * v), 1 + u * v


@GRASSMANN.states(
    "exp(f) exp(g) = exp(f + g + [f, g]/2 + [f, [f, g]]/12 − [g, [f, g]]/12 + ⋯), "
    "where the further terms vanish",
    symbols(4),
)
def baker_campbell_hausdorff(m: Model) -> Chains:
    _, f, g = _functions(m)
    fg = gr.commutator(f, g)
    h = f + g + fg / 2 + gr.commutator(f, fg) / 12 - gr.commutator(g, fg) / 12
    yield gr.exp(f) * gr.exp(g), gr.exp(h)


@GRASSMANN.states("exp(ξ_i ξ_j) exp(g) = exp(ξ_i ξ_j + g)", symbols(4))
def even_exponent(m: Model) -> Chains:
    xi, _, g = _functions(m)
    for u, v in combinations(xi, 2):
        yield (1 + u * v) * gr.exp(g), gr.exp(u * v) * gr.exp(g), gr.exp(u * v + g)


@GRASSMANN.states(
    "∂_i 1 = 0, ∂_i ξ_j = δ_ij, {ξ_i, ∂_j} = δ_ij and {∂_i, ∂_j} = 0, where ∂_i = ∂/∂ξ_i",
    symbols(4),
)
def derivatives(m: Model) -> Chains:
    xi, f, _ = _functions(m)
    for u, v in product(xi, repeat=2):
        yield gr.Element(1).diff(u), 0
        yield v.diff(u), int(u == v)
        yield u * f.diff(v) + (u * f).diff(v), int(u == v) * f
        yield f.diff(v).diff(u) + f.diff(u).diff(v), 0


@GRASSMANN.states("∂₄ (ξ₁ξ₂ξ₃)ξ₄ = −∂₄ ξ₄(ξ₁ξ₂ξ₃) = −ξ₁ξ₂ξ₃", symbols_at(4))
def left_derivative(m: Model) -> Chains:
    xi1, xi2, xi3, xi4 = _vector("xi", 4)
    three = xi1 * xi2 * xi3
    yield (three * xi4).diff(xi4), -(xi4 * three).diff(xi4), -three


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


@GRASSMANN.states(
    "∫dξ_i [af + bg] = a ∫dξ_i f + b ∫dξ_i g, ∫dξ_i ∂_i f = 0, "
    "∫dξ_i f(ξ_i + ξ_j) = ∫dξ_i f(ξ_i) for j ≠ i, and ∫dξ_i f = ∂_i f",
    symbols(4),
)
def properties_of_the_integral(m: Model) -> Chains:
    (xi, f, g), (a, b) = _functions(m), sp.symbols("a b")
    for u in xi:
        yield gr.integrate(a * f + b * g, u), a * gr.integrate(f, u) + b * gr.integrate(g, u)
        yield gr.integrate(f.diff(u), u), 0
        yield gr.integrate(f, u), f.diff(u)
    for u, v in permutations(xi, 2):
        yield gr.integrate(f.subs({u: u + v}), u), gr.integrate(f, u)


@GRASSMANN.states(
    "∫dξ_i 1 = 0, ∫dξ_i ξ_i = 1, ∫dξ₁ dξ₂ f = −∫dξ₂ dξ₁ f, and ∫dξ₁ ⋯ dξ_p ξ_p ⋯ ξ₁ = 1", symbols(5)
)
def values_of_the_integral(m: Model) -> Chains:
    xi, f, _ = _functions(m)
    for u in xi:
        yield (gr.integrate(1, u), gr.integrate(u, u)), (0, 1)
    for u, v in combinations(xi, 2):
        yield gr.integrate(f, u, v), -gr.integrate(f, v, u)
    yield gr.integrate(prod(xi[::-1]), *xi), 1


@GRASSMANN.states(
    "∂/∂ξ_i = ∑_j (∂η_j/∂ξ_i) ∂/∂η_j = ∑_j (A⁻¹)_ji ∂/∂η_j, for ξ_i = ∑_j A_ij η_j", symbols(3)
)
def transformed_derivative(m: Model) -> Chains:
    (xi, f, _), eta, A = _functions(m), _vector("eta", m.p), m.generic("A")
    A_inv, f_of_eta = inv(A), f.subs({xi: A @ eta})
    by_eta = [f_of_eta.diff(each) for each in eta]
    for i in m.P:
        yield (
            f.diff(xi[i]).subs({xi: A @ eta}),
            sum((A_inv @ xi)[j].diff(xi[i]) * by_eta[j] for j in m.P),
            sum(A_inv[j, i] * by_eta[j] for j in m.P),
        )


def _monomial(m: Model, middle: Callable[[gr.Vector, list[int]], gr.Element]) -> Chains:
    eta, A = _vector("eta", m.p), m.generic("A")
    choices = [list(i) for i in product(m.P, repeat=m.p)]
    yield (
        prod(A @ eta),
        sum(prod(A[m.P, i]) * prod(eta[i]) for i in choices),
        sum(prod(A[m.P, i]) * sp.LeviCivita(*i) * middle(eta, i) for i in choices),
        det(A) * prod(eta),
    )


_MONOMIAL = (
    "ξ₁ ⋯ ξ_p = ∑ A_1i₁ ⋯ A_pi_p η_i₁ ⋯ η_i_p = ∑ A_1i₁ ⋯ A_pi_p ε_(i₁…i_p) {} = det A η₁ ⋯ η_p"
)


@GRASSMANN.states(_MONOMIAL.format("η_i₁ ⋯ η_i_p"), symbols(4))
def monomial(m: Model) -> Chains:
    return _monomial(m, lambda eta, i: prod(eta[i], start=gr.Element(1)))


@GRASSMANN.states(_MONOMIAL.format("η₁ ⋯ η_p"), symbols(4), corrects=monomial)
def monomial_corrected(m: Model) -> Chains:
    return _monomial(m, lambda eta, _: prod(eta, start=gr.Element(1)))


def _derivatives(f: gr.Element, variables: gr.Vector) -> gr.Element:
    for variable in reversed(variables):
        f = f.diff(variable)
    return f


@GRASSMANN.states(
    "∫dξ₁ ⋯ dξ_p = ∂/∂ξ₁ ⋯ ∂/∂ξ_p = (1/det A) ∂/∂η₁ ⋯ ∂/∂η_p = (1/det A) ∫dη₁ ⋯ dη_p", symbols(4)
)
def transformed_integral(m: Model) -> Chains:
    (xi, f, _), eta, A = _functions(m), _vector("eta", m.p), m.generic("A")
    f_of_eta = f.subs({xi: A @ eta})
    yield (
        gr.integrate(f, *xi),
        _derivatives(f, xi),
        _derivatives(f_of_eta, eta) / det(A),
        gr.integrate(f_of_eta, *eta) / det(A),
    )


@GRASSMANN.states(
    "δ(ξ_i − ξ_j) = ξ_i − ξ_j, ∫dξ_i δ(ξ_i − ξ_j) f(ξ_i) = f(ξ_j), and δ(ξ_i) = ∫dξ_j exp(ξ_j ξ_i)",
    symbols(4),
)
def delta_function(m: Model) -> Chains:
    xi, f, _ = _functions(m)
    for u, v in permutations(xi, 2):
        yield gr.delta(u - v), u - v
        yield gr.integrate((u - v) * f, u), f.subs({u: v})
        yield gr.delta(u), gr.integrate(gr.exp(v * u), v)


@GRASSMANN.states("∫dξ₁ dξ̄₁ ⋯ dξ_p dξ̄_p exp(∑_ij ξ̄_i A_ij ξ_j) = det A", symbols(5))
def gaussian_integral(m: Model) -> Chains:
    (bar, xi), A = gr.pairs("xi", m.p), m.generic("A")
    yield gr.integrate(gr.exp(bar @ A @ xi), *gr.measure(bar, xi), method="expand"), det(A)
