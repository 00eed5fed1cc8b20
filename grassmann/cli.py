"""The `grassmann` command. It imports the engine only when there is work, so help comes at once."""

import argparse
import codecs
import io
import os
import re
import sys
import time
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, Self

from grassmann.errors import GrassmannError, InputError

if TYPE_CHECKING:
    from grassmann.notation.scope import Scope

PROVED, BAD_INPUT = 0, 2
_SECONDS_BETWEEN_LINES = 10
_INTERRUPTED, _PIPE_CLOSED = 130, 141

_OVERVIEW = """examples:
  grassmann eval --odd "a b" "1/(2 + a*b)"
  grassmann explain --odd "a b" "integrate(exp(m*a*b), a, b)"
  grassmann check derivation.txt
  grassmann check notes.tex
"""
_EVAL = """examples:
  grassmann eval --odd "a b" "1/(2 + a*b)"
  grassmann eval --odd "psi1:3" --latex "diff(exp(m*psi1*psi2), psi2)"
  grassmann eval "pairs xi 2; matrix A 2; integrate(exp(xibar*A*xi), measure(xibar, xi))"
"""
_EXPLAIN = """examples:
  grassmann explain --odd "a b" "integrate(exp(m*a*b), a, b)"
  grassmann explain --odd "a b c" "diff((a + b)*(b + c), b)"
  grassmann explain --odd "a b u v" --square "integrate(exp(m*a*b + u*a + v*b), b, a)"
  grassmann explain --odd "a b" --document "integrate(a*b, a, b)" > steps.tex
"""
_CHECK = """example:
  grassmann check derivation.txt

where derivation.txt holds:
  odd a b                      # the generators; other names commute
  S := m*a*b                   # a definition
  integrate(exp(S), b, a)
    = integrate(1 + S, b, a)   # each = is a claim about the expression before it
    = m

other declarations:
  pairs theta 3                # theta1, thetabar1, ..., and the vectors theta, thetabar
  matrix A 2 3                 # entries A11, A12, ...; also symmetric A 3, antisymmetric A 3
  even E; real x; positive m; integer n; function V

  size n 1..3; odd xi[n]       # claims with n are checked at each size
  field psi(t); mode a; spinor theta
  D(f) := diff(f, a)           # a definition with arguments

in a LaTeX file, a declaration is a comment:
  % grassmann: size n 1..3; pairs theta n; matrix B n

exit status: 0 all proved, 1 a claim is refuted, 2 bad input, 3 a claim is undecided
"""
_STRICT = (
    "refuse any name that is not declared",
    "refuse any name that is not declared; in LaTeX, count a skipped claim as undecided",
)
_ASCII_SIGNS = {
    "∫": "int ",
    "≠": "!=",
    "∂": "d",
    "←": "<-",
    "…": "...",
    "×": "x",
    "−": "-",
    "ᵀ": "^T",
    "²": "^2",
    "†": "^dagger",
    "⟨": "<",
    "⟩": ">",
    "′": "'",
    "∏": "prod ",
    "∑": "sum ",
    "≃": "~=",
    "ⁿ": "^n ",
}
# Names that are mostly meant as generators.
_FERMIONIC = re.compile(r"(theta|psi|eta|xi|chi|zeta|[θψηξχζ])(bar)?[\d₀-₉_]*(\(…\))?")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message} (see {self.prog} --help)\n")

    def _parse_optional(self, argument: str) -> Any:
        """Take -a*b for an expression. The only short option is -h."""
        is_option = argument == "-h" or argument.startswith("--")
        return super()._parse_optional(argument) if is_option else None


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: Any) -> None:  # type: ignore[override]
        from importlib.metadata import version

        print(f"grassmann {version('grassmann')}")
        parser.exit()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    codecs.register_error("grassmann.spell", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="grassmann.spell")
    try:
        try:
            options = _parser().parse_args(arguments)
            from grassmann.algebra.limits import limits

            with limits(effort=options.effort):
                return options.run(options)
        finally:
            print(end="", flush=True)
    except KeyboardInterrupt:
        return _INTERRUPTED
    except OSError as error:
        # Python flushes again as it exits, and would report the failure a second time.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        return _fail(f"cannot write the output: {error.strerror}")
    except GrassmannError as error:
        return _fail(str(error))
    except Exception as error:  # Python's own exit status, 1, would say "refuted".
        return _fail(f"cannot compute this ({type(error).__name__}: {error})")


def _parser() -> argparse.ArgumentParser:
    layout: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter}
    summary = "Calculate with anticommuting variables."
    parser = _Parser("grassmann", description=summary, epilog=_OVERVIEW, **layout)
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, run, summary, examples in (
        ("eval", _eval, "evaluate an expression", _EVAL),
        ("explain", _explain, "work an integral or a derivative step by step", _EXPLAIN),
        ("check", _check, "check each claim of a derivation file", _CHECK),
    ):
        command = commands.add_parser(
            name, help=summary, description=summary, epilog=examples, **layout
        )
        command.set_defaults(run=run)
        add = command.add_argument
        if name == "check":
            add("file", metavar="FILE", help="text or LaTeX, or - for standard input")
            add("--declare", metavar="FILE", help="read declarations from this file")
            add("--json", action="store_true", help="print the report as JSON")
        else:
            add("text", metavar="EXPRESSION", help="the text, or - for standard input")
            style = command.add_mutually_exclusive_group().add_argument
            style("--latex", action="store_true", help="print LaTeX")
        if name == "eval":
            style("--ascii", action="store_true", help="spell names out, as in thetabar1")
        if name == "explain":
            style("--document", action="store_true", help="print a whole LaTeX document")
            add("--square", action="store_true", help="complete the square of a Gaussian")
        for option, meaning in (("--odd", "generators"), ("--even", "commuting symbols")):
            add(option, action="append", default=[], metavar="NAMES", help=f"declare {meaning}")
        add("--strict", action="store_true", help=_STRICT[name == "check"])
        add("--effort", type=float, default=1, metavar="TIMES", help="allow so much more work")
    return parser


def _eval(options: argparse.Namespace) -> int:
    from grassmann.notation.evaluation.expressions import evaluate, within_limits
    from grassmann.notation.parsing import read_expression
    from grassmann.notation.values.kinds import Action, array_of, kind_of, shape_of

    def shown(value: Any) -> str:
        if isinstance(value, Action):
            raise InputError(f"expected a value, not {kind_of(value)}")
        if not shape_of(value):
            return value.to_latex() if options.latex else value.to_ascii() if plain else str(value)
        array = array_of(value)
        if not options.latex:
            return f"[{', '.join(map(shown, array))}]"
        rows = (" & ".join(map(shown, row)) for row in array.reshape(len(array), -1))
        return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"

    plain = options.ascii or not _can_print("θ̄₁")
    scope = _scope(options)
    node = read_expression(_text(options), scope)
    with within_limits(node.place):
        text = shown(evaluate(node, scope))
    print(text)
    _warn_of_commuting(scope)
    return PROVED


def _explain(options: argparse.Namespace) -> int:
    from grassmann.teaching.explanation import explain_text

    scope = _scope(options)
    steps = explain_text(_text(options), scope, "square" if options.square else "expand")
    print(steps.to_latex(document=options.document) if options.latex or options.document else steps)
    _warn_of_commuting(scope)
    return PROVED


def _check(options: argparse.Namespace) -> int:
    from grassmann.verifying.checking import check_source

    scope = _scope(options)
    path = None if options.file == "-" else Path(options.file)
    declarations = ""
    if options.declare:
        with _naming(options.declare):
            declarations = _read(options.declare)
    with _naming(options.file), _Progress() as progress:
        text = _read(options.file)
        report = check_source(text, scope, path=path, declarations=declarations, progress=progress)
    status = report.exit_status(strict=options.strict)
    if options.json or report.is_document or status != BAD_INPUT:
        print(report.to_json() if options.json else report)
    _warn_of_mistyping(scope)
    if status == BAD_INPUT:
        cause = "there is no claim to check: write one as `expression = expression`"
        with _naming(options.file):
            raise InputError("no claim could be judged" if report.is_document else cause)
    return status


@contextmanager
def _naming(file: str) -> Iterator[None]:
    try:
        yield
    except GrassmannError as error:
        name = "standard input" if file == "-" else file
        raise InputError(
            str(error) if str(error).startswith(f"{name}:") else f"{name}: {error}"
        ) from None


class _Progress:
    """After a few seconds: a line that updates itself on a terminal, or a line now and then."""

    def __init__(self) -> None:
        self._is_live = sys.stderr.isatty()
        self._due = time.monotonic() + (1 if self._is_live else _SECONDS_BETWEEN_LINES)

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() >= self._due:
            line = f"grassmann: {100 * done // max(total, 1)}% checked"
            print(line, end="\r" if self._is_live else "\n", file=sys.stderr, flush=True)
            self._due = time.monotonic() + (0.1 if self._is_live else _SECONDS_BETWEEN_LINES)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        print("\x1b[K" * self._is_live, end="", file=sys.stderr, flush=True)


def _scope(options: argparse.Namespace) -> "Scope":
    from grassmann.notation.parsing import new_scope

    odd, even = (list(map(_as_typed, names)) for names in (options.odd, options.even))
    return new_scope(odd, even, exact=True, strict=options.strict)


def _text(options: argparse.Namespace) -> str:
    return _read("-") if options.text == "-" else _as_typed(options.text)


def _as_typed(argument: str) -> str:
    """In an ASCII locale, Python hands over the bytes of θ undecoded."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


def _read(path: str) -> str:
    from grassmann.notation.text.tokens import MOST_CHARACTERS
    from grassmann.verifying.checking import decode

    most = 4 * MOST_CHARACTERS + 8
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > most:
        raise InputError(f"the text has over {MOST_CHARACTERS:,} characters")
    return decode(data, Path(path))


def _warn_of_mistyping(scope: "Scope") -> None:
    for suspicion in scope.suspicions:
        print(f"grassmann: warning: {suspicion}", file=sys.stderr)


def _warn_of_commuting(scope: "Scope") -> None:
    _warn_of_mistyping(scope)
    names = [n for n in scope.undeclared if _FERMIONIC.fullmatch(n) or not scope.generators]
    if names:
        note = f"taken as commuting symbols: {', '.join(names)} (declare them with --odd or --even)"
        print(f"grassmann: note: {note}", file=sys.stderr)
    for name, constant in (("i", "I is the imaginary unit"), ("e", "E is Euler's number")):
        if name in scope.undeclared:
            print(f"grassmann: note: {name} was taken as a symbol; {constant}", file=sys.stderr)


def _fail(message: str) -> int:
    print(f"grassmann: error: {' '.join(message.split())}", file=sys.stderr)
    return BAD_INPUT


def _can_print(text: str) -> bool:
    try:
        text.encode(getattr(sys.stdout, "encoding", None) or "utf-8")
    except UnicodeEncodeError:
        return False
    return True


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """What a terminal cannot show, in ASCII: θ̄₁θ₂ as thetabar1*theta2."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    words = unicodedata.name(character, "").replace("LAMDA", "LAMBDA").split()
    if words[:1] == ["GREEK"]:
        spelled = words[-1].title() if "CAPITAL" in words else words[-1].lower()
    elif words[:1] == ["SUBSCRIPT"] and character.isdigit():
        follows = error.object[error.start + 1 : error.start + 2]
        spelled = str(unicodedata.digit(character)) + "*" * follows.isalpha()
    else:
        spelled = (
            "bar" if character == "\u0304" else _ASCII_SIGNS.get(character, ascii(character)[1:-1])
        )
    return spelled, error.start + 1
