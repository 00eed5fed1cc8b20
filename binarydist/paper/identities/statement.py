"""Section II A: the joint, marginal and conditional distributions, and the central moments."""

from numpy.typing import NDArray

from binarydist.paper.identities.claims import Chains, Section, any_dimension, points, symbols
from binarydist.paper.identities.models import Model, observed, states
from binarydist.paper.identities.notation import G, Labels, det, diag, inv

RESULT = Section("II A. Statement of the result")


joint = RESULT.writes(
    "Pr = det(Λ_BB − I)/det(Λ) = det([[Σ_AA, −Σ_AB], [Σ_BA, I − Σ_BB]])",
    symbols(3),
    points(4, 5),
    blocks="AB",
    label="joint_distribution_p",
)


@RESULT.states(
    "p(x) = 𝒢(x|Σ) = det of Σ_ii^x_i (1 − Σ_ii)^(1−x_i) on the diagonal "
    "and Σ_ij (−1)^(1−x_j) off it",
    symbols(3),
    points(4),
    label="joint_dummy",
)
def joint_with_dummies(m: Model) -> Chains:
    for x, p in m.table.items():
        yield p, G(x, m.Sigma)


@RESULT.states("p(x_R) = ∑_(x_M) p(x_R, x_M) = 𝒢(x_R|Σ_RR)", symbols(3), points(4, 5))
def marginal(m: Model, R: Labels, M: Labels) -> Chains:
    for x_R, event in states(R):
        yield m.prob(event), G(x_R, m.S(R))


RESULT.writes(
    "Σ_RR = (Λ_RR − Λ_RM Λ_MM⁻¹ Λ_MR)⁻¹", any_dimension(), blocks="RM", label="marginal_p"
)


def conditional_sigma(m: Model, R: Labels, A: Labels, B: Labels) -> NDArray:
    """Σ_R|x_C."""
    C, x_C = A + B, [1] * len(A) + [0] * len(B)
    return m.S(R) - m.S(R, C) @ inv(m.S(C) - diag(1 - x for x in x_C)) @ m.S(C, R)


@RESULT.states("p(x_R | x_A=1, x_B=0) = 𝒢(x_R | Σ_R|x_C)", symbols(3), points(4, 5))
def conditional(m: Model, R: Labels, A: Labels, B: Labels) -> Chains:
    Sigma = conditional_sigma(m, R, A, B)
    for x_R, event in states(R):
        yield m.prob(event, given=observed(A, B)), G(x_R, Sigma)


RESULT.writes(
    "Σ_RR − Σ_RC (Σ_CC − (I − diag(x_C)))⁻¹ Σ_CR = (Λ_RR − Λ_RB (Λ_BB − I)⁻¹ Λ_BR)⁻¹",
    symbols(3),
    points(4, 5, 6),
    blocks="RAB",
    label="conditional_p",
)


@RESULT.states(
    "m_R = E[∏_(i∈R) (x_i − μ_i)] = det[Σ_RR − diag(μ_R)]",
    symbols(3),
    points(4, 5),
    label="central_moment",
)
def central_moment(m: Model, R: Labels, M: Labels) -> Chains:
    yield m.moment(R), det(m.S(R) - diag(m.prob({i: 1}) for i in R))
