"""One column of a table, with what a message needs to point at a cell of it."""

import re
from collections import Counter
from collections.abc import Callable, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from binarydist.errors import InputError
from binarydist.files.cells import folded, meaning, quoted
from binarydist.files.grid import Grid

_SPREADSHEET_ERROR = re.compile(r"#[a-z/0]+[!?]|#+")
_MOST_SPELLINGS = 100


@dataclass(frozen=True, eq=False)
class Column:
    body: Grid
    position: int
    name: str  # blank if the file gives none
    missing: Set[str]
    is_corner: bool = False  # whether it is the first, with a blank above it in the header

    def __str__(self) -> str:
        return f"column {self.title}"

    @property
    def title(self) -> str:
        return quoted(self.name) if self.name else str(self.position + 1)

    @cached_property
    def cells(self) -> NDArray[np.intc]:
        return np.ascontiguousarray(self.body.cells[:, self.position])

    @cached_property
    def counts(self) -> dict[int, int]:
        """How often each word occurs, the marks of missing values left out."""
        counts = np.bincount(self.cells)
        present = np.flatnonzero(counts)
        pairs = zip(present.tolist(), counts[present].tolist(), strict=True)
        return {word: n for word, n in pairs if folded(self.body.words[word]) not in self.missing}

    @cached_property
    def labels(self) -> list[str]:
        """The distinct texts, in the order of `counts`."""
        return [self.body.words[word] for word in self.counts]

    @cached_property
    def meanings(self) -> dict[str, str]:
        """What the first labels mean, commonest first, each with a spelling from the file."""
        counts: Counter[str] = Counter()
        spellings: dict[str, str] = {}
        labels = zip(self.labels, self.counts.values(), strict=True)
        for label, n in islice(labels, _MOST_SPELLINGS):
            key = meaning(label)
            if _SPREADSHEET_ERROR.fullmatch(key):
                raise InputError(
                    f"{self.locate(label)} is a spreadsheet's error; mend it, or list it in the "
                    "option missing"
                )
            counts[key] += n
            spellings.setdefault(key, label)
        return {key: spellings[key] for key, _ in counts.most_common()}

    @property
    def blanks(self) -> int:
        return len(self.cells) - int(np.count_nonzero(self.cells))

    @property
    def gaps(self) -> int:
        """How many cells are blank, or have another mark of a missing value."""
        return len(self.cells) - sum(self.counts.values())

    @property
    def labels_every_row(self) -> bool:
        """Whether it is blank only in the rows that are blank throughout."""
        return not self.body.cells[self.cells == 0].any()

    def texts(self) -> tuple[str, ...]:
        return tuple(map(self.body.words.__getitem__, self.cells.tolist()))

    def numbers(self, number: Callable[[str], float], blank: float = np.nan) -> NDArray[np.float64]:
        """The column with each label turned into a number, and NaN where it is missing."""
        lookup = np.full(self.cells.max() + 1, np.nan)
        lookup[0] = blank
        lookup[list(self.counts)] = [number(label) for label in self.labels]
        return lookup[self.cells]

    def locate(self, label: str) -> str:
        """Where a label first occurs, such as ``column 'a', row 2 (line 3): '7'``."""
        row = int(np.argmax(self.cells == self.body.words.index(label)))
        return f"{self}, row {row + 1} (line {self.body.lines[row]}): {quoted(label)}"
