import json
import os
import shlex
import subprocess
import sys

import pytest

from grassmann.cli import main

GOOD = """\
# a comment
odd psi1 psi2 eta1 eta2
S := m*psi1*psi2 + eta1*psi1 + eta2*psi2
integrate(exp(S), psi2, psi1)
  = m + integrate(eta1*psi1*eta2*psi2, psi2, psi1)
  = m - eta1*eta2
"""
WRONG = GOOD.replace("m + integrate", "m − integrate")


@pytest.fixture
def run(capsys):
    def run(*arguments):
        try:
            status = main(arguments)
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def check(run, tmp_path):
    def check(content, *options):
        path = tmp_path / "derivation.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return run("check", str(path), *options)

    return check


def spawn(*arguments, **options):
    return subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options
    )


def test_a_right_derivation_passes_and_lists_its_symbols(check):
    assert check(GOOD) == (0, "taken as commuting symbols: m\n2 claims: 2 proved\n", "")
    assert check(GOOD, "--strict")[0] == 2
    assert check(GOOD, "--strict", "--even", "m") == (0, "2 claims: 2 proved\n", "")


def test_each_wrong_line_is_named_with_why(check):
    status, out, _ = check(WRONG + "\npsi1*psi2\n  = -psi2*psi1\n  = 2*psi1*psi2\n")
    assert status == 1
    assert [line[:7] for line in out.splitlines() if line.startswith("line")] == [
        *("line 5:", "line 6:", "line 10")
    ]
    assert "the coefficient of η₁η₂ is -1 on the left and 1 on the right" in out
    assert out.count("agrees with what stood before") == 1
    assert "constant factor 1/2" in out


UNDECIDED = "4*atan(1/5) - atan(1/239) = pi/4\n"


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (UNDECIDED, 3),
        (UNDECIDED + "1 = 2", 1),
        ("1 = 2\n1 = (", 2),
        ("0.1 + 0.2 = 0.3", 0),
        ("odd a b\na*b\n = -b*a\n-a*b\n = b*a", 0),
        ("odd a b\n0 = a*b\n  - a*b\n== a*a +\nb*b", 0),
        ("odd a b\nS := a*b\n  = b*a", 1),
        ("sqrt(x^2) = x", 1),
        ("positive x\nsqrt(x^2) = x", 0),
        ("pairs θ 2\nmatrix A 2 2\n∫dθ₁ dθ̄₁ dθ₂ dθ̄₂ exp(θ̄ A θ) = det(A) = A11*A22 - A12*A21", 0),
        ("pairs θ 2\nmatrix A 2\nθ̄*A*θ = θ̄*Aᵀ*θ", 1),
        ("matrix A B 2\n(A*B)^T = B^T*A^T", 0),
        ("matrix A B 2\nA*B = B*A", 1),
    ],
)
def test_exit_status(check, text, status):
    assert check(text)[0] == status


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_files_as_editors_save_them(check, encoding, newline):
    assert check(WRONG.replace("\n", newline).encode(encoding)) == check(WRONG)


def test_what_was_found_before_an_error_is_still_printed(check):
    status, out, error = check("1 = 2\n1 = (")
    assert (status, out[:15], "line 2" in error) == (2, "line 1: refuted", True)


def test_declarations_may_come_from_another_file(check, tmp_path):
    (other := tmp_path / "names.txt").write_text("odd a b; S := a*b")
    status, out, _ = check("S = -b*a\n  = b*a", "--declare", str(other), "--json")
    found = [(claim["line"], claim["status"]) for claim in json.loads(out)["claims"]]
    assert (status, found) == (1, [(1, "proved"), (2, "refuted")])
    assert "missing: cannot be read" in check("1 = 1", "--declare", "missing")[2]


@pytest.mark.parametrize(
    ("body", "options", "status", "words"),
    [
        (r"ab = -ba", (), 0, "notes.tex:2: proved"),
        (r"ab = ba", (), 1, "notes.tex:2: refuted: the two sides differ by an overall sign"),
        (r"ab = -ba \\ \psi \chi = \chi \psi", (), 0, "1 proved, 1 skipped"),
        (r"ab = -ba \\ \psi \chi = \chi \psi", ("--strict",), 3, "1 proved, 1 skipped"),
        (r"\psi \chi = \chi \psi", ("--json",), 2, '"status": "skipped"'),
    ],
)
def test_a_latex_file(run, tmp_path, body, options, status, words):
    path = tmp_path / "notes.tex"
    path.write_text(f"% grassmann: odd a b\n\\begin{{gather}} {body} \\end{{gather}}")
    found, out, _ = run("check", str(path), *options)
    assert (found, words in out) == (status, True), out


def test_an_old_code_page_is_harmless_in_a_comment(check):
    assert check(GOOD.replace("a comment", "Graßmann").encode("cp1252")) == check(GOOD)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no claim"),
        ("odd a\n", "no claim"),
        ("x = x\nx + 1\n", "line 2, column 1: nothing is claimed"),
        ("= 1", "line 1, column 1"),
        ("x = x\nµ = 1".encode("cp1252"), "line 2, column 1: this is not UTF-8"),
        (bytes(range(256)), "line"),
        ("pairs theta\n", "pairs theta 3"),
        ("odd xi3:1\n", "holds no names"),
    ],
)
def test_bad_input_is_one_line(check, content, words):
    status, _, error = check(content)
    assert (status, error.count("\n")) == (2, 1)
    assert words in error


def test_a_mistyped_generator_is_a_warning_or_if_strict_an_error(check):
    mistyped = GOOD.replace("m - eta1", "m - eta3").replace("# a comment", "even m")
    status, _, error = check(mistyped)
    assert (status, "warning: eta3 is not declared" in error) == (1, True)
    status, _, error = check(mistyped, "--strict")
    assert (status, "line 6, column 9: eta3 is not declared" in error) == (2, True)


@pytest.mark.parametrize(
    "arguments",
    [
        (),
        ("nothing",),
        ("eval",),
        ("eval", "1/0"),
        ("check", "."),
        ("explain", "1 + 1"),
        ("eval", "1", "--odd", "3"),
    ],
)
def test_bad_usage_is_one_line(run, arguments):
    status, out, error = run(*arguments)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert "cannot compute" not in error


@pytest.mark.parametrize(
    ("arguments", "printed"),
    [
        (("--odd", "a b", "-b*a/(2 + a)"), "a*b/2"),
        (("pairs θ 1; θ*θ̄", "--ascii"), "-thetabar1*theta1"),
        (("pairs θ 1; θ*θ̄", "--latex"), r"-\bar{\theta}_{1} \theta_{1}"),
        (("[[1, 1], [0, 1]]^-2",), "[[1, -2], [0, 1]]"),
    ],
)
def test_eval(run, arguments, printed):
    assert run("eval", *arguments) == (0, printed + "\n", "")


@pytest.mark.parametrize("arguments", [("a*b + b*a",), ("--odd", "psi", "psi*eta")])
def test_eval_tells_of_symbols_that_may_be_meant_as_generators(run, arguments):
    assert "taken as commuting symbols" in run("eval", *arguments)[2]


def test_explain_keeps_the_order_written(run):
    status, out, _ = run("explain", "--odd", "a b", "diff(diff(x*b*a - a*a, b), a)")
    assert status == 0
    assert "∂/∂a ∂/∂b (x*b*a - a*a)" in out
    assert out.split()[-1] == "x"


@pytest.mark.parametrize(
    ("text", "step", "result"),
    [
        ("odd a b; ∂_a ∂_b b*a*x", "∂/∂a ∂/∂b", "x"),
        ("pairs θ 1; ∫dθ̄ dθ exp(-m θ̄_i θ_i)", "∫dθ̄₁ dθ₁", "m"),
        ("% grassmann: odd a b\n\\int da\\, db\\, e^{m a b}", "∫da db", "-m"),
        ("mode a; {a, a†}", "a†", "1"),
    ],
)
def test_explain_takes_the_whole_notation(run, text, step, result):
    status, out, _ = run("explain", text)
    assert (status, step in out, out.split()[-1]) == (0, True, result), out


@pytest.mark.parametrize("command", ["eval", "explain"])
def test_the_examples_in_the_help_work(run, command):
    for line in run(command, "--help")[1].partition("examples:\n")[2].splitlines():
        assert run(*shlex.split(line.partition(">")[0])[1:])[::2] == (0, "")


def test_the_file_in_the_help_is_proved(run, check):
    assert check(run("check", "--help")[1].split("holds:")[1].split("other decl")[0])[0] == 0


def test_help_and_version_do_not_load_the_engine(run):
    out, imports = spawn("-X", "importtime", "-m", "grassmann", "--help", text=True).communicate()
    assert "examples:" in out
    assert "argparse" in imports
    assert "sympy" not in imports
    assert run("--version")[1].startswith("grassmann 0.")


def test_an_ascii_terminal_gets_names_spelled_out():
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    process = spawn("-m", "grassmann", "check", "-", stdin=subprocess.PIPE, env=environment)
    out, error = process.communicate("pairs θ 2; θ̄₁θ₂ = 0".encode())
    assert (process.returncode, error) == (1, b"")
    assert b"thetabar1*theta2" in out


def test_a_closed_pipe_is_quiet():
    with spawn("-m", "grassmann", "eval", "1") as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141
