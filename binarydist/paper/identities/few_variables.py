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


@UNIVARIATE.states("θθ̄ + θ̄θ = 0, and θ² = θ̄² = 0", _ONE)
def anticommutation(m: Model) -> Chains:
    (bar,), (theta,) = m.bar, m.theta
    yield theta * bar + bar * theta, theta**2, bar**2, 0


@UNIVARIATE.states("Z(Λ) = ∫dθ dθ̄ exp(θ̄Λθ) = Λ = 1/Σ", _ONE)
def partition_function(m: Model) -> Chains:
    yield m.integral(m.weight, [0]), m.Lambda[0, 0], 1 / m.Sigma[0, 0]


@UNIVARIATE.states(
    "p(x=1) = (1/Λ) ∫dθ dθ̄ θ̄θ exp(θ̄Λθ) = 1/Λ = Σ, and "
    "p(x=0) = (1/Λ) ∫dθ dθ̄ (1 − θ̄θ) exp(θ̄Λθ) = 1 − Σ",
    _ONE,
)
def bernoulli(m: Model) -> Chains:
    L, S = m.Lambda[0, 0], m.Sigma[0, 0]
    yield m.integral(m.number(0) * m.weight, [0]) / L, 1 / L, S
    yield m.integral((1 - m.number(0)) * m.weight, [0]) / L, 1 - S


@UNIVARIATE.states(
    "E[(x − μ)^k] = E[x] ∑_(l=0)^(k−1) C(k, l) (−μ)^l + (−μ)^k",
    symbols_at(1, f"k ≤ {_HIGHEST_MOMENT}"),
)
def higher_moments(m: Model) -> Chains:
    mu = m.prob({0: 1})
    for k in range(1, _HIGHEST_MOMENT + 1):
        yield m.moment([0] * k), mu * sum(comb(k, n) * (-mu) ** n for n in range(k)) + (-mu) ** k


@BIVARIATE.states("Z(Λ) = ∫dθ₁ dθ̄₁ dθ₂ dθ̄₂ exp(θ†Λθ) = det Λ", _TWO)
def partition_function_of_two(m: Model) -> Chains:
    yield m.integral(m.weight, [0, 1]), m.det_L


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


@BIVARIATE.states(
    "(1/det Λ) ∫dθ₂ dθ̄₂ exp(θ†Λθ) = the same with the square completed "
    "= (Λ₂₂/det Λ) exp(θ̄₁ (Λ₁₁ − Λ₁₂ Λ₂₂⁻¹ Λ₂₁) θ₁) = Σ₁₁ exp(θ̄₁ Σ₁₁⁻¹ θ₁)",
    _TWO,
)
def marginal(m: Model) -> Chains:
    (L11, L12), (L21, L22) = m.Lambda
    (bar1, bar2), (theta1, theta2), S11 = m.bar, m.theta, m.Sigma[0, 0]
    H1 = bar1 * (L11 - L12 / L22 * L21) * theta1
    square = (bar2 + bar1 * L12 / L22) * L22 * (theta2 + L21 / L22 * theta1)
    yield (
        m.integral(m.weight, [1]) / m.det_L,
        m.integral(gr.exp(H1 + square), [1]) / m.det_L,
        L22 / m.det_L * gr.exp(H1),
        S11 * gr.exp(bar1 / S11 * theta1),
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


@BIVARIATE.states(
    "1/(p(x₂=1) det Λ) ∫dθ₂ dθ̄₂ θ̄₂θ₂ exp(θ†Λθ) = (1/Λ₁₁) exp(θ̄₁ Λ₁₁ θ₁) "
    "= Σ_1|2 exp(θ̄₁ Σ_1|2⁻¹ θ₁), where Σ_1|2 = Σ₁₁ − Σ₁₂ Σ₂₂⁻¹ Σ₂₁",
    _TWO,
)
def given_one(m: Model) -> Chains:
    (S11, S12), (S21, S22) = m.Sigma
    L11, S1_2 = m.Lambda[0, 0], S11 - S12 / S22 * S21
    yield (
        m.integral(m.number(1) * m.weight, [1]) / (m.prob({1: 1}) * m.det_L),
        gr.exp(L11 * m.number(0)) / L11,
        S1_2 * gr.exp(m.number(0) / S1_2),
    )


@BIVARIATE.states(
    "1/(p(x₂=0) det Λ) ∫dθ₂ dθ̄₂ (1 − θ̄₂θ₂) exp(θ†Λθ) "
    "= 1/(det Λ − Λ₁₁) ∫dθ₂ dθ̄₂ exp(−θ̄₂θ₂) exp(θ†Λθ) = (1/c) exp(θ̄₁ c θ₁), "
    "where c = Λ₁₁ − Λ₁₂ (Λ₂₂ − 1)⁻¹ Λ₂₁",
    _TWO,
)
def given_zero(m: Model) -> Chains:
    (L11, L12), (L21, L22) = m.Lambda
    c = L11 - L12 / (L22 - 1) * L21
    yield (
        m.integral((1 - m.number(1)) * m.weight, [1]) / (m.prob({1: 0}) * m.det_L),
        m.integral(gr.exp(-m.number(1)) * m.weight, [1]) / (m.det_L - L11),
        gr.exp(c * m.number(0)) / c,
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
