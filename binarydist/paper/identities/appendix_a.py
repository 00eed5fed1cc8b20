"""Appendix A: partitioned matrices."""

from binarydist.paper.identities.claims import Chains, Section, any_dimension, points, symbols
from binarydist.paper.identities.derivation import SIGMA_TILDE_OF_THREE
from binarydist.paper.identities.models import Blocks
from binarydist.paper.identities.notation import Labels
from binarydist.paper.identities.properties import LAMBDA_TILDE, SIGMA_TILDE
from grassmann import blocks
from grassmann.blocks.matrices import determinant

PARTITIONED = Section("Appendix A. Formulas for a partitioned matrix")

_IN_SIGMA = any_dimension("Sigma")


PARTITIONED.writes(
    "T := Σ_{B|A}⁻¹; V := [[Σ_AA⁻¹ + Σ_AA⁻¹ Σ_AB T Σ_BA Σ_AA⁻¹, −Σ_AA⁻¹ Σ_AB T], "
    "[−T Σ_BA Σ_AA⁻¹, T]]; Σ V = I",
    _IN_SIGMA,
    blocks="AB",
)


PARTITIONED.writes(
    "T := Σ_{A|B}⁻¹; V := [[T, −T Σ_AB Σ_BB⁻¹], "
    "[−Σ_BB⁻¹ Σ_BA T, Σ_BB⁻¹ + Σ_BB⁻¹ Σ_BA T Σ_AB Σ_BB⁻¹]] = Λ; Σ V = I",
    _IN_SIGMA,
    blocks="AB",
)


PARTITIONED.writes(
    "(Σ_AA − Σ_AB Σ_BB⁻¹ Σ_BA)⁻¹ = Σ_AA⁻¹ + Σ_AA⁻¹ Σ_AB Σ_{B|A}⁻¹ Σ_BA Σ_AA⁻¹",
    _IN_SIGMA,
    blocks="AB",
)


PARTITIONED.writes("Σ_AB Σ_BB⁻¹ = −Λ_AA⁻¹ Λ_AB", _IN_SIGMA, blocks="AB", label="Sigma_AB_left")


PARTITIONED.writes(
    "Σ_AA⁻¹ Σ_AB = −Λ_AB Λ_BB⁻¹", any_dimension(), blocks="AB", label="Sigma_AB_right"
)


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


PARTITIONED.writes(
    "(I − Σ_BB + Σ_BA Σ_AA⁻¹ Σ_AB)⁻¹ = (I − Σ_{B|A})⁻¹ = Λ_BB (Λ_BB − I)⁻¹",
    any_dimension(),
    blocks="AB",
)


PARTITIONED.writes(
    f"{SIGMA_TILDE}T := (I − Σ_BB + Σ_BA Σ_AA⁻¹ Σ_AB)⁻¹; U := Σ_AA⁻¹ Σ_AB; V := Σ_BA Σ_AA⁻¹; "
    "Σ̃⁻¹ = [[Σ_AA⁻¹ − U T V, U T], [−T V, T]] "
    "= [[Σ_AA⁻¹ − U Λ_BB K V, U Λ_BB K], [−Λ_BB K V, Λ_BB K]] "
    "= [[Σ_AA⁻¹ − U (−Λ_BB + Λ_BB + Λ_BB K) V, −Λ_AB K], [K Λ_BA, Λ_BB K]] "
    f"= {LAMBDA_TILDE}",
    symbols(3),
    points(4, 5, 6),
    blocks="AB",
    label="flipped_formula_derivation",
)


# A here is the paper's A′.
_RIGHT_SIDES = (
    " = Σ̃_{R|C} = Σ̃_RR − Σ̃_RC Σ̃_CC⁻¹ Σ̃_CR "
    "= Σ_RR − [[Σ_RA, −Σ_RB]] * [[Σ_AA, −Σ_AB], [Σ_BA, I − Σ_BB]]⁻¹ * [[Σ_AR], [Σ_BR]]"
)


lambda_sigma_tilde = PARTITIONED.writes(
    SIGMA_TILDE_OF_THREE + "Λ_RR − Λ_RB (Λ_BB − I)⁻¹ Λ_BR" + _RIGHT_SIDES,
    symbols(3),
    blocks="RAB",
    label="lambda_sigma_tilde",
)


PARTITIONED.writes(
    SIGMA_TILDE_OF_THREE + "(Λ_RR − Λ_RB (Λ_BB − I)⁻¹ Λ_BR)⁻¹" + _RIGHT_SIDES,
    symbols(3),
    points(4, 5, 6),
    blocks="RAB",
    label="lambda_sigma_tilde",
    corrects=lambda_sigma_tilde,
)


PARTITIONED.writes(
    f"{SIGMA_TILDE}"
    "det(Σ̃) = 1/(det(Λ_BB K) det(Λ_AA − Λ_AB K Λ_BA + Λ_AB K Λ_BB⁻¹ Λ_BA)) "
    "= 1/(det(Λ_BB K) det(Λ_{A|B})) = det(Λ_BB − I)/det(Λ)",
    symbols(3),
    points(4, 5),
    blocks="AB",
)
