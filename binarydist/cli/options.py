"""Options that several commands share.

The library's messages name its keyword arguments. Each has a flag of the same name, and
`with_flags` respells a message for the command line.
"""

import argparse
import re
import secrets
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from binarydist.errors import InputError, InputTypeError

if TYPE_CHECKING:
    from binarydist.files import Table, TypedMatrix

_FILE_OPTIONS = ("separator", "encoding", "sheet", "ignore_lines")
_COLUMN_OPTIONS = ("ignore_columns", "columns", "covariates", "categories", "weights")
_TABLE_OPTIONS = (*_FILE_OPTIONS, *_COLUMN_OPTIONS, "ones", "missing", "blank", "empty_rows")
_OPTION = "|".join([*_TABLE_OPTIONS, "header"])
_MENTION = re.compile(rf"(?<=the )options? ({_OPTION})((, | and )({_OPTION}))*\b")
_TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_WITH_VALUE = re.compile(rf"(?<=the option )({_OPTION})=({_TEXT}|\[(?:(?:{_TEXT})(?:, )?)+\])")
_FIT_MENTIONS = {
    'components="auto"': "--components auto",
    'prior="auto"': "--prior auto",
    "reached max_iterations": "reached --max-iterations",
    "pass validation=0": "pass --validation 0",
}


def add_file_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("for a file that does not explain itself")
    group.add_argument("--separator", metavar="CHARACTER", help="what stands between the cells")
    group.add_argument("--encoding", metavar="NAME", help="such as cp1252")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    group.add_argument(
        "--ignore-lines", metavar="N,N", type=_numbers, default=(), help="lines to skip, from 1"
    )
    return group


def add_table_options(parser: argparse.ArgumentParser) -> None:
    group = add_file_options(parser)
    several: dict[str, Any] = {"action": "extend", "nargs": "+"}
    group.add_argument(
        "--columns",
        metavar="COLUMN",
        help="the variables: names, numbers from 1, ranges such as q1:q8, patterns such as 'q*'",
        **several,
    )
    group.add_argument("--ignore-columns", metavar="COLUMN", help="not variables", **several)
    group.add_argument(
        "--blank",
        metavar="no|missing",
        action="append",
        help="what a blank means: no, for tick boxes; 'q5*=no' for some columns alone",
    )
    group.add_argument("--header", choices=["yes", "no"], help="whether the columns have names")
    group.add_argument("--weights", metavar="COLUMN", help="the column of counts or weights")
    group.add_argument("--ones", metavar="LABEL", help="labels of 1, such as F or sex=F", **several)
    group.add_argument("--missing", metavar="MARK", help="more marks of a missing value", **several)
    group.add_argument(
        "--empty-rows", choices=["keep", "skip"], help="what to do with rows of bare separators"
    )


def matrix_from(path: str, arguments: argparse.Namespace) -> "TypedMatrix":
    from binarydist.files import read_matrix

    with naming_flags():
        matrix = read_matrix(path, **{name: getattr(arguments, name) for name in _FILE_OPTIONS})
    show_notes(matrix.notes)
    return matrix


def covariates_from(path: str, arguments: argparse.Namespace, like: Any) -> dict[str, Any]:
    from binarydist.files.reading import read_covariates

    notes: list[str] = []
    with naming_flags():
        options = {name: getattr(arguments, name) for name in _FILE_OPTIONS}
        covariates = read_covariates(path, like, notes, **options)
    show_notes(notes)
    return covariates


def table_from(path: str, arguments: argparse.Namespace, like: Any = None) -> "Table":
    from binarydist.files import read_table

    with naming_flags():
        table = read_table(
            path,
            like=like,
            header=None if arguments.header is None else arguments.header == "yes",
            **{name: value for name, value in vars(arguments).items() if name in _TABLE_OPTIONS},
        )
    show_notes(table.notes)
    return table


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"note: {with_flags(note)}", file=sys.stderr)


def with_flags(message: str) -> str:
    """The message with flags in place of keyword arguments.

    >>> with_flags("the weight is missing; see the options header and ignore_lines")
    'the weight is missing; see the options --header and --ignore-lines'
    >>> with_flags("give the option ones='1 - Yes'")
    "give the option --ones '1 - Yes'"
    """
    message = _WITH_VALUE.sub(_as_flag, message)
    for keyword, flag in _FIT_MENTIONS.items():
        message = message.replace(keyword, flag)
    return _MENTION.sub(
        lambda mention: re.sub(rf"\b(?={_OPTION})", "--", mention[0]).replace("_", "-"), message
    )


def _as_flag(mention: re.Match[str]) -> str:
    words = [_unquoted(text) for text in re.findall(_TEXT, mention[2])]
    if any(word.startswith("-") for word in words):  # which would pass for a flag
        return " ".join(f"--{mention[1]}={shlex.quote(word)}" for word in words)
    return f"--{mention[1]} {shlex.join(words)}"


def _unquoted(text: str) -> str:
    r"""A label again, from its `repr`. It is the user's text, so it is decoded and not evaluated.

    >>> all(_unquoted(repr(label)) == label for label in ["✓ é", "it's \"x\"", "a\\n\n\xa0"])
    True
    """
    return text[1:-1].encode("ascii", "backslashreplace").decode("unicode_escape")


@contextmanager
def naming_flags() -> Iterator[None]:
    try:
        yield
    except (InputError, InputTypeError) as error:
        error.args = (with_flags(str(error)),)
        raise


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a saved model, or - to pipe it in")


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "data", metavar="DATA", help="a table (CSV, text, .xlsx), or - to pipe it in"
    )
    add_table_options(parser)


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="write JSON, for a program to read")


def add_rows_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="FILE", default="-", help="write the rows here, not to the screen"
    )
    add_json(parser)


def add_plot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--plot", metavar="FILE", help="save the plots as .png, .pdf or .svg")


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed",
        metavar="N",
        type=at_least(0),
        default=secrets.randbelow(10**6),
        help="repeat an earlier run (default: a new seed, which is reported)",
    )


def at_least(least: int) -> Callable[[str], int]:
    """The type of an option that takes a whole number."""

    def whole(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"expected a whole number from {least}, not {text!r}")
        return int(text)

    return whole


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
