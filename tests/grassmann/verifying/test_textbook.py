"""Standard results, each in a derivation file that reads like the page."""

from pathlib import Path

import pytest

from grassmann.verifying.checking import check

FOLDER = Path(__file__).parent / "textbook"
# For each file, slips to plant in it, one at a time.
SLIPS = {
    "coherent_states": [
        ("= ξ|ξ⟩", "= −ξ|ξ⟩"),
        ("exp(ζ̄ξ)", "exp(−ζ̄ξ)"),
        ("exp(−ξ̄ξ) |ξ⟩", "exp(ξ̄ξ) |ξ⟩"),
        ("⟨−ξ|", "⟨ξ|"),
    ],
    "hopping": [("− b†b", "+ b†b")],
    "clifford": [("2δᵢⱼ", "δᵢⱼ")],
    "ring": [("+ w θ̄₁", "− w θ̄₁")],
    "gaussians": [("exp(−θ̄Bθ) =", "exp(θ̄Bθ) ="), ("(B⁻¹)ₖₗ", "(B⁻¹)ₗₖ")],
    "pfaffian": [("dξₙ…dξ₁", "dξ₁…dξₙ")],
    "hubbard_stratonovich": [("exp(U n₁n₂)", "exp(2U n₁n₂)")],
    "localisation": [("F(0) − F(∞)", "F(∞) − F(0)")],
    "supermatrices": [("1/Ber M", "Ber M"), ("exp str M", "exp tr M")],
    "conjugations": [("= i c d", "= −i c d"), ("= −χ₁", "= χ₁"), ("χ₁^* χ₂^*", "χ₂^* χ₁^*")],
    "lagrangian": [("= iψ̇ − mψ", "= iψ̇ + mψ"), (":= iψ̄ψ̇", ":= ψ̄ψ̇"), ("≃", "=")],
    "fierz": [("−ε^", "ε^"), ("−(θθ)", "(θθ)"), ("mostly_plus", "mostly_minus")],
    "chiral_coordinates": [("□A/4", "□A/2"), ("− (i/2)", "+ (i/2)")],
    "covariant_derivatives": [("−2i", "2i")],
    "superpotential": [("F − W″", "F + W″")],
    "kinetic_term": [("+ i∂ₘψ̄", "− i∂ₘψ̄")],
    "majorana": [("= χ̄ψ", "= −χ̄ψ"), ("−χ̄γ", "χ̄γ")],
}


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.txt")), ids=lambda path: path.stem)
def test_it_is_proved_and_each_slip_is_refuted(path):
    text = path.read_text(encoding="utf-8")
    assert check(text).exit_status() == 0, check(text)
    for right, wrong in SLIPS[path.stem]:
        assert text.count(right) == 1
        assert check(text.replace(right, wrong)).counts["refuted"], wrong
