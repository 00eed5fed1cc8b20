"""Options that several commands share."""

import argparse
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING

from binarydist.errors import InputError

if TYPE_CHECKING:
    from binarydist.files import TypedMatrix


def add_file_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("for a file that does not explain itself")
    group.add_argument("--separator", metavar="CHARACTER", help="what stands between the cells")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1252")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument(
        "--ignore-lines", metavar="N,N", type=_numbers, default=(), help="lines to skip, from 1"
    )
    return group


def matrix_from(path: str, arguments: argparse.Namespace) -> "TypedMatrix":
    from binarydist.files import read_matrix

    matrix = read_matrix(
        path,
        separator=arguments.separator,
        encoding=arguments.encoding,
        sheet=arguments.sheet,
        ignore_lines=arguments.ignore_lines,
    )
    show_notes(matrix.notes)
    return matrix


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {note}", file=sys.stderr)


def add_given(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--given", metavar="NAME=VALUE", action="extend", nargs="+", help="condition on these"
    )


def add_marginal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--marginal", metavar="NAME", action="extend", nargs="+", help="keep only these variables"
    )


def listed(words: Iterable[str] | None) -> list[str]:
    """The items of an option, which may be separated by spaces or by commas."""
    return [item.strip() for word in words or () for item in word.split(",") if item.strip()]


def assignments(words: Iterable[str] | None) -> dict[str, int | str]:
    """`x1=0,x3=1` as a mapping. A value other than 0 or 1 is left as text."""
    given: dict[str, int | str] = {}
    for item in listed(words):
        name, equals, value = (part.strip() for part in item.rpartition("="))
        if not equals:
            raise InputError(f"--given takes NAME=VALUE, such as x3=0, not {item!r}")
        if name in given:
            raise InputError(f"the variable {name!r} is repeated")
        given[name] = int(value) if value in ("0", "1") else value
    return given


def _numbers(text: str) -> list[int]:
    try:
        return [int(number) for number in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected numbers such as 1,2, not {text!r}") from None
