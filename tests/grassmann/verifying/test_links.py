import json
import re
import warnings

import pytest

import grassmann as gr
from grassmann.notation.errors import ParseError
from grassmann.verifying.checking import check

N = "size n 1..3; pairs theta n; pairs eta n; odd xi[n]; matrix A B n; "
PARTS = "size p 2..3; partition p: R M; pairs theta p; matrix L p; S := inv(L); "


def last(text):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return check(text).claims[-1]


# Each is true, and false with the change that stands in its «old|new» marks.
TRUE_AND_FALSE = [
    "function h; odd a b; h(x + a b) = h(x) «+|-» h'(x) a b",
    "function f; subs(diff(f(x,y),x), y, x) = «f^(1,0)(x, x)|diff(f(x,x),x)»",
    "odd a b; {a, b} = «0|[a, b]»",
    "odd a b; [a, b] + {a, b} = «2|» a b",
    "odd a b c; [a b, c] = «0|a b c»",
    "odd a b; e^(a b) = 1 «+|-» a b",
    "odd a b; (i a)(i b) = «-|»a b",
    "odd a b; diff(e^2 a, e) = «2|3» e a",
    "exp(i x) = cos(x) «+|-» i sin(x)",
    "pairs psi 2; pairs chi 2; psi chi^T = [[ψ₁χ₁, «ψ₁χ₂|ψ₂χ₁»], [ψ₂χ₁, ψ₂χ₂]]",
    "pairs psi 2; pairs chi 2; psi^T chi = ψ₁χ₁ «+|-» ψ₂χ₂",
    "pairs theta 2; tr(θ θ†) = «-|»θ† θ",
    "pairs theta 2; matrix B 2; ∫dθ̄ dθ exp(-θ̄ B θ) = «|-»det(B)",
    "pairs theta 3; matrix B 3; integrate(exp(«-|»θ̄ B θ), θ̄, θ) = det B",
    "matrix A B 2; tr([A, B]) = «0|1»",
    "matrix A B 2; [A, B] = A B «-|+» B A",
    "odd a b; component(x + a b, a) = «|-»b",
    "odd psi; (psi^* psi)^* = «psi^* psi|psi psi^*»",
    "|x|^2 = x «x^*|x»",
    "odd a b; 2[1 + a][1 + b] = 2 exp[a b] + «2|1»(a + b)",
    "odd a b; [a, b]_«+|-» = 0",
    "odd a b; δ/δb (a b) = «-|»a",
    "d/dx x^2 = «2|1»x",
    "function x(t); vary(m ẋ²/2, x) = «-|»m ẍ",
    "field psi(t); ∂_t psi psi = «-|»psi psi'(t)",
    "mode a b; <11|b† a† b a|11> = «-1|1»",
    N + "A^T_ij = A_«ji|ij»",
    "odd theta; ∫dθ (c + dθ) = «d|c»",
    "odd theta thetabar; ∫dθ̄ dθ exp(-dt θ̄θ) = «|-»dt",
    "∫_0^1 x^2 dx = 1/«3|2»",
    "size n 1..2; mode c[n]; {c_i, c_j†} = «δ_ij|0»",
    "size n 1..2; mode c[n]; pairs eta n; c_i |η_1…η_n⟩ = «|-»η_i |η⟩",
    "odd a b c; [a, [b, c]] + [[a, b], c] = «0|a b c»",
    "matrix A 2; A [[0, 1], [1, 0]] [x, y] = A [«y, x|x, y»]",
    PARTS + "L̃ := L; L̃_{R|M} = L_{R|M}«|*2»",
    PARTS + "∑_{C⊆p} ∫dθ_C dθ̄_C exp(θ_C† L_CC θ_C) = det(L «+|-» eye(p))",
    "spinor theta; σ^m σ̄^n + σ^n σ̄^m = «2|»η^{mn}",
    "spinor theta; σ^m_{αβ̇} σ̄_m^{γ̇δ} = «-2|-»δ_α^δ δ_β̇^γ̇",
    "spinor theta; ∂/∂θ^α θθ = «2|-2»θ_α",
    "majorana psi; {γ^m, γ^n} = «2|»g^{mn}",
    "supermatrix M N 1 1; Ber(M N) = Ber M «|/»Ber N",
    "matrix A 2; A_new + epsilon_12 + sum_x = sum_x + A_new + «epsilon_12|1»",
    N + "D(f) := ∑_i ∂/∂ξ_i ξ_i f; E2 := D^1; E2 = «n|1» - ξ_i ∂/∂ξ_i",
    "odd a b; ∫da -a b + ∂_b -b a + diff(m a, g) = -b «-|+» a",
    N + "function f; ∫dξ_i dξ_j f(ξ) = «-|»∫dξ_j dξ_i f(ξ)",
    "pairs theta 2; matrix A 2; ∫dθ₁ dθ̄₁ d«θ₂|θ₁» dθ̄₂ exp(θ̄Aθ) = det A",
    PARTS + "L_RM L_MM^-1 «L_MR|L_RM» = L_RR - S_RR^-1",
    PARTS + "det(L_RM L_MM^-1 L_MR) = det(«L_RM L_MM^-1 L_MR|L_MR L_MM^-1 L_RM»)",
    "positive x; √x √x = «x|2 x»",
    N + "ξ_i ξ_j «+|-» ξ_j ξ_i = 0",
    N + "θ̄ᵢ Aᵢⱼ θⱼ = θ̄ «A|Aᵀ» θ",
    N + "thetabar_i A_«ij|ji» theta_j = sum_{k,l=1}^n A_{k,l} thetabar_k theta_l",
    N + "(A B)_ik = A_ij B_«jk|kj»",
    N + "A_ii = «|2»tr A",
    N + "A_ij A^-1 A = A_«ij|ji» eye(n)",
    N + "A_ij^-1 A_jk = «δ_ik|1»",
    N + "∂/∂ξ_i ξ_j = «δ_ij|1»",
    N + "{ξ_i, ∂/∂ξ_j} = «|2»δ_ij",
    N + "∂/∂ξ_i ξ_j = δ_ij «-|+» ξ_j ∂/∂ξ_i",
    N + "∫dξ_i ξ_i = «|-»1",
    N + "∫dξ₁ dξ₂ … dξₙ «ξₙ … ξ₂ ξ₁|ξ₁ ξ₂ … ξₙ» = 1",
    N + "∫dθ̄₁ dθ₁ … dθ̄ₙ dθₙ exp(«-|»θ̄ A θ) = det A",
    N + "∫∏_i dθ̄_i dθ_i exp(-θ̄_i B_ij θ_j + η̄_i θ_i + θ̄_i η_i) = det B exp(«|-»η̄ B⁻¹ η)",
    N + "∫∏dθ̄ᵢdθᵢ θₖθ̄ₗ exp(-θ̄Bθ) = det(B) (B⁻¹)«ₖₗ|ₗₖ»",
    N + "∫𝒟θ̄ 𝒟θ exp(«-|»θ̄Bθ) = det B",
    N + "exp(θ̄ θ) = ∏_i (1 «+|-» θ̄_i θ_i)",
    N + "∑_{i<j} ξ_i ξ_j = «|-»∑_{j=2}^n ∑_{i=1}^{j-1} ξ_i ξ_j",
    N + "∑_k (-1)^k ξ_k = «-|»∑_k (-1)^(k+1) ξ_k",
    N + "∑_{i=1}^n i = n*(n «+|-» 1)/2",
    N + "ε_{i_1 … i_n} A_{1,i_1} … A_{n,i_n} = «|-»det A",
    N + "ζ_i := ∑_j A_ij ξ_j; ζ₁ … ζₙ = «|-»det(A) ξ₁ … ξₙ",
    N + "ζ := A ξ; ∂/∂ζ_i = (A^-1)_«ji|ij» ∂/∂ξ_j",
    N + "function f; ∫dξ_i ∂/∂ξ_i f(ξ) = «0|f(ξ)»",
    N + "function f; ∫dξ_i δ(ξ_i - η₁) f(ξ_i) = f(«|-»η₁)",
    N + "n_i := θ̄_i θ_i; n₁ n_j = «n_j n₁|n_j»",
    N + "ξ₃ ξ₁ = «-|»ξ₁ ξ₃",
    "odd xi1:4; ε_ijk ξ_i ξ_j ξ_k = «6|3» ξ₁ξ₂ξ₃",
    "index i j k l m: 3; ε_ijk ε_ilm = δ_jl δ_km «-|+» δ_jm δ_kl",
    "size n 2 4; odd xi[n]; antisymmetric M n; ∫dξₙ…dξ₁ exp(ξMξ/2) = «|-»Pf M",
    PARTS + "S_RR = (L_RR «-|+» L_RM L_MM^-1 L_MR)^-1",
    PARTS + "det L = det(L_MM) det(L_{R|M}«|*2»)",
    PARTS + "L = [[L_RR, L_RM], [«|-»L_MR, L_MM]]",
    PARTS + "∫dθ_M dθ̄_M exp(θ†Lθ) = det(L_MM) exp(θ_R† S_RR^«-1|1» θ_R)",
    PARTS + "∑_{i∈R} L_ii = tr(L_«RR|MM»)",
    PARTS + "∑_{C⊆p} det((L «-|+» eye(p))_{C,C}) = det L",
    "odd theta; real t; D(f) := ∂_θ f - iθ ∂_t f; D^2 = «-|»i ∂_t",
    "odd theta; real t; D := ∂/∂θ - iθ ∂_t; Q := ∂/∂θ «+|-» iθ ∂_t; {D, Q} = 0",
    "odd theta; function f(theta, t); D := ∂/∂θ - iθ ∂_t; D(D(f)) = «-|»i ∂_t f",
    "odd a b; H(u, v) := u v; H(a + b, b) = «a b|b a»",
    "odd a b; S := a b; T := S; S := 2 S; S = «2|1» T",
    "odd theta; ∫dθ = «0|1»",
    "odd theta; ∫dθ (a + b θ) = a ∫dθ «+|-» b ∫dθ θ",
    "odd theta; D := ∂/∂θ; (∫dθ) «-|+» D = 0",
    "matrix A 2; convention I unit; I A = «|2»A",
    "matrix A 2; det(I A) = «-|2»det A",
    "matrix A 2; A A^-1 = «|-»I",
    "matrix A 2; det(1 + A) = 1 «+|-» tr A + det A",
    "matrix A 2; M := x I - A; det M = x^2 «-|+» x tr A + det A",
    "matrix A 2; det([[I, A], [A, I]]) = det(I «-|+» A^2)",
    "pairs theta 1; matrix A 1; exp(I θ̄ A θ) = 1 + «I|»  θ̄ A θ",
    "s := [[0, -I], [I, 0]]; s^2 = «|-»1",
    "odd c d; real c d; (i·c d)* = «|-»i·c d",
    "odd chi; convention conjugation second; χ** = «-|»χ",
    "mode a b; [a^dagger b, b^dagger a] = a† a «-|+» b† b",
    "mode c; Tr((-1)^(c†c) exp(x c†c)) = 1 «-|+» e^x",
    "odd theta; f(θ) := a + b θ; ∂f/∂θ = «b|a»",
    "size n 1..2; odd xi[2n]; antisymmetric M 2n; ∫dξ_{2n}…dξ₁ exp(ξMξ/2) = «|-»Pf M",
    "size n 1..2; matrix M n 2n; tr(M M^T) = «|2»∑_{i=1}^n ∑_{j=1}^{2n} M_ij M_ij",
    N + "|A| = «|-»det A",
    N + "tr[A, B] = «0|tr(A B)»",
    N + "exp(θ̄Aθ) = ∑_{k=«0|1»}^∞ (θ̄Aθ)^k/k!",
    N + "subs(exp(η̄θ + θ̄θ), [η, η̄], 0) = exp(«|-»θ̄θ)",
    N + "index i j k: n; δ_ij δ_jk = «δ_ik|1»",
    N + "exp(tr log A) = «|-»det A",
    N + "∫∏_{i=n}^1 dξ_i ξ₁…ξₙ = «|-»1",
    N + "∫∏_i dξ_i ξ₁…ξₙ = «|-»1",
    N + "A_ij^2 = A_ik A_«kj|jk»",
    N + "tr log A = «|-»log det A",
    "log([[1, x], [0, 1]]) = [[0, «|-»x], [0, 0]]",
    N + "∂/∂ξ_k (ξ₁…ξₙ) = (-1)^(k«-1|») ∏_{j≠k} ξ_j",
    N + "∑_{j≠k} A_kj = ∑_j A_kj «-|+» A_kk",
    "function W; V(x) := x^3 W(x); V'(1) = «3|2» W(1) + W'(1)",
]


def variants(text):
    return (re.sub(r"«(.*?)\|(.*?)»", rf"\{k}", text) for k in (1, 2))


@pytest.mark.parametrize("text", TRUE_AND_FALSE, ids=lambda text: text[-50:])
def test_a_true_claim_is_proved_and_a_slip_in_it_is_refuted(text):
    assert [last(each).status for each in variants(text)] == ["proved", "refuted"]


@pytest.mark.parametrize(
    ("text", "question"),
    [
        ("even u[3] v[3]; u × v = v × u", "cross product"),
        ("even u[3] v[3]; u · (2u + v) × [1, 0, 0] = 0", "cross product"),
        ("odd a b; (a b)* = b*a*", "conjugate"),
        ("mode c; Tr (-1)^(c†c) = 0", "trace"),
        ("∑_{k=0}^∞ x^k = 1", "infinite"),
    ],
)
def test_what_has_two_readings_or_no_end_gets_no_verdict(text, question):
    with pytest.raises(gr.ParseError, match=question):
        check(text)


def test_the_reading_of_i_beside_a_matrix_is_named_and_kept_to():
    text = "matrix A 2; I A = A; A A^-1 = I; A I = A; (I A)^2 = -A^2"
    claims = check(text).claims
    assert [claim.status for claim in claims] == ["undecided", "proved", "proved", "undecided"]
    assert all("I is the unit matrix" in claim.reason for claim in claims)


def test_a_reading_that_has_no_sense_makes_no_clash():
    text = "∫dθ̄ dθ exp(-θ̄_i θ_i) = 1; θ̄_k (θ_k - θ_{k-1}) = θ̄_k θ_k - θ̄_k θ_{k-1}"
    assert last(N + text).status == "proved"


def test_a_proof_says_at_which_sizes():
    assert last(N + "∑_k (-1)^k ξ_k = -∑_k (-1)^(k+1) ξ_k").reason == "for n = 1, 2, 3"
    assert last(N + "ξ₂ξ₁ = -ξ₁ξ₂").reason == "for n = 2, 3"
    assert last(PARTS + "tr(L_RR) + tr(L_MM) = tr L").reason == (
        "for p = 2, 3 and each split of p into R, M"
    )


@pytest.mark.parametrize(
    "claim",
    [
        "∫∏_i dθ̄_i dθ_i e^(-θ̄_i B_ij θ_j + η̄_i θ_i + θ̄_i η_i) = det B exp(η̄ B⁻¹ η)",
        "∫dθ̄₁ dθ₁ … dθ̄ₙ dθₙ exp(-∑_{i,j=1}^n A_ij θ̄_i θ_j) = det A",
        "∫dθ dθ̄ exp(-θ† A θ) = (-1)^n det A",
        "Z := ∫dθ̄ dθ exp(-θ̄Bθ); (∫𝒟θ̄ 𝒟θ θₖθ̄ₗ exp(-θ̄Bθ))/Z = (B⁻¹)ₖₗ",
        "antisymmetric M n; ∫dξₙ…dξ₁ exp(ξMξ/2) = Pf M",
        "(A B)^T = B^T A^T",
        "A_ij B_kj = (B A^T)_ki",
        "θ̄_i A_ji θ_j = θ̄ Aᵀ θ",
    ],
)
def test_the_block_rules_prove_it_for_every_size(claim):
    assert last(N + claim).reason == "for every n"


@pytest.mark.parametrize(
    "text",
    [
        "size n 1; matrix A B n; A B = B A",
        "size n 1; pairs theta n; pairs eta n; θ̄ θ η̄ η = -θ̄ η η̄ θ",
        "size n 1; pairs theta n; matrix A n; θ̄_i A_ij θ_j = θ̄_i A_ji θ_j",
        "size n 1 4; odd xi[n]; antisymmetric M n; ∫dξ₁…dξₙ exp(ξMξ/2) = Pf M",
        "size n 1; pairs theta n; matrix A n; ∫dθ̄₁…dθ̄ₙ dθ₁…dθₙ exp(-θ̄Aθ) = det A",
        "size n 1; pairs theta n; matrix A n; convention pairs grouped; ∫dⁿθ̄ dⁿθ exp(-θ̄Aθ) = det A",
        "size n 2; pairs theta n; ∑_{i=1}^2 θ̄_i θ_i = θ̄ θ",
        "size n 1..3; matrix A n; (n - 1)(n - 2)(n - 3) det A = 0",
        "size n 1; matrix A n; pairs theta n; (θ θ̄^T) A = (θ θ̄) A",
    ],
)
def test_what_holds_at_the_declared_sizes_only_is_not_said_of_every_size(text):
    claim = last(text)
    assert (claim.status, claim.reason[:8]) == ("proved", "for n = ")


def test_a_size_that_is_too_large_leaves_a_claim_undecided():
    claim = last("size n 2 6; matrix A n; A A^-1 = eye(n)")
    assert (claim.status, claim.reason[:25]) == ("undecided", "it holds for n = 2, but t")


def test_work_past_the_bound_is_undecided_or_refused():
    with gr.limits(effort=0.02):
        assert last("diff(tan(tan(tan(x))), (x, 20)) = 0").status == "undecided"
        for text in ("diff(tan(tan(tan(x))),(x,20))", "matrix A 5; tr(inv(A)^3)"):
            with pytest.raises(gr.TooLargeError, match="too much work"):
                gr.parse(text)


def test_a_refutation_says_at_which_size_and_indices():
    assert last(N + "A_ij = A_ji").reason.startswith("at n = 2, i = 1, j = 2, ")


ORDER = "size n 1..3; odd xi[n]; "


def test_a_claim_that_needs_a_convention_names_it():
    assert "convention order ascending" in last(ORDER + "∫dⁿξ ξₙ…ξ₁ = 1").reason
    assert "convention order descending" in last(ORDER + "∫dⁿξ ξ₁…ξₙ = 1").reason
    assert last(ORDER + "convention order ascending; ∫dⁿξ ξ₁…ξₙ = 1").status == "refuted"
    assert last(ORDER + "∫dⁿξ ξ₁…ξₙ = -1").status == "refuted"
    assert "convention trailing right" in last("odd a b; ∫ a b db = a").reason
    assert "trailing nested" in last("odd a b c; ∫ a b c da db = c").reason
    assert "letters distinct" in last(N + "∫dξ_i (ξ_i + ξ_j) = 1").reason
    assert "convention repeated free" in last(N + "exp(θ̄ᵢθᵢ) = 1 + θ̄ᵢθᵢ").reason


def test_two_claims_that_need_opposite_conventions_are_reported():
    claim = last(ORDER + "∫dⁿξ ξₙ…ξ₁ = 1\n\n∫dⁿξ ξ₁…ξₙ = 1")
    assert claim.status == "undecided"
    assert "line 1" in claim.reason


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        ("∫dθ dθ̄ exp(-θ̄Bθ) = det B", "exchanged in each pair"),
        ("∫dθ̄₁…dθ̄ₙ dθ₁…dθₙ exp(-θ̄Bθ) = det B", "pair by pair"),
        ("∫dξ₁…dξₙ ξ₁…ξₙ = 1", "reverse order"),
    ],
)
def test_a_sign_that_the_order_of_the_measure_explains_is_named(claim, words):
    assert words in last(N + claim).slip


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("odd psi psibar; psibar ∂_t psi = 0", "declare `field psi(t)`"),
        ("odd psi; diff(psi, t) = 0", "declare `field psi(t)`"),
        ("∂_t phi = 0", "declare `function phi(t)`"),
        ("odd psi; psi* psi = 0", "a conjugate"),
        ("odd a; m(1 + x) a = m(x + 1) a", "is m a function?"),
        ("odd a b; [a, b] = -[b, a]", "a vector or a commutator"),
        (N + "∑_i ξ_i + θ_i = 0", "Add brackets"),
        (N + "det A B = det A det B", "Add brackets"),
        ("√2x = x √2", "Add brackets"),
        ("e^iπ = -1", "exponent"),
        ("odd a b; e^-a b = 1 - a b", "exponent"),
        ("x^1/2 = √x", "exponent"),
        ("gamma(1 + x) = gamma + gamma x", "as a symbol and as a function"),
        ("Re(x) = x", "did you mean re?"),
        ("pairs theta 2; θ² = 0", "expected a matrix"),
        (N + "Σ_i θ̄_i θ_i = θ̄ θ", "write ∑ for a sum"),
        (N + "aᵢ θᵢ = θᵢ aᵢ", "`even a[n]`"),
        ("odd theta; ∫dθ (dθ + c) = d", "write d*…"),
        ("odd theta; even d; ∫ θ dθ = 1", "write d*…"),
        ("δ_ij = δ_ji", "what does the index i run over"),
        ("odd xi[2]; pairs theta 3; ξ_i θ_i = 0", "different lengths"),
        ("odd xi[2]; ξ_3 = 0", "outside 1 to 2"),
        ("odd xi[n]", "size n 1..3"),
        ("matrix A B 2; A/B = A B^-1", "do not commute"),
        ("odd xi[2]; ∑_{k=1}^N ξ_k = 0", "size N 1..3"),
        ("convention order sideways", "ascending, descending"),
    ],
)
def test_a_doubtful_reading_is_a_stop(text, words):
    with pytest.raises(gr.ParseError, match=re.escape(words)):
        check(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("pairs chi 2; chi^T sigma2 chi = 0", "sigma2 stands between vectors, but is a number"),
        ("odd a b; coeff(x + a b, a) = 0", "component("),
        ("odd eta theta; eta* theta = -theta eta", "taken for a product"),
        ("xy + x y = x y + xy", "for a product, write x y"),
        ("x_1 = x1", "two different symbols"),
        ("z zbar = |z|^2", "a conjugate is z^*"),
        ("mode a; adag a = a† a", "looks like the creator a†"),
        ("odd psi1; psi(t) = psi(t)", "looks like the generator psi1"),
    ],
)
def test_a_reading_that_may_surprise_is_noted(text, words):
    with pytest.warns(UserWarning, match=re.escape(words)):
        check(text)


@pytest.mark.parametrize(
    ("text", "factors"),
    [
        ("odd c d; (i·cd)* = i·cd", "c d"),
        ("odd c d; S := cd; S^2 = 0", "c d"),
        ("odd c d; abcd = a b c d", "a b c d"),
        ("odd psi chi; psichi = -chi psi", "psi chi"),
        ("xy = x y", "x y"),
        ("xy = yx", "x y"),
    ],
)
def test_no_refutation_rests_on_taking_a_product_for_a_symbol(text, factors):
    with pytest.raises(ParseError, match=f"write {factors}, or declare `even "):
        check(text)


def test_a_run_of_letters_may_be_declared_and_spoils_no_other_claim():
    assert check("odd c d; even cd; cd = -cd").claims[0].status == "refuted"
    with pytest.warns(UserWarning, match="cd"):
        claims = check("odd c d; cd = cd; c d = d c").claims
    assert [claim.status for claim in claims] == ["proved", "refuted"]


def test_undeclared_functions_are_listed_or_refused():
    text = "psi(t) chi(t) = chi(t) psi(t)"
    assert check(text).notes == ["taken as commuting symbols: t, psi(…), chi(…)"]
    with pytest.raises(gr.ParseError, match="psi is not declared"):
        check(text, even="t", strict=True)


def test_the_report_has_an_entry_for_each_sign_at_its_line():
    report = check("odd a b\nS := a b\nS =\n  -b a\n  = b a")
    claims = json.loads(report.to_json())["claims"]
    assert [(claim["line"], claim["status"]) for claim in claims] == [
        *((2, "defined"), (3, "proved"), (5, "refuted"))
    ]
    assert "overall sign" in claims[-1]["reason"]
    assert (bool(report), report.exit_status()) == (False, 1)


def test_a_report_in_a_notebook_is_escaped():
    shown = check("size n 1; <f> := f; odd xi[n]; ξ₁ = ξ₁")._repr_html_()
    assert "<td>line 1" in shown
    assert "&lt;b&gt;" in type(check("1 = 1"))([], ["<b>"])._repr_html_()
