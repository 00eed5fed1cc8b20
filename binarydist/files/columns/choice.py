"""Apply the options that are about columns: which are variables, and how each is coded."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace
from typing import NamedTuple

from binarydist.errors import InputError
from binarydist.files.cells import counted, folded, is_number, listing, meaning, quoted
from binarydist.files.columns import roles
from binarydist.files.columns.coding import Said
from binarydist.files.columns.column import Column
from binarydist.files.columns.covariates import Hints
from binarydist.files.columns.selection import find, named, scoped, select
from binarydist.files.columns.ticks import BLANK
from binarydist.variables import Coding


class Wanted(NamedTuple):
    """The options of `read_table` that are about columns. The first three are a model's."""

    names: Sequence[str]
    codings: dict[str, Coding]
    levels: dict[str, Sequence[str]]  # for each covariate; none if it holds numbers
    columns: list[str]
    ignored: list[str]
    covariates: list[str]
    categories: list[str]
    weights: str | int | None
    ones: list[str]
    missing: list[str]
    blank: list[str]

    @property
    def has_ticks(self) -> bool:
        if self.blank:
            return any(item.endswith("no") for item in self.blank)
        return any(BLANK in coding for coding in self.codings.values())


class Roles(NamedTuple):
    variables: list[Column]
    others: list[Column]  # these two among them
    covariates: list[Column]
    counts: Column | None


def assign_roles(columns: list[Column], wanted: Wanted, notes: list[str]) -> Roles:
    columns = _with_own_marks(columns, wanted.missing)
    covariates = covariate_columns(columns, wanted.covariates, wanted.levels)
    coded = select(columns, wanted.categories, "categories")
    covariates += [column for column in coded if column not in covariates]
    left_out = {*select(columns, wanted.ignored, "ignore_columns"), *covariates}
    rest = [column for column in columns if column not in left_out]
    if wanted.weights is None:
        taken = set(map(folded, [*wanted.names, *",".join(wanted.columns).split(",")]))
        counts = roles.count_column([c for c in rest if folded(c.name) not in taken], notes)
    else:
        counts = find(columns, wanted.weights, "weights")
    if wanted.columns:
        rest = [c for c in select(columns, wanted.columns, "columns") if c not in left_out]
    rest = [column for column in rest if column is not counts]
    if wanted.names:
        rest = roles.matched(rest, wanted.names, notes)
    elif not wanted.columns:
        rest = roles.without_index(rest, notes)
    if not rest:
        option = "columns" if wanted.columns else "separator"
        raise InputError(f"no column holds a binary variable; see the option {option}")
    others = sorted(set(columns) - set(rest), key=lambda column: column.position)
    return Roles(rest, others, covariates, counts)


def covariate_columns(
    columns: list[Column], option: list[str], known: Iterable[str]
) -> list[Column]:
    """Those that the option names, and those of a model."""
    found = {name: named(columns, name) or [c for c in columns if str(c) == name] for name in known}
    if lacking := [quoted(name) for name, hits in found.items() if not hits]:
        raise InputError(
            f"the file lacks the model's {counted('covariate', lacking)}; "
            f"it has {listing(column.title for column in columns)}"
        )
    own = [hits[0].name or str(hits[0].position + 1) for hits in found.values()]
    return select(columns, [*own, *option], "covariates")


def said_of(role: Roles, names: Sequence[str], wanted: Wanted) -> dict[Column, Said]:
    ones = _ones_by_column(role.variables, wanted.ones)
    blank = _blank_by_column([*role.variables, *role.others], wanted.blank)
    return {
        column: Said(wanted.codings.get(name), ones[column], blank.get(column))
        for name, column in zip(names, role.variables, strict=True)
    }


def covariate_hints(role: Roles, wanted: Wanted, categorical: Set[str]) -> dict[Column, Hints]:
    """`categorical` are the names of the columns that a data frame holds as categories."""
    columns = [*role.variables, *role.others]
    coded = select(columns, wanted.categories, "categories")
    blank = _blank_by_column(columns, wanted.blank)
    return {
        c: Hints(c in coded or c.name in categorical, blank.get(c) == "no") for c in role.covariates
    }


def _with_own_marks(columns: list[Column], missing: list[str]) -> list[Column]:
    """The columns, with the marks of a missing value that are given as `columns=mark`."""
    own: dict[Column, list[str]] = {}
    for item in filter(_is_scoped, missing):
        if not _holding(columns, item):
            among, mark = scoped(columns, item, "missing")
            for column in among:
                own.setdefault(column, []).append(mark)
    return [
        replace(c, missing=c.missing | spellings(own[c], c.labels)) if c in own else c
        for c in columns
    ]


def spellings(marks: list[str], words: list[str]) -> frozenset[str]:
    """Marks of a missing value, with the file's other spellings of them, such as 9.0 for 9."""
    found = frozenset(form(mark) for mark in marks for form in (folded, meaning))
    if not any(map(is_number, marks)):
        return found
    # Plain whole numbers, of which an index has millions, are spelled as they are meant.
    others = (word for word in words if not word.isdecimal() or word[0] == "0")
    return found | {folded(word) for word in others if meaning(word) in found}


def _ones_by_column(columns: list[Column], ones: list[str]) -> dict[Column, set[str]]:
    chosen: dict[Column, set[str]] = {column: set() for column in columns}
    for item in ones:
        among, label = (columns, item) if _holding(columns, item) else scoped(columns, item, "ones")
        if not (found := _holding(among, label)):
            raise InputError(f"the option ones gives {item!r}, which is no label in the file")
        for column in found:
            chosen[column].add(meaning(label))
    return chosen


def _blank_by_column(columns: list[Column], blank: list[str]) -> dict[Column, str]:
    """What a blank means. Once some columns are named, in the others it is a gap."""
    chosen = dict.fromkeys(columns, "missing") if blank else {}
    for item in sorted(blank, key=_is_scoped):
        among, value = scoped(columns, item, "blank")
        if value not in ("no", "missing"):
            raise InputError(f"the option blank is 'no' or 'missing', not {value!r}")
        chosen |= dict.fromkeys(among, value)
    return chosen


def _is_scoped(item: str) -> bool:
    return "=" in item.strip("=")


def _holding(columns: list[Column], label: str) -> list[Column]:
    return [column for column in columns if meaning(label) in map(meaning, column.labels)]
