"""The `binarydist` command.

Each command is a module with `add_arguments(parser)` and `run(arguments)`. Its docstring is its
help: a summary line, then examples. It imports what is slow inside `run`, so help comes at once.
"""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from typing import Any, NoReturn

from binarydist.cli.options import with_flags
from binarydist.errors import BinaryDistError

COMMANDS = (
    "fit",
    "show",
    "score",
    "impute",
    "sample",
    "validate",
    "crosscheck",
    "derive",
    "figures",
    "paper",
)

BAD_INPUT, INTERRUPTED, _BROKEN_PIPE = 2, 130, 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"binarydist: error: {message} (see `{self.prog} --help`)\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A terminal may have no Σ.
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help()
        return BAD_INPUT
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            code = arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except (BinaryDistError, OSError) as error:
        _report("error", error)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return code


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="binarydist", description="Arai's multivariate binary distribution.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {version('grassmann')}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f"{__name__}.{name}")
        summary, _, examples = (module.__doc__ or "").partition("\n\n")
        command = commands.add_parser(
            name,
            help=summary,
            description=summary,
            epilog=examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    _report("warning", with_flags(str(message)))


def _report(kind: str, message: object) -> None:
    print(f"binarydist: {kind}: {' '.join(str(message).splitlines())}", file=sys.stderr)
