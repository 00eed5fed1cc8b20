"""The `grassmann` command. It imports the engine only when there is work, so help comes at once."""

import argparse
import codecs
import io
import os
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NoReturn

from grassmann.errors import GrassmannError, InputError

if TYPE_CHECKING:
    from grassmann.notation.scope import Scope

PROVED, REFUTED, BAD_INPUT, UNDECIDED = range(4)
_INTERRUPTED, _PIPE_CLOSED = 130, 141

_OVERVIEW = """examples:
  grassmann eval --odd "a b" "1/(2 + a*b)"
  grassmann explain --odd "a b" "integrate(exp(m*a*b), a, b)"
  grassmann check derivation.txt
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

exit status: 0 all proved, 1 a claim is refuted, 2 bad input, 3 a claim is undecided
"""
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
}
# Names that are mostly meant as generators.
_FERMIONIC = re.compile(r"(theta|psi|eta|xi|chi|zeta|[θψηξχζ])(bar)?[\d₀-₉_]*")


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
            add("file", metavar="FILE", help="the file, or - for standard input")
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
        add("--strict", action="store_true", help="refuse any name that is not declared")
    return parser


def _eval(options: argparse.Namespace) -> int:
    from grassmann.algebra.element import Element
    from grassmann.notation.evaluation import evaluate, located
    from grassmann.notation.parsing import read_expression
    from grassmann.notation.sizes import text_limits

    def shown(value: Any) -> str:
        if isinstance(value, Element):
            return value.to_latex() if options.latex else value.to_ascii() if plain else str(value)
        if not options.latex:
            return f"[{', '.join(map(shown, value))}]"
        rows = (" & ".join(map(shown, row)) for row in value.reshape(len(value), -1))
        return r"\begin{pmatrix} " + r" \\ ".join(rows) + r" \end{pmatrix}"

    plain = options.ascii or not _can_print("θ̄₁")
    scope = _scope(options)
    node = read_expression(_text(options), scope)
    with located(node.place), text_limits():
        print(shown(evaluate(node, scope)))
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
    from grassmann.verifying.files import check

    scope = _scope(options)
    counts: Counter[str] = Counter()
    last_line = 0
    try:
        for place, verdict, mends in check(_read(options.file), scope):
            counts[verdict.status] += 1
            if not verdict:
                print(f"{place if place.line == last_line else f'line {place.line}'}: {verdict}")
            if mends:
                print("  it agrees with what stood before the last refuted claim")
            last_line = place.line
    except GrassmannError as error:
        raise InputError(
            f"{'standard input' if options.file == '-' else options.file}: {error}"
        ) from None
    _warn_of_mistyping(scope)
    if scope.undeclared:
        print(f"taken as commuting symbols: {', '.join(scope.undeclared)}")
    found = [f"{counts[s]} {s}" for s in ("proved", "refuted", "undecided") if counts[s]]
    print(f"{counts.total()} claim{'s' * (counts.total() > 1)}: {', '.join(found)}")
    return REFUTED if counts["refuted"] else UNDECIDED if counts["undecided"] else PROVED


def _scope(options: argparse.Namespace) -> "Scope":
    from grassmann.notation.scope import Scope

    scope = Scope(strict=options.strict, exact=True)
    scope.take("odd", list(map(_as_typed, options.odd)))
    scope.take("even", list(map(_as_typed, options.even)))
    return scope


def _text(options: argparse.Namespace) -> str:
    return _read("-") if options.text == "-" else _as_typed(options.text)


def _as_typed(argument: str) -> str:
    """In an ASCII locale, Python hands over the bytes of θ undecoded."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


def _read(path: str) -> str:
    from grassmann.notation.tokens import MOST_CHARACTERS
    from grassmann.verifying.files import decode

    most = 4 * MOST_CHARACTERS + 8
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > most:
        raise InputError(f"the text has over {MOST_CHARACTERS:,} characters")
    return decode(data)


def _warn_of_mistyping(scope: "Scope") -> None:
    for suspicion in scope.suspicions:
        print(f"grassmann: warning: {suspicion}", file=sys.stderr)


def _warn_of_commuting(scope: "Scope") -> None:
    _warn_of_mistyping(scope)
    names = [n for n in scope.undeclared if _FERMIONIC.fullmatch(n) or not scope.generators]
    if names:
        note = f"taken as commuting symbols: {', '.join(names)} (declare them with --odd or --even)"
        print(f"grassmann: note: {note}", file=sys.stderr)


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
