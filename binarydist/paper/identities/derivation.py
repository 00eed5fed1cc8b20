"""Section III C: the derivation for p variables, partial correlation, and positivity."""

from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

import grassmann as gr
from binarydist.paper.identities.claims import Chains, Section, any_dimension, points, symbols
from binarydist.paper.identities.models import Blocks, Model, observed, states
from binarydist.paper.identities.notation import Labels, det, inv, matrix, sign
from binarydist.symbolic import any_dimension as derived
from binarydist.variables import all_states
from grassmann.blocks.matrices import determinant, normal

ANY_P = Section("III C. p variables")


ANY_P.writes("∫dθ₁ dθ̄₁ … dθ_p dθ̄_p (θ̄₁θ₁) … (θ̄_p θ_p) = 1", symbols(6))


_OBSERVED = "(∏_{j∈A} θ̄_j θ_j) (∏_{k∈B} (1 − θ̄_k θ_k))"
_DELTAS = "(∏_{j∈A} δ(θ̄_j) δ(θ_j))"


@ANY_P.states(
    "(1/det Λ) ∫dθ_P dθ̄_P (θ̄_A θ_A)(1 − θ̄_B θ_B) exp(θ†Λθ) = det(Λ_BB − I)/det Λ",
    any_dimension(),
    label="joint_grassmann",
)
def joint(m: Blocks, A: Labels, B: Labels) -> Chains:
    det_L = sp.Determinant(sp.BlockMatrix(m.Lambda.tolist()))
    yield derived.joint().result, determinant((m.L(B) - m.I(B)).item()) / det_L


ANY_P.writes(
    f"∫dθ_P dθ̄_P {_OBSERVED} exp(θ†Λθ) "
    f"= ∫dθ_P dθ̄_P {_DELTAS} exp(−θ_B† θ_B) exp(θ†Λθ) = det(Λ_BB − I)",
    symbols(4),
    points(5),
    blocks="AB",
    label="joint_grassmann",
)


def _ends_in(derivation: Any, precision: NDArray) -> Chains:
    """The derived function is exp(θ̄Mθ)/det M for this M."""
    yield normal(derivation.result), normal(precision.item())
    yield derivation.steps[-2].value.prefactor, 1 / determinant(precision.item())


@ANY_P.states(
    "the normalised ∫dθ_M dθ̄_M exp(θ†Λθ) is exp(θ_R† Λ_R|M θ_R)/det Λ_R|M, "
    "where Λ_R|M = Λ_RR − Λ_RM Λ_MM⁻¹ Λ_MR",
    any_dimension(),
)
def marginal(m: Blocks, R: Labels, M: Labels) -> Chains:
    return _ends_in(derived.marginal(), m.L(R) - m.L(R, M) @ inv(m.L(M)) @ m.L(M, R))


ANY_P.writes(
    "H := θ_R† Λ_{R|M} θ_R; (1/det(Λ)) ∫dθ_M dθ̄_M exp(θ†Λθ) = (1/det(Λ)) ∫dθ_M dθ̄_M "
    "exp(H + (θ_M† + θ_R† Λ_RM Λ_MM⁻¹) Λ_MM (θ_M + Λ_MM⁻¹ Λ_MR θ_R)) "
    "= exp(H)/det(Λ_{R|M}) = det(Σ_RR) exp(θ_R† Σ_RR⁻¹ θ_R)",
    symbols(3),
    points(4, 5),
    blocks="RM",
)


ANY_P.writes(
    "(1/det(Λ)) ∫dθ_P dθ̄_P (∏_{i∈R} (θ̄_i θ_i − μ_i)) exp(θ†Λθ) = det(Σ_RR − diag(μ_R))",
    symbols(3),
    points(4, 5),
    blocks="RM",
)


@ANY_P.states(
    "the normalised ∫dθ_C dθ̄_C (θ̄_A θ_A)(1 − θ̄_B θ_B) exp(θ†Λθ) is exp(θ_R† W θ_R)/det W, "
    "where W = Λ_RR − Λ_RB (Λ_BB − I)⁻¹ Λ_BR",
    any_dimension(),
)
def conditional(m: Blocks, R: Labels, B: Labels) -> Chains:
    return _ends_in(derived.conditional(), m.L(R) - m.L(R, B) @ inv(m.L(B) - m.I(B)) @ m.L(B, R))


ANY_P.writes(
    "K := Λ_BB − I; W := Λ_RR − Λ_RB K⁻¹ Λ_BR; S := Σ_RR − Σ_RC (Σ_CC − (I − diag(x_C)))⁻¹ Σ_CR; "
    f"(1/(Pr det(Λ))) ∫dθ_C dθ̄_C {_OBSERVED} exp(θ†Λθ) "
    f"= (1/(det(K) det(W))) ∫dθ_C dθ̄_C {_DELTAS} exp(−θ_B† θ_B + θ†Λθ) "
    "= (1/(det(K) det(W))) ∫dθ_B dθ̄_B "
    "exp(θ_R† W θ_R + (θ_B† + θ_R† Λ_RB K⁻¹) K (θ_B + K⁻¹ Λ_BR θ_R)) "
    "= exp(θ_R† W θ_R)/det(W) = det(S) exp(θ_R† S⁻¹ θ_R)",
    symbols(3),
    points(4, 5),
    blocks="RAB",
)

SIGMA_TILDE_OF_THREE = "Σ̃ := [[Σ_RR, Σ_RA, −Σ_RB], [Σ_AR, Σ_AA, −Σ_AB], [Σ_BR, Σ_BA, I − Σ_BB]]; "


ANY_P.writes(
    f"{SIGMA_TILDE_OF_THREE}"
    "Σ_RR − Σ_RC (Σ_CC − (I − diag(x_C)))⁻¹ Σ_CR = Σ̃_{R|C} = Σ_RR − Σ̃_RC Σ̃_CC⁻¹ Σ_CR",
    symbols(3),
    points(4, 5),
    blocks="RAB",
    label="tilde_conditional",
)


@ANY_P.states(
    "given x_A=1, exp(θ_R† Λ_RR θ_R)/det Λ_RR = det Σ_R|A exp(θ_R† Σ_R|A⁻¹ θ_R), and "
    "Σ_R|A = Λ_RR⁻¹ = [Λ_jj, −Λ_ij; −Λ_ji, Λ_ii]/det Λ_RR, for R = {i, j}",
    symbols(3),
    points(4),
)
def pair_given_ones(m: Model) -> Chains:
    L = m.Lambda
    for i, j in m.pairs():
        R, A = [i, j], m.others(i, j)
        Sigma = m.S_given(R, A)
        yield (
            m.integral(m.insertion(A, []) * m.weight, A) / (m.prob(observed(A)) * m.det_L),
            gr.exp(m.form(R, m.L(R))) / det(m.L(R)),
            det(Sigma) * gr.exp(m.form(R, inv(Sigma))),
        )
        yield Sigma, inv(m.L(R)), matrix([[L[j, j], -L[i, j]], [-L[j, i], L[i, i]]]) / det(m.L(R))


def _partial_correlation(m: Model, i: int, j: int, given: dict[int, int], L: NDArray) -> Chains:
    """c/√v is unchanged if c is scaled by d² and v by d⁴, so the two are compared apart."""
    (L_ii, L_ij), (L_ji, L_jj) = L
    (S_ii, S_ij), (S_ji, S_jj) = inv(L)
    d = det(L)
    yield m.moment([i, j], given), -S_ij * S_ji, -L_ij * L_ji / d**2
    yield (
        m.moment([i, i], given) * m.moment([j, j], given),
        S_ii * (1 - S_ii) * S_jj * (1 - S_jj),
        L_jj * (d - L_jj) * L_ii * (d - L_ii) / d**4,
    )


@ANY_P.states(
    "ρ_ij|A = −Σ_ij|A Σ_ji|A/√(Σ_ii|A (1 − Σ_ii|A) Σ_jj|A (1 − Σ_jj|A)) "
    "= −Λ_ij Λ_ji/√(Λ_jj (det Λ_RR − Λ_jj) Λ_ii (det Λ_RR − Λ_ii))",
    symbols(3),
    points(4),
    label="partial_correlation",
)
def partial_correlation(m: Model) -> Chains:
    for i, j in m.pairs():
        yield from _partial_correlation(m, i, j, observed(m.others(i, j)), m.L([i, j]))


@ANY_P.states("the same given x_A=1 and x_B=0, with Λ̃ for Λ", symbols(3), points(4, 5))
def partial_correlation_given_zeros(m: Model, R: Labels, B: Labels) -> Chains:
    if len(R) >= 2:
        i, j, *A = R
        yield from _partial_correlation(m, i, j, observed(A, B), inv(m.S_tilde(R, B))[:2, :2])


def principal_minors(M: NDArray) -> list[gr.Element]:
    """In the order of the states, with a row and a column for each 0."""
    zeros = ([k for k, x_k in enumerate(x) if not x_k] for x in all_states(len(M)))
    return [det(M[B][:, B]) for B in zeros]


ANY_P.writes("∑_{B⊆P} det(Λ_BB − I) = det(Λ)", symbols(5))


ANY_P.writes(
    "A := Λ − I; F := (I − A)(I + A)⁻¹ = 2Σ − I; I + F = 2Σ; I − F = 2(I − Σ)",
    any_dimension(),
    blocks="P",
)


@ANY_P.states("if Λ − I is a P matrix, so are Σ and I − Σ", points(2, 3, 4, 5))
def positive_minors(m: Model) -> Chains:
    for M in (m.Lambda - m.I(m.P), m.Sigma, m.I(m.P) - m.Sigma):
        yield *map(sign, principal_minors(M)), 1


@ANY_P.states(
    "if Λ − I is a P matrix, so are [Λ_RR − I, Λ_RM; Λ_MR, Λ_MM] and the Schur complements of both",
    points(3, 4),
)
def positive_complements(m: Model, R: Labels, M: Labels) -> Chains:
    raised = np.block([[m.L(R) - m.I(R), m.L(R, M)], [m.L(M, R), m.L(M)]])
    complements = (
        m.L(R) - m.I(R) - m.L(R, M) @ inv(K) @ m.L(M, R) for K in (m.L(M), m.L(M) - m.I(M))
    )
    for each in (raised, *complements):
        yield *map(sign, principal_minors(each)), 1


def _proportional(probabilities: list[gr.Element], minors: list[gr.Element]) -> Chains:
    yield probabilities, [minor / sum(minors) for minor in minors]


@ANY_P.states(
    "p(x_R) is in proportion to the principal minors of the Schur complement of "
    "[Λ_RR − I, Λ_RM; Λ_MR, Λ_MM] with respect to Λ_MM",
    symbols(3),
    points(4, 5),
)
def marginals_as_minors(m: Model, R: Labels, M: Labels) -> Chains:
    schur = m.L(R) - m.I(R) - m.L(R, M) @ inv(m.L(M)) @ m.L(M, R)
    return _proportional([m.prob(event) for _, event in states(R)], principal_minors(schur))


@ANY_P.states(
    "p(x_R | x_C) is in proportion to the principal minors within R of the Schur complement of "
    "Λ − I with respect to Λ_BB − I",
    symbols(3),
    points(4, 5),
)
def conditionals_as_minors(m: Model, R: Labels, A: Labels, B: Labels) -> Chains:
    schur = m.L(R) - m.I(R) - m.L(R, B) @ inv(m.L(B) - m.I(B)) @ m.L(B, R)
    probabilities = [m.prob(event, given=observed(A, B)) for _, event in states(R)]
    return _proportional(probabilities, principal_minors(schur))
