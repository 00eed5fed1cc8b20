"""Sections III A and III B: the integrals for one variable and for two."""

from math import comb

import grassmann as gr
from binarydist.paper.identities.claims import Chains, Section, symbols_at
from binarydist.paper.identities.models import Model
from binarydist.paper.identities.notation import G, det

UNIVARIATE = Section("III A. One variable")
BIVARIATE = Section("III B. Two variables")

_HIGHEST_MOMENT = 8
_ONE, _TWO = symbols_at(1), symbols_at(2)


UNIVARIATE.writes("θ₁θ̄₁ + θ̄₁θ₁ = θ₁² = θ̄₁² = 0", _ONE)


UNIVARIATE.writes("∫dθ₁ dθ̄₁ exp(θ̄₁ Λ_11 θ₁) = Λ_11 = 1/Σ_11", _ONE)


UNIVARIATE.writes(
    "(1/Λ_11) ∫dθ₁ dθ̄₁ θ̄₁θ₁ exp(θ̄₁ Λ_11 θ₁) = 1/Λ_11 = Σ_11; "
    "(1/Λ_11) ∫dθ₁ dθ̄₁ (1 − θ̄₁θ₁) exp(θ̄₁ Λ_11 θ₁) = 1 − Σ_11",
    _ONE,
)


@UNIVARIATE.states(
    "E[(x − μ)^k] = E[x] ∑_(l=0)^(k−1) C(k, l) (−μ)^l + (−μ)^k",
    symbols_at(1, f"k ≤ {_HIGHEST_MOMENT}"),
)
def higher_moments(m: Model) -> Chains:
    mu = m.prob({0: 1})
    for k in range(1, _HIGHEST_MOMENT + 1):
        yield m.moment([0] * k), mu * sum(comb(k, n) * (-mu) ** n for n in range(k)) + (-mu) ** k


BIVARIATE.writes("∫dθ₁ dθ̄₁ dθ₂ dθ̄₂ exp(θ†Λθ) = det(Λ)", _TWO)


@BIVARIATE.states(
    "p(1, 1), p(1, 0), p(0, 1), p(0, 0) = 1, Λ₂₂ − 1, Λ₁₁ − 1, det(Λ − I), each over det Λ", _TWO
)
def four_states(m: Model) -> Chains:
    (L11, _), (_, L22) = m.Lambda
    yield m.table[1, 1], m.E(lambda x: x[0] * x[1]), 1 / m.det_L
    yield m.table[1, 0], (L22 - 1) / m.det_L
    yield m.table[0, 1], (L11 - 1) / m.det_L
    yield m.table[0, 0], det(m.Lambda - m.I(m.P)) / m.det_L


@BIVARIATE.states(
    "p(x₁, x₂) = det[Σ₁₁^x₁ (1 − Σ₁₁)^(1−x₁), (−1)^(1−x₂) Σ₁₂; "
    "(−1)^(1−x₁) Σ₂₁, Σ₂₂^x₂ (1 − Σ₂₂)^(1−x₂)]",
    _TWO,
    label="joint",
)
def joint(m: Model) -> Chains:
    for x, p in m.table.items():
        yield p, G(x, m.Sigma)


BIVARIATE.writes(
    "H := θ̄₁ (Λ_11 − Λ_12 Λ_21/Λ_22) θ₁; (1/det(Λ)) ∫dθ₂ dθ̄₂ exp(θ†Λθ) "
    "= (1/det(Λ)) ∫dθ₂ dθ̄₂ exp(H + (θ̄₂ + θ̄₁ Λ_12/Λ_22) Λ_22 (θ₂ + (Λ_21/Λ_22) θ₁)) "
    "= (Λ_22/det(Λ)) exp(H) = Σ_11 exp(θ̄₁θ₁/Σ_11)",
    _TWO,
)


@BIVARIATE.states(
    "Cov[x₁ x₂] = (1/det Λ) ∫dθ₁ dθ̄₁ dθ₂ dθ̄₂ (θ̄₁θ₁ − μ₁)(θ̄₂θ₂ − μ₂) exp(θ†Λθ) = −Σ₁₂ Σ₂₁", _TWO
)
def covariance(m: Model) -> Chains:
    (mu1, S12), (S21, mu2) = m.Sigma
    f = (m.number(0) - mu1) * (m.number(1) - mu2) * m.weight
    yield m.moment([0, 1]), m.integral(f, [0, 1]) / m.det_L, -S12 * S21


def _pearson(m: Model) -> gr.Element:
    return m.moment([0, 1]) / gr.sqrt(m.moment([0, 0]) * m.moment([1, 1]))


@BIVARIATE.states(
    "ρ₁₂ = −Σ₁₂ Σ₂₁/√(Σ₁₁ (1 − Σ₁₁) Σ₂₂ (1 − Σ₂₂))", _TWO, label="pearson_correlation"
)
def correlation(m: Model) -> Chains:
    (S11, S12), (S21, S22) = m.Sigma
    yield _pearson(m), -S12 * S21 / gr.sqrt(S11 * (1 - S11) * S22 * (1 - S22))


@BIVARIATE.states(
    "p(x₁, x₂) = p(x₁) p(x₂) − (−1)^(x₁+x₂) Σ₁₂ Σ₂₁ "
    "= p(x₁) p(x₂) + (−1)^(x₁+x₂) √(Σ₁₁ (1 − Σ₁₁) Σ₂₂ (1 − Σ₂₂)) ρ₁₂",
    _TWO,
)
def joint_by_correlation(m: Model) -> Chains:
    (S11, S12), (S21, S22) = m.Sigma
    scaled_rho = gr.sqrt(S11 * (1 - S11) * S22 * (1 - S22)) * _pearson(m)
    for (x1, x2), p in m.table.items():
        apart, parity = m.prob({0: x1}) * m.prob({1: x2}), (-1) ** (x1 + x2)
        yield p, apart - parity * S12 * S21, apart + parity * scaled_rho


BIVARIATE.writes(
    "s := Σ_11 − Σ_12 Σ_21/Σ_22; (1/(μ_2 det(Λ))) ∫dθ₂ dθ̄₂ θ̄₂θ₂ exp(θ†Λθ) "
    "= (1/Λ_11) exp(θ̄₁ Λ_11 θ₁) = s exp(θ̄₁θ₁/s)",
    _TWO,
)


BIVARIATE.writes(
    "c := Λ_11 − Λ_12 Λ_21/(Λ_22 − 1); (1/((1 − μ_2) det(Λ))) ∫dθ₂ dθ̄₂ (1 − θ̄₂θ₂) exp(θ†Λθ) "
    "= (1/(det(Λ) − Λ_11)) ∫dθ₂ dθ̄₂ exp(−θ̄₂θ₂) exp(θ†Λθ) = (1/c) exp(θ̄₁ c θ₁)",
    _TWO,
)


@BIVARIATE.states(
    "p(x₁=1 | x₂=1) = Σ₁₁ − Σ₁₂ Σ₂₂⁻¹ Σ₂₁, and p(x₁=1 | x₂=0) = Σ₁₁ − Σ₁₂ (Σ₂₂ − 1)⁻¹ Σ₂₁ "
    "= Σ₁₁ − (−Σ₁₂)(1 − Σ₂₂)⁻¹ Σ₂₁",
    _TWO,
)
def shifted_means(m: Model) -> Chains:
    (S11, S12), (S21, S22) = m.Sigma
    yield m.prob({0: 1}, given={1: 1}), S11 - S12 / S22 * S21
    yield m.prob({0: 1}, given={1: 0}), S11 - S12 / (S22 - 1) * S21, S11 - (-S12) / (1 - S22) * S21
