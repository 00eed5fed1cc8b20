"""What each subcommand does. Each returns its exit status."""

import argparse
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from grassmann.cli.terminal import Progress, can_print
from grassmann.errors import GrassmannError, InputError
from grassmann.notation.evaluation.expressions import evaluate, within_limits
from grassmann.notation.parsing import new_scope, read_expression
from grassmann.notation.scope import Scope
from grassmann.notation.text.tokens import MOST_CHARACTERS
from grassmann.notation.values.kinds import Action, array_of, kind_of, shape_of
from grassmann.teaching.explanation import explain_text
from grassmann.verifying.checking import check_source, decode
from grassmann.verifying.report import BAD_INPUT, PROVED, Claim, Report

# Names that are mostly meant as generators.
_FERMIONIC = re.compile(r"(theta|psi|eta|xi|chi|zeta|[θψηξχζ])(bar)?[\d₀-₉_]*(\(…\))?")


def run_eval(options: argparse.Namespace) -> int:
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

    plain = options.ascii or not can_print("θ̄₁")
    scope = _scope(options)
    node = read_expression(_text(options), scope)
    with within_limits(node.place):
        text = shown(evaluate(node, scope))
    print(text)
    _warn_of_commuting(scope)
    return PROVED


def run_explain(options: argparse.Namespace) -> int:
    scope = _scope(options)
    steps = explain_text(_text(options), scope, "square" if options.square else "expand")
    print(steps.to_latex(document=options.document) if options.latex or options.document else steps)
    _warn_of_commuting(scope)
    return PROVED


def run_check(options: argparse.Namespace) -> int:
    scope = _scope(options)
    path = None if options.file == "-" else Path(options.file)
    declarations = ""
    if options.declare:
        with _naming(options.declare):
            declarations = _read(options.declare)
    so_far: list[Claim] = []
    try:
        with _naming(options.file), Progress() as progress:
            report = check_source(
                _read(options.file),
                scope,
                path=path,
                declarations=declarations,
                progress=progress,
                so_far=so_far,
            )
    except InputError:
        for finding in () if options.json else Report(so_far).findings():
            print(finding)
        raise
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


def _scope(options: argparse.Namespace) -> Scope:
    odd, even = (list(map(_as_typed, names)) for names in (options.odd, options.even))
    return new_scope(odd, even, exact=True, strict=options.strict)


def _text(options: argparse.Namespace) -> str:
    return _read("-") if options.text == "-" else _as_typed(options.text)


def _as_typed(argument: str) -> str:
    """In an ASCII locale, Python hands over the bytes of θ undecoded."""
    return argument.encode(errors="surrogateescape").decode(errors="replace")


def _read(path: str) -> str:
    most = 4 * MOST_CHARACTERS + 8
    try:
        with open(0 if path == "-" else path, "rb", closefd=path != "-") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if len(data) > most:
        raise InputError(f"the text has over {MOST_CHARACTERS:,} characters")
    return decode(data, Path(path))


def _warn_of_mistyping(scope: Scope) -> None:
    for suspicion in scope.suspicions:
        print(f"grassmann: warning: {suspicion}", file=sys.stderr)


def _warn_of_commuting(scope: Scope) -> None:
    _warn_of_mistyping(scope)
    names = [n for n in scope.undeclared if _FERMIONIC.fullmatch(n) or not scope.generators]
    if names:
        note = f"taken as commuting symbols: {', '.join(names)} (declare them with --odd or --even)"
        print(f"grassmann: note: {note}", file=sys.stderr)
    for name, constant in (("i", "I is the imaginary unit"), ("e", "E is Euler's number")):
        if name in scope.undeclared:
            print(f"grassmann: note: {name} was taken as a symbol; {constant}", file=sys.stderr)
