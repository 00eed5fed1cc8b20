"""The ranges that indices run over: sizes, and the parts that a size is split into."""

import re
from collections.abc import Callable, Hashable, Sequence
from itertools import accumulate, combinations, pairwise
from typing import Any, NamedTuple

from grassmann.errors import InputError
from grassmann.notation.errors import OutOfRangeError

Choose = Callable[[Hashable, Sequence[Any]], Any]


class Size(NamedTuple):
    """The key under which the value of a size is chosen."""

    name: str


class Partition(NamedTuple):
    """Consecutive parts, none empty. It is also the key under which their lengths are chosen."""

    whole: str
    parts: tuple[str, ...]


def multiple(name: str) -> tuple[int, str]:
    """2n as 2 and n. Any other name is once itself."""
    found = re.fullmatch(r"([0-9]{1,4})([^\W\d]\w*)", name)
    return (int(found[1]), found[2]) if found else (1, name)


class Ranges:
    """A range is named by a size, a multiple such as 2n, a part or a number. It counts from 1."""

    def __init__(self) -> None:
        self.sizes: dict[str, tuple[int, ...]] = {}
        self._partitions: dict[str, Partition] = {}

    def __contains__(self, name: str) -> bool:
        return name in self.sizes or name in self._partitions

    def is_part(self, name: str) -> bool:
        return name in self._partitions

    def add_size(self, name: str, values: tuple[int, ...]) -> None:
        self.forget(name)
        self.sizes[name] = values

    def add_partition(self, partition: Partition) -> None:
        self.require(partition.whole)
        around = self._around(partition.whole)
        if len({*partition.parts, *around}) < len(partition.parts) + len(around):
            raise InputError("each part needs a name of its own")
        for part in partition.parts:
            self.forget(part)
        self.require(partition.whole)
        self._partitions |= dict.fromkeys(partition.parts, partition)

    def forget(self, name: str) -> None:
        """The other parts of a partition go with any one of them, and so do their own."""
        self.sizes.pop(name, None)
        if partition := self._partitions.get(name):
            gone = [p for p in self._partitions if {*self._around(p)} & {*partition.parts}]
            for part in gone:
                del self._partitions[part]

    def require(self, name: str) -> None:
        _, name = multiple(name)
        if not (name.isdecimal() or name in self):
            raise InputError(f"{name} is not a size: declare it, as in `size {name} 1..3`")

    def root(self, name: str) -> str:
        """The size that a part lies in."""
        return self._around(name)[-1]

    def most(self, name: str) -> int:
        """A bound on the length of a range, at any size."""
        self.require(root := self.root(name))
        times, size = multiple(root)
        if size != root:
            return times * self.most(size)
        return int(root) if root.isdecimal() else max(self.sizes[root])

    def span(self, name: str, choose: Choose) -> range:
        self.require(name)
        times, size_name = multiple(name)
        if size_name != name:
            return range(1, times * len(self.span(size_name, choose)) + 1)
        if name not in self._partitions:
            size = int(name) if name.isdecimal() else choose(Size(name), self.sizes[name])
            return range(1, size + 1)
        partition = self._partitions[name]
        whole = self.span(partition.whole, choose)
        splits = [
            tuple(stop - start for start, stop in pairwise((0, *cuts, len(whole))))
            for cuts in combinations(range(1, len(whole)), len(partition.parts) - 1)
        ]
        if not splits:
            parts = ", ".join(partition.parts)
            raise OutOfRangeError(f"{partition.whole} is too small to have the parts {parts}")
        edges = list(accumulate(choose(partition, splits), initial=whole.start))
        k = partition.parts.index(name)
        return range(edges[k], edges[k + 1])

    def _around(self, name: str) -> list[str]:
        """A range and those that it lies in, from the inside out."""
        found = [name]
        while found[-1] in self._partitions:
            found.append(self._partitions[found[-1]].whole)
        return found
