"""A quick seeded run. A long one: `python -m tests.grassmann.notation.test_fuzz FIRST LAST`."""

import contextlib
import random
import sys

import pytest
import sympy as sp

import grassmann as gr
from grassmann import ParseError

a, b, theta1 = gr.generators("a b theta1")
x = sp.Symbol("x")
ODD = [a, b, theta1]
LEAVES = {"a": a, "b": b, "θ₁": theta1, "x": x, "2": 2, "3": 3, "I": sp.I}
SIGNS = "a b θ₁ θ̄₁ x y A T 0 1 2 99 0.5 1e9 I pi E + - − * · / ^ ** ² ⁻¹ ᵀ ! ( ) [ ] { } , ; : := ="
ODDITIES = (
    "∑_i ∏ … √ † ^* | ⟨ ⟩ ᵢ ᵐ _{ $ \\ ∫ da ∂ ∂_ ' _ . # \n \r \0 \ufeff \u0304 \ud800 ₁ ½ 𝜃 é ٣"
)
CALLS = "odd even pairs matrix function real exp( sqrt( f( det( diff( subs( integrate("
WORDS = f"{SIGNS} {ODDITIES} {CALLS}".split(" ")
FORMS = """
    @+@ @-@ @*@ @/@ @^@ -@ @! @ᵀ @[@] [@,@] [[@,@],[@,@]] exp(@) log(@) sqrt(@) tan(@) asin(@)
    gamma(@) zeta(@) f(@) abs(@) re(@) arg(@) floor(@) Max(@,@) atan2(@,@) besselj(@,@) det(@)
    polygamma(@,@) binomial(@,@) Heaviside(@) DiracDelta(@) inv(@) Pf(@) tr(@) eye(@) delta(@)
    diff(@,@) diff(@,x) rdiff(@,@) subs(@,@,@) subs(@,x,@) integrate(@,@) measure(@,@) coeff(@,@)
    conjugate(@) expectation(@,@,a,b) commutator(@,@) body(@) soul(@)
""".split()  # noqa: SIM905
ATOMS = ["a", "b", "a*b", "x", "x", "y", "0", "1", "2", "-1", "1/2", "0.5", "99", "I", "pi", "A"]

DECLARED = """size n 1..2; partition n: R M; pairs theta n; odd a b xi[n]; matrix A n; real x
    field phi(t); mode u v; function f; complex z; N_i := thetabar_i theta_i; D(g) := ∂_a g
"""
SPINORS = "coordinates x; spinor theta psi(x); majorana chi; odd a b; function A(x); mode u"
RICH_FORMS = """
    @+@ @-@ @*@ @/@ @^@ @² @† @^* @ᵀ @_i @_ij @_R @_{R|M} @_{@} @^α @_α @^m
    {@,@} [@,@] [[@,@],[@,@]]
    ∑_i@ ∏_i@ ∏@ ∑_{i<j}@ ∑_{k=1}^{@}@ ∑_{i∈R}@ ∑_{C⊆n}@ @…@ @+…+@ ∫dθ@ ∫dθ̄dθ@ ∫d²θ@ ∫dⁿξ@ ∫@da
    ∫∏dθ̄ᵢdθᵢ@ ∫_0^1dx@ ∫d²z@ ∫dξ_i@ ∂_a@ ∂/∂θ_i@ ∂_t@ ∂_m@ ∂/∂θ@ □@ |@⟩ ⟨@| ⟨@⟩ |@| √@ exp(@) e^@
    det(@) Pf(@) Tr(@) Ber(@) str(@) diag(@) f(@) f(@,@) f'(@) D(@) A(@) phi(@) vary(@,@) dot(@)
    component(@,@) coeff(@,@) diff(@,@) subs(@,@,@) integrate(@,(@,@,@)) inv(@) delta(@) sgn(@)
""".split()  # noqa: SIM905
RICH_ATOMS = """
    0 1 2 a b x t i e n z ∞ θ θ̄ ξ A u u† v D phi θ_i θ̄_j ξ₁ ξₙ A_ij A_RM θ_R N_i N δ_ij ε_ij ∂_a
    ∂/∂θ_i ∂_t |0⟩ ⟨0| ψ ψ̄ χ χ̄ σ^m σ̄^m γ^m η^{mn} θ^α x^m
""".split()  # noqa: SIM905


def valid(chance, depth):
    """A text, and its value by Python's own operators."""
    if not depth:
        text = chance.choice(list(LEAVES))
        return text, gr.Element(LEAVES[text])
    (s, f), (t, g) = valid(chance, depth - 1), valid(chance, chance.randrange(depth))
    return chance.choice(
        [
            (f"{s} + {t}", f + g),
            (f"{s} − ({t})", f - g),
            (f"({s}){chance.choice(['*', ' ', '·', ''])}({t})", f * g),
            (f"-({s}){chance.choice(['^2', '**2', '²'])}", -(f**2)),
            (f"({s})/(7 + soul({t}))", f / (7 + g.soul)),
            (f"exp(soul({s}))", gr.exp(f.soul)),
            (f"∫da ({s})", gr.integrate(f, a)),
        ]
    )


def well_formed(chance, depth, forms=FORMS, atoms=ATOMS):
    if not depth:
        return chance.choice(atoms)
    first, *rest = chance.choice(forms).split("@")
    parts = (well_formed(chance, chance.randrange(depth), forms, atoms) for _ in rest)
    return first + "".join(f"({part}){after}" for part, after in zip(parts, rest, strict=True))


def run_claims(seed):
    """Whatever can be evaluated is not refuted against itself. All else is an error at a place."""
    chance = random.Random(seed)
    declared = chance.choice([DECLARED, DECLARED, SPINORS])
    side = well_formed(chance, 2, RICH_FORMS, RICH_ATOMS)
    cut = chance.randrange(len(side))
    broken = side[:cut] + chance.choice([*WORDS, *"∑∏…|⟨⟩†_^√≃ᵢᵐ"]) + side[cut + 1 :]
    with contextlib.suppress(ParseError):
        assert gr.check(f"{declared}\n{side} = {side}").exit_status() != 1, side
    with contextlib.suppress(ParseError):
        assert str(gr.check(f"{declared}\n0 = {broken}")), broken


def attempt(text):
    """Any text gives an element that prints, or an error at a place."""
    try:
        return str(gr.parse(text, odd=ODD))
    except ParseError as error:
        return f"{error.line}:{error.column}"


def run(seed):
    chance = random.Random(seed)
    text, value = valid(chance, 4)
    assert gr.parse(text, odd=ODD) == value, text
    texts = ["matrix A 2; " + well_formed(chance, 3) for _ in range(3)]
    for _ in range(4):
        cut = chance.randrange(len(text))
        texts.append(text[:cut] + chance.choice(WORDS) + text[cut + chance.randrange(3) :])
        texts.append(chance.choice(["", " "]).join(chance.choices(WORDS, k=chance.randint(1, 8))))
    with gr.limits(effort=0.05):  # A refusal is as good as a value, and comes sooner.
        for each in texts:
            assert attempt(each), each


@pytest.mark.filterwarnings("ignore:.* is not declared")
@pytest.mark.parametrize("first", range(0, 100, 25))
def test_any_text_gives_a_value_or_a_located_error(first):
    for seed in range(first, first + 25):
        run(seed)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("first", range(0, 100, 50))
def test_any_claim_gets_a_verdict_or_a_located_error(first):
    for seed in range(first, first + 50):
        run_claims(seed)


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:])):
        run(seed)
        run_claims(seed)
