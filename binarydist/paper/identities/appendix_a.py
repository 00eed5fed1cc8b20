"""Appendix A: partitioned matrices."""

import numpy as np
from numpy.typing import NDArray

from binarydist.paper.identities.claims import Chains, Section, any_dimension, points, symbols
from binarydist.paper.identities.models import Blocks, Matrices, Model
from binarydist.paper.identities.notation import Labels, det, inv
from binarydist.paper.identities.properties import lambda_tilde
from grassmann import blocks
from grassmann.blocks.matrices import determinant

PARTITIONED = Section("Appendix A. Formulas for a partitioned matrix")

_IN_SIGMA = any_dimension("Sigma")


@PARTITIONED.states(
    "Σ⁻¹ = [Σ_AA⁻¹ + Σ_AA⁻¹ Σ_AB Σ_B|A⁻¹ Σ_BA Σ_AA⁻¹, −Σ_AA⁻¹ Σ_AB Σ_B|A⁻¹; "
    "−Σ_B|A⁻¹ Σ_BA Σ_AA⁻¹, Σ_B|A⁻¹]",
    _IN_SIGMA,
)
def inverse_by_first_block(m: Matrices, A: Labels, B: Labels) -> Chains:
    a, b, c, s = inv(m.S(A)), m.S(A, B), m.S(B, A), inv(m.S_given(B, A))
    yield m.S(A + B) @ np.block([[a + a @ b @ s @ c @ a, -a @ b @ s], [-s @ c @ a, s]]), m.I(A + B)


@PARTITIONED.states(
    "Σ⁻¹ = [Σ_A|B⁻¹, −Σ_A|B⁻¹ Σ_AB Σ_BB⁻¹; "
    "−Σ_BB⁻¹ Σ_BA Σ_A|B⁻¹, Σ_BB⁻¹ + Σ_BB⁻¹ Σ_BA Σ_A|B⁻¹ Σ_AB Σ_BB⁻¹] = Λ",
    _IN_SIGMA,
)
def inverse_by_second_block(m: Matrices, A: Labels, B: Labels) -> Chains:
    d, b, c, s = inv(m.S(B)), m.S(A, B), m.S(B, A), inv(m.S_given(A, B))
    inverse = np.block([[s, -s @ b @ d], [-d @ c @ s, d + d @ c @ s @ b @ d]])
    yield m.S(A + B) @ inverse, m.I(A + B)
    yield inverse, m.L(A + B)


@PARTITIONED.states(
    "[Σ_AA − Σ_AB Σ_BB⁻¹ Σ_BA]⁻¹ = Σ_AA⁻¹ + Σ_AA⁻¹ Σ_AB Σ_B|A⁻¹ Σ_BA Σ_AA⁻¹", _IN_SIGMA
)
def woodbury(m: Matrices, A: Labels, B: Labels) -> Chains:
    a = inv(m.S(A))
    yield inv(m.S_given(A, B)), a + a @ m.S(A, B) @ inv(m.S_given(B, A)) @ m.S(B, A) @ a


@PARTITIONED.states("Σ_AB Σ_BB⁻¹ = −Λ_AA⁻¹ Λ_AB", _IN_SIGMA, label="Sigma_AB_left")
def sigma_ab_left(m: Matrices, A: Labels, B: Labels) -> Chains:
    yield m.S(A, B) @ inv(m.S(B)), -inv(m.L(A)) @ m.L(A, B)


@PARTITIONED.states("Σ_AA⁻¹ Σ_AB = −Λ_AB Λ_BB⁻¹", any_dimension(), label="Sigma_AB_right")
def sigma_ab_right(m: Matrices, A: Labels, B: Labels) -> Chains:
    yield inv(m.S(A)) @ m.S(A, B), -m.L(A, B) @ inv(m.L(B))


@PARTITIONED.states(
    "det Σ = det Σ_AA det Σ_B|A = det Σ_BB det Σ_A|B", _IN_SIGMA, label="matrix_determinant_lemma"
)
def determinant_lemma(m: Blocks, A: Labels, B: Labels) -> Chains:
    """det Σ is a Gaussian integral, which can be done one block at a time in either order."""
    bar, theta = {}, {}
    for i in A + B:
        bar[i], theta[i] = blocks.pairs(f"theta_{i}", m.lengths[i])
    terms = [bar[i] @ m.S(i, j).item() @ theta[j] for i in A + B for j in A + B]
    f = blocks.exp(sum(terms[1:], terms[0]))
    for i, j in [(A, B), (B, A)]:
        integral = blocks.integrate(blocks.integrate(f, theta[i], bar[i]), theta[j], bar[j])
        yield integral.prefactor, determinant(m.S(i).item()) * determinant(m.S_given(j, i).item())


@PARTITIONED.states(
    "[I − Σ_BB + Σ_BA Σ_AA⁻¹ Σ_AB]⁻¹ = [I − Σ_B|A]⁻¹ = Λ_BB/(Λ_BB − I)", any_dimension()
)
def flipped_schur_complement(m: Matrices, A: Labels, B: Labels) -> Chains:
    yield (
        inv(m.I(B) - m.S(B) + m.S(B, A) @ inv(m.S(A)) @ m.S(A, B)),
        inv(m.I(B) - m.S_given(B, A)),
        m.L(B) @ inv(m.L(B) - m.I(B)),
    )


@PARTITIONED.states(
    "Σ̃⁻¹ = [Σ_AA⁻¹ − Σ_AA⁻¹ Σ_AB T Σ_BA Σ_AA⁻¹, Σ_AA⁻¹ Σ_AB T; −T Σ_BA Σ_AA⁻¹, T] "
    "with T = [I − Σ_BB + Σ_BA Σ_AA⁻¹ Σ_AB]⁻¹, = the same with T = Λ_BB K, "
    "= [Σ_AA⁻¹ − Σ_AA⁻¹ Σ_AB [−Λ_BB + Λ_BB + Λ_BB K] Σ_BA Σ_AA⁻¹, −Λ_AB K; K Λ_BA, Λ_BB K] = Λ̃, "
    "where K = (Λ_BB − I)⁻¹",
    symbols(3),
    points(4, 5, 6),
    label="flipped_formula_derivation",
)
def flipped_inverse(m: Matrices, A: Labels, B: Labels) -> Chains:
    a, b, c, K = inv(m.S(A)), m.S(A, B), m.S(B, A), inv(m.L(B) - m.I(B))

    def with_corner(T: NDArray) -> NDArray:
        return np.block([[a - a @ b @ T @ c @ a, a @ b @ T], [-T @ c @ a, T]])

    first = a - a @ b @ (-m.L(B) + m.L(B) + m.L(B) @ K) @ c @ a
    yield (
        inv(m.S_tilde(A, B)),
        with_corner(inv(m.I(B) - m.S(B) + c @ a @ b)),
        with_corner(m.L(B) @ K),
        np.block([[first, -m.L(A, B) @ K], [K @ m.L(B, A), m.L(B) @ K]]),
        lambda_tilde(m, A, B),
    )


def _sides_of_lambda_sigma_tilde(m: Model, R: Labels, A: Labels, B: Labels) -> list[NDArray]:
    """A here is the paper's A′."""
    tilde, r = m.S_tilde(R + A, B), len(R)
    row, column = np.hstack([m.S(R, A), -m.S(R, B)]), np.vstack([m.S(A, R), m.S(B, R)])
    return [
        m.L(R) - m.L(R, B) @ inv(m.L(B) - m.I(B)) @ m.L(B, R),
        tilde[:r, :r] - tilde[:r, r:] @ inv(tilde[r:, r:]) @ tilde[r:, :r],
        m.S(R) - row @ inv(m.S_tilde(A, B)) @ column,
    ]


_RIGHT_SIDES = (
    " = Σ̃_R|C = Σ̃_RR − Σ̃_RC Σ̃_CC⁻¹ Σ̃_CR "
    "= Σ_RR − [Σ_RA′, −Σ_RB] [Σ_A′A′, −Σ_A′B; Σ_BA′, I − Σ_BB]⁻¹ [Σ_A′R; Σ_BR]"
)


@PARTITIONED.states(
    "Λ_RR − Λ_RB (Λ_BB − I)⁻¹ Λ_BR" + _RIGHT_SIDES, symbols(3), label="lambda_sigma_tilde"
)
def lambda_sigma_tilde(m: Model, R: Labels, A: Labels, B: Labels) -> Chains:
    yield _sides_of_lambda_sigma_tilde(m, R, A, B)


@PARTITIONED.states(
    "[Λ_RR − Λ_RB (Λ_BB − I)⁻¹ Λ_BR]⁻¹" + _RIGHT_SIDES,
    symbols(3),
    points(4, 5, 6),
    label="lambda_sigma_tilde",
    corrects=lambda_sigma_tilde,
)
def lambda_sigma_tilde_corrected(m: Model, R: Labels, A: Labels, B: Labels) -> Chains:
    left, *right = _sides_of_lambda_sigma_tilde(m, R, A, B)
    yield inv(left), *right


@PARTITIONED.states(
    "det Σ̃ = 1/(det[Λ_BB K] det[Λ_AA − Λ_AB K Λ_BA + Λ_AB K Λ_BB⁻¹ Λ_BA]) "
    "= 1/(det[Λ_BB K] det Λ_A|B) = det(Λ_BB − I)/det Λ, where K = (Λ_BB − I)⁻¹",
    symbols(3),
    points(4, 5),
)
def flipped_determinant(m: Model, A: Labels, B: Labels) -> Chains:
    K = inv(m.L(B) - m.I(B))
    schur = m.L(A) - m.L(A, B) @ K @ m.L(B, A) + m.L(A, B) @ K @ inv(m.L(B)) @ m.L(B, A)
    yield (
        det(m.S_tilde(A, B)),
        1 / (det(m.L(B) @ K) * det(schur)),
        1 / (det(m.L(B) @ K) * det(m.L_given(A, B))),
        det(m.L(B) - m.I(B)) / m.det_L,
    )
