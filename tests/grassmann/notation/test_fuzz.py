"""A quick seeded run. For a long one: `python -m tests.proofs.test_fuzz FIRST_SEED LAST_SEED`."""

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
ODDITIES = "∫ da ∂ ∂_ ' _ . # \n \r \0 \ufeff \u0304 \ud800 ₁ ½ 𝜃 é ٣"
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


def well_formed(chance, depth):
    if not depth:
        return chance.choice(ATOMS)
    first, *rest = chance.choice(FORMS).split("@")
    return first + "".join(f"({well_formed(chance, chance.randrange(depth))}){s}" for s in rest)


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
    for each in texts:
        assert attempt(each), each


@pytest.mark.filterwarnings("ignore:.* is not declared")
@pytest.mark.parametrize("first", range(0, 100, 25))
def test_any_text_gives_a_value_or_a_located_error(first):
    for seed in range(first, first + 25):
        run(seed)


if __name__ == "__main__":
    for seed in range(*map(int, sys.argv[1:])):
        run(seed)
