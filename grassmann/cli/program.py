"""The `grassmann` command. It imports the engine only when there is work, so help comes at once."""

import argparse
import codecs
import io
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from grassmann.cli.examples import CHECK, EVAL, EXPLAIN, OVERVIEW, STRICT
from grassmann.cli.terminal import spell_out
from grassmann.errors import GrassmannError

_BAD_INPUT = 2
_INTERRUPTED, _PIPE_CLOSED = 130, 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(_BAD_INPUT, f"{self.prog}: error: {message} (see {self.prog} --help)\n")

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
    codecs.register_error("grassmann.spell", spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="grassmann.spell")
    try:
        try:
            options = _parser().parse_args(arguments)
            return _run(options)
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
        return _fail(str(error) + " (--effort allows more)" * str(error).endswith("too much work"))
    except Exception as error:  # Python's own exit status, 1, would say "refuted".
        return _fail(f"cannot compute this ({type(error).__name__}: {error})")


def _run(options: argparse.Namespace) -> int:
    from grassmann.algebra.bounds.limits import limits
    from grassmann.cli.commands import run_check, run_eval, run_explain

    with limits(effort=options.effort):
        return {"eval": run_eval, "explain": run_explain, "check": run_check}[options.name](options)


def _parser() -> argparse.ArgumentParser:
    layout: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter}
    summary = "Calculate with anticommuting variables."
    parser = _Parser("grassmann", description=summary, epilog=OVERVIEW, **layout)
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary, examples in (
        ("eval", "evaluate an expression", EVAL),
        ("explain", "work an integral or a derivative step by step", EXPLAIN),
        ("check", "check each claim of a derivation, in text or LaTeX", CHECK),
    ):
        command = commands.add_parser(
            name, help=summary, description=summary, epilog=examples, **layout
        )
        command.set_defaults(name=name)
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
        add("--strict", action="store_true", help=STRICT[name == "check"])
        add("--effort", type=float, default=1, metavar="TIMES", help="allow so much more work")
    return parser


def _fail(message: str) -> int:
    print(f"grassmann: error: {' '.join(message.split())}", file=sys.stderr)
    return _BAD_INPUT
