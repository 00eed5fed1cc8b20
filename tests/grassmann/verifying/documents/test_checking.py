import random
import re

import pytest

from grassmann.errors import InputError
from grassmann.notation.scope import Scope
from grassmann.verifying.documents.checking import check_document

NAMES = "% grassmann: odd theta thetabar eta xi; even a b m; size n 1..2; matrix A n; matrix B n\n"


def check(text, **options):
    return check_document(text, Scope(exact=True, document=True), **options)


def verdicts(text, **options):
    return " ".join(claim.status for claim in check(text, **options).claims)


GAUSSIAN = r"""% grassmann: size n 1..3; pairs theta n; pairs eta n; matrix B n
\begin{align}
  Z &= \int \prod_i d\bar\theta_i \, d\theta_i \,
       e^{-\bar\theta_i B_{ij} \theta_j + \bar\eta_i \theta_i + \bar\theta_i \eta_i} \\
    &= \det B \, \exp\left( SIGN \bar\eta B^{-1} \eta \right).
\end{align}
"""


@pytest.mark.parametrize(("sign", "status"), [("", "proved"), ("-", "refuted")])
def test_the_gaussian_integral_with_sources(sign, status):
    claims = check(GAUSSIAN.replace("SIGN", sign)).claims
    assert [(claim.place.line, claim.status) for claim in claims] == [(3, "defined"), (5, status)]


def test_each_link_is_judged_alone():
    text = r"\[ \theta\eta = \eta\theta = -\theta\eta = \theta\eta \]"
    assert verdicts(NAMES + text) == "refuted proved refuted"


@pytest.mark.parametrize(
    "text",
    [
        r"\[ \theta\eta = 0 \]",
        r"With $\theta^* = \bar\theta$, \[ \theta\bar\theta = \bar\theta\theta \]",
        r"\[ \int d\theta\, \theta = 0 \]",
        r"\[ \int d\theta = 1 \]",
        r"\[ \frac{\partial}{\partial\eta} e^{\xi\eta + \theta\eta} \Big|_{\xi=0} = \theta \]",
        r"\[ \int d\bar\theta d\theta\, e^{\bar\theta m \theta} = m \]",
        r"\[ \{\theta, \eta\} \equiv \theta\eta - \eta\theta \]",
        r"\[ \frac{\partial}{\partial\theta} (\eta\theta) = \eta \]",
        r"\[ (AB)^T = A^T B^T \]",
        r"For $n = 2$, \[ \det A = A_{11} A_{22} + A_{12} A_{21} \]",
        r"In the limit we stop. Then \[ e^{\theta\eta} = 1 - \theta\eta \]",
        "% grassmann: antisymmetric A n\n" + r"If $A$ is antisymmetric, \[ (A^2)^T = -A^2 \]",
        r"\[ m\theta = 0 \] \[ \int d\theta\, m\theta = 2m \]",
        r"\[ \ln(ab) = \ln a - \ln b \]",
        r"\[ \sqrt{a^2 + \theta\eta} = a + \theta\eta / a \]",
        r"\[ (a + b)^2 = a^2 + b^2 \]",
        r"\[ \theta\eta = \eta\theta \qquad \text{by definition} \]",
        r"\[ \theta\eta \] and so \[ = \eta\theta \]",
        r"\[ \theta^2 = 0 \] \[ \Rightarrow e^{\theta\eta} = 1 - \theta\eta \]",
        r"\[ Z = \int d\bar\theta d\theta\, e^{-m\bar\theta\theta} \] \[ Z = m^2 \]",
        r"\[ S = m\theta\eta \] \[ e^S = 1 - S \]",
        r"\[ S = m\theta\eta \] \[ S = m\eta\theta \]",
        r"\[ f(\eta) = a + b\eta \] \[ \int d\eta f(\eta) = a \]",
        r"\[ p(x=1) = \theta\eta \] \[ 2 p(x = 1) = \theta\eta \]",
        r"\[ e^{H(1)} / Z_1 \equiv e^{\theta\eta} \] \[ e^{H(1)} / Z_1 = e^{\eta\theta} \]",
        r"\begin{align} \theta\eta\xi &= \xi \\ & \quad \eta\theta \end{align}",
    ],
)
def test_a_slip_is_refuted(text):
    assert verdicts(NAMES + text).split()[-1] == "refuted"


@pytest.mark.parametrize(
    "text",
    [
        r"\[ \det A = 1 \]",
        r"\[ A^T = -A \]",
        r"\[ A A^T = I \]",
        r"\[ A = B^{-1} \]",
        r"\[ \bar\theta\theta = a\eta\xi \]",
        "% grassmann: field psi(t)\n" + r"\[ i\dot\psi = m\psi \]",
        r"\[ A^{-1}_{12} = A^{-1}_{21} \]",
        r"\[ \epsilon_{ij} = \begin{pmatrix} 0 & -1 \\ 1 & 0 \end{pmatrix} \] \[ i \cdot i = i \]",
        r"\[ \theta^*(a) = e^{a} \theta^* \]",
        r"\[ a^2 = b^2 + m^2 \]",
        r"\[ \theta = a\eta + \xi \]",
        r"\[ \theta^* = \theta \]",
        r"\[ (m - 1)\theta = 0 \]",
        r"\[ S = \xi\theta + \xi\eta \] \[ \frac{\partial S}{\partial\xi} = 0 \]",
        r"Suppose that \[ AB = BA \]",
        r"\[ AB = BA \Rightarrow (AB)^2 = A^2 B^2 \]",
        r"\[ AB = BA \quad \text{for } n = 1 \]",
        r"\[ \theta\eta \overset{!}{=} 0 \]",
        r"\[ e^a \approx 1 + a \] \[ \theta \to \theta + \eta \]",
        r"\[ \int d\theta\, \theta \equiv 2 \]",
        r"\[ e^{a\theta\eta} = 1 + b\theta\eta \] where $b = a$.",
        r"\[ A = B^{-1} \] \[ \det A \det B \, \theta = \theta \]",
        r"\[ S = \theta\eta \] \[ S = m\theta\xi \]",
        r"\[ S = \theta\eta \] \[ S = \oint \] \[ e^S = 1 \]",
        r"\[ S = \theta\eta \] \section{Other} \[ e^S = 1 \]",
        r"\[ Z_F = \theta\eta \] \[ Z_B = \xi\eta \]",
        r"\[ I = \int d\theta\, \theta\eta \]",
        r"\[ k = 2 \] \[ k + 1 = 4 \]",
        r"\[ \theta(a) \theta(b) = \eta(a) \eta(b) \]",
        r"\[ \int d\theta\, a + b\theta = b \]",
        r"\[ \frac{1}{3} = 0.33 \]",
        r"\[ e^{\theta\eta} = 1 + \cdots \]",
        r"\[ \theta\eta = \pm \eta\theta \]",
        r"For $n = 1$ we have \[ \det A = A_{11} \]",
        r"If $A$ is diagonal, then \[ \det A = \prod_i A_{ii} \]",
        r"Since $B$ is unitary, \[ \det(B^\dagger A B) = \det A \]",
        r"To first order in $A$, \[ \det(1 + A) = 1 + \operatorname{tr} A \]",
        r"Up to an overall sign, \[ \int d\theta\, d\eta\, \theta\eta = 1 \]",
        r"\[ \sqrt{\det(A^2)} = \det A \]",
        r"\[ \operatorname{tr} \ln(AB) = \ln\det A + \ln\det B \]",
        r"\[ \{\theta, \bar\theta\} = 1 \]",
        r"\[ \int d\theta\, \theta = \frac{1}{\sqrt{2\pi}} \]",
        r"\[ \theta\eta = \begin{pmatrix} 0 & 0 \\ 1 & 0 \end{pmatrix} \]",
        r"\[ \delta(\theta - \eta) = \eta - \theta \]",
        r"\[ [\theta] = -[d\theta] \]",
        "% grassmann: even Z\n" + r"\[ Z[\bar\theta, \theta] = e^{\bar\theta\theta} \]",
        "% grassmann: odd z[n]; even k\n" + r"\[ \partial_{z_k} z_k = (-1)^{2k} (-1)^k (-1)^k \]",
        "% grassmann: size p 2 3; odd z[p]\n" + r"\[ \int d^2z\, z_1 z_2 = 1 \]",
        r"\[ (i\eta\xi)^* = i\eta\xi \]",
        "% grassmann: skip\n" + r"\[ \theta\eta = 0 \]",
    ],
)
def test_what_is_no_identity_is_not_refuted(text):
    claims = check(NAMES + text).claims
    assert claims
    assert {claim.status for claim in claims} <= {"skipped", "defined"}
    assert all(claim.reason for claim in claims)


def test_the_rule_of_conjugation_may_be_of_either_kind_but_not_of_both():
    text = r"\[ (\theta\eta)^* = \theta^*\eta^* \] \[ (\theta\eta)^* = \eta^*\theta^* \]"
    assert verdicts(NAMES + text) == "proved undecided"


@pytest.mark.parametrize(
    "text",
    [
        r"A^T_{ij} = A_{ji}",
        r"\int \prod_i d\bar\psi_i \prod_j d\psi_j e^{-\bar\psi A \psi} = \det A",
        r"\int \prod_i d\bar\psi_i \prod_j d\psi_j e^{-\bar\psi\psi} = (-1)^{n(n-1)/2}",
        r"A^\dagger_{ij} = A^*_{ji}",
        r"\int \prod_i \frac{d\bar\psi_i d\psi_i}{2} e^{-\bar\psi A \psi} = 2^{-n} \det A",
    ],
)
def test_loose_scripts_and_measures_are_read_as_meant(text):
    assert verdicts(NAMES + f"% grassmann: pairs psi n\n$$ {text} $$") == "proved"


def test_with_no_declaration_nothing_is_refuted():
    text = r"\[ ab = -ba \] \[ f(x) = x^2 \] \[ f(0) = 1 \] \[ \epsilon_{12} = -1 \] \[ e = 3 \]"
    assert "refuted" not in verdicts(text)


def test_the_range_of_an_index_is_no_proviso():
    text = (
        "% grassmann: size n 2; odd xi[n]\n" + r"\[ e^{\xi_i} = 1 - \xi_i, \quad i = 1, \dots, n \]"
    )
    assert verdicts(text) == "refuted skipped"


def test_coherent_states_and_a_hat_on_a_mode():
    text = "% grassmann: mode a; odd xi xibar\n" + (
        r"\[ \hat a \ket\xi = \xi |\xi\rangle, \quad \braket{\xi}{\xi} = e^{-\bar\xi\xi} \]"
        r"\[ |0\rangle\langle 0| + |1\rangle\langle 1| = \mathbb{1} = \bra0 aa^\dagger + a\ket0 \]"
    )
    assert verdicts(text) == "proved refuted proved proved"


def test_an_example_of_numbers_ends_with_its_section():
    text = r"\[ M = \begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix} \] \[ \det M = -2 \]"
    assert verdicts(text + r"\section{Next} \[ \det M = -2 \]") == "defined proved skipped"


def test_blocks_that_cannot_fit_are_refuted_unless_the_notation_is_loose():
    text = "% grassmann: size p 3; matrix L p; partition p: R C\n" + (
        r"\[ L_{R|C} = L_{RR} - L_{RC} L_{CC}^{-1} L_{RC} \] \[ L_{R|C} = L / L_{CC} \]"
    )
    assert verdicts(text) == "refuted skipped"


BLOCKS = "% grassmann: size p 3; matrix L p; S := inv(L); partition p: R C\n"


@pytest.mark.parametrize(
    ("text", "slip"),
    [
        (r"S_{RR} = L_{C|C}^{-1}", "identically zero"),
        (r"\frac{1}{\det L_{C|C}} = \det S_{RR}", "identically zero"),
        (r"a = a^2 / (a - a)", "identically zero"),
        (r"S_{RR} = L_{RC}^{-1}", "must be square"),
        (r"\det L_{RR} = \det L_{RC}", "must be square"),
    ],
)
def test_a_side_with_no_value_is_refuted(text, slip):
    report = check(NAMES + BLOCKS + f"$$ {text} $$")
    assert slip in report.claims[0].slip
    assert report.exit_status() == 1


@pytest.mark.parametrize(
    "text",
    [
        r"$$ S_{RC} = L_{RC}^{-1} $$",  # a block of the inverse
        "% grassmann: size p 4\n" + r"$$ \det(2 L_{RC}) = 4 \det L_{RC} $$",  # square at one split
        r"$$ L_{C|C}^{-1} = 2 L_{C|C}^{-1} $$",
        r"$$ \frac{\theta\eta}{\theta} = \eta $$",
        r"$$ \frac{\theta^2}{\theta^2} = 1 $$",
        r"$$ a / 0 = a $$",
        r"Suppose that $$ S_{RR} = L_{C|C}^{-1} $$",
    ],
)
def test_a_side_that_may_be_meant_otherwise_is_not_refuted(text):
    text = text.replace("size p 4", "size p 4; partition p: R C")
    assert verdicts(NAMES + BLOCKS + text) == "skipped"


def test_definitions_run_from_the_right():
    text = r"\[ X = Y = \theta\eta = -\eta\theta \] \[ X + Y = 2\theta\eta \]"
    assert verdicts(NAMES + text) == "defined defined proved proved"


def test_a_declaration_holds_from_its_line_on():
    text = r"""\[ ab = -ba \]
    % grassmann: odd a b
    \begin{align} ab &= -ba \\ S &= ab \\
    % grassmann: even a b
    ab &= ba \\ e^S &= 1 + S \end{align}"""
    assert verdicts(text) == "skipped proved defined proved skipped"


def test_declarations_kept_outside():
    text = "\\[ ab = -ba \\]\n\\[ ab = -ba \\]\n\\[ ab = ba \\label{eq: even} \\]\n\\[ a^2 = q \\]"
    declarations = "# notes\r\nat line 2\r\nodd a b\r\nat eq: even\r\neven a b; q := $a \\; a$"
    assert verdicts(text, declarations=declarations) == "skipped proved proved proved"


def test_a_phrase_stands_for_what_it_is_declared_to():
    text = r"""% grassmann: pairs theta 2
    % grassmann: $\bar\theta\theta$ := $\bar\theta_1\theta_1\bar\theta_2\theta_2$
    \[ \int d\theta_1 d\bar\theta_1 d\theta_2 d\bar\theta_2 \, 3 \bar\theta \theta = 3 \]"""
    assert verdicts(text) == "proved"


@pytest.mark.parametrize(
    ("declarations", "cause"),
    [
        ("at eq:none\nodd a", "line 1 of the declarations: .* label eq:none"),
        ("at line 9\nodd a", "no display at that line"),
        ("\nmatrix A", "line 2 of the declarations: in `matrix A`"),
    ],
)
def test_a_faulty_declaration_is_an_error(declarations, cause):
    with pytest.raises(InputError, match=cause):
        check(r"\[ a = a \]", declarations=declarations)


def test_a_chapter_is_checked_with_the_macros_of_its_book(tmp_path):
    (tmp_path / "book.tex").write_text(
        "\\documentclass{book}\\def\\t{\\theta}\n\\begin{document}\\input{one}\\end{document}"
    )
    text = "% grassmann: odd theta\n\\[ \\t^2 = 0 \\]\\input{gone}"
    (tmp_path / "one.tex").write_text(text)
    for name in ("one.tex", "book.tex"):
        report = check((tmp_path / name).read_text(), path=tmp_path / name)
        (claim,) = report.claims
        assert (claim.status, claim.file, claim.place.line) == (
            "proved",
            str(tmp_path / "one.tex"),
            2,
        )
        assert "gone was not read" in report.notes[0]


NOTES = r"""
\section{One pair}
\[ \int d\bar\theta d\theta\, e^{-b\bar\theta\theta} = b \]
\[ \int d\bar\theta d\theta\, \theta\bar\theta e^{-b\bar\theta\theta} = 1 \]
\[ \nabla \cdot E = \rho \]
\section{Many pairs}
Write $G = K^{-1}$.
\[ \int \prod_{i=1}^N d\bar\theta_i d\theta_i\, e^{-\bar\theta K \theta} = \det K = 1/\det G \]
\[ \int \prod_{i=1}^N d\bar\theta_i d\theta_i\, \theta_k\bar\theta_l e^{-\bar\theta K\theta}
   = G_{lk} \det K \]
"""


def test_the_suggestions_lead_to_verdicts_in_the_second_run():
    first = check(NOTES)
    assert {claim.status for claim in first.claims} == {"skipped"}
    suggested = "\n".join(re.findall(r"(?m)^  (.*)", first.notes[-1]))
    assert verdicts(NOTES, declarations=suggested) == "proved proved skipped proved proved refuted"


def second_run(*displays):
    text = "\n".join(each if each[0] == "F" else f"$$ {each} $$" for each in displays)
    suggested = "\n".join(re.findall(r"(?m)^  (.*)", check(text).notes[-1]))
    return suggested, verdicts(text, declarations=suggested)


def test_a_guess_is_withdrawn_if_another_proves_what_it_refutes():
    suggested, found = second_run(
        r"\int d\theta\, \alpha\theta = -\alpha", r"\int d\theta\, \theta = 1", r"\int d\theta = 1"
    )
    assert "holds with `odd alpha`" in suggested
    assert found == "skipped proved refuted"


def test_a_display_is_left_out_if_its_letter_changes_its_meaning():
    suggested, found = second_run(
        r"\int d\theta\, a\theta = a",
        r"\int d\theta\, a\theta = -a",
        r"\int d\theta\, a\theta = 2a",
    )
    assert "skip  # " in suggested
    assert found == "proved skipped refuted"


def test_a_rival_that_excuses_a_common_slip_yields_to_the_other_links():
    assert (
        second_run(r"\theta\eta = -\eta\theta", r"\theta\eta = \eta\theta")[1] == "proved refuted"
    )


def test_vectors_and_their_size_last_through_a_section():
    suggested, found = second_run(
        r"\int d^N\bar\psi\, d^N\psi\, e^{-\bar\psi_i M_{ij} \psi_j} = \det M",
        r"\int D\bar\psi D\psi (-\bar\psi M \psi)^N = N! \int D\bar\psi D\psi e^{-\bar\psi M\psi}",
        r"(\bar\psi - \bar\eta M^{-1}) M \psi = \bar\psi M \psi - \bar\eta\psi",
        "For $N = 2$,",
        r"\det M = M_{11} M_{22} - M_{12} M_{21}",
    )
    assert suggested == "at line 1\nsize N 1..3; matrix M N; pairs eta N; pairs psi N"
    assert found == "proved proved proved skipped"


def test_nothing_beside_a_spinor_is_guessed_to_be_one_generator():
    suggested, found = second_run(
        r"\bar\theta^{\dot\alpha} \bar\theta^{\dot\beta}"
        r"= -\bar\theta^{\dot\beta} \bar\theta^{\dot\alpha}",
        r"\int d^2\theta\, \theta^2 = 1",
        r"(\theta\chi)(\theta\xi) = -\frac12 \theta^2\, \chi\xi",
    )
    assert "chi" not in suggested
    assert found == "proved proved skipped"


def test_guesses_are_tried_on_formulas_in_the_prose_too():
    text = r"$\int d\theta\, a\theta = a$, $\int d\theta\, a\theta = -a$, $\int d\theta = 1$"
    suggested = "\n".join(re.findall(r"(?m)^  (.*)", check(text).notes[-1]))
    assert verdicts(text, declarations=suggested) == "skipped skipped refuted"


def test_double_dollars_are_a_display_among_others():
    text = r"\[ \theta^2 = 0 \] $a = b$ $$ \theta\eta = \eta\theta $$"
    assert verdicts(NAMES + text) == "proved refuted"


def test_progress_counts_the_displays():
    calls = []
    check(r"\[ a \] $b$ \[ c \]", progress=lambda *counts: calls.append(counts))
    assert calls == [(1, 2), (2, 2)]


def test_a_damaged_document_still_gives_a_report():
    rng = random.Random(0)
    pieces = re.findall(r"\\[a-zA-Z]+|.|\n", NOTES)
    for _ in range(40):
        damaged = list(pieces)
        for _ in range(3):
            damaged[rng.randrange(len(damaged))] = rng.choice(["", *pieces])
        text = "% grassmann: odd theta thetabar; even b\n" + "".join(damaged)
        assert check(text + "\n\n" + r"\[ \theta^2 = 0 \]").claims[-1].status == "proved"
