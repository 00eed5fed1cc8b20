"""An operator is held as its normal-ordered symbol: an element in two generators for each mode.

The barred generator stands for the creator. A mode is known by its annihilator's position.
"""

from collections.abc import Collection, Iterable
from functools import cache
from math import prod

from grassmann.algebra.bounds.limits import BYTES_PER_SYMPY_TERM, check_memory
from grassmann.algebra.storage.monomials import (
    mask_of,
    name_at,
    name_order,
    position_of,
    positions,
    reading_order,
)
from grassmann.algebra.storage.names import Name
from grassmann.algebra.storage.terms import ONE, Terms

# No user's name starts with it, and it sorts after every letter that one does start with.
_MARK = "\U0010ffff"


class ModeName(Name):
    """The name of a mode's generator, which differs from a plain generator's of the same name."""

    __slots__ = ()

    @classmethod
    def of(cls, name: Name) -> "ModeName":
        return cls(_MARK + name.stem, False, name.suffix)

    def plain(self) -> Name:
        return Name(self.stem.removeprefix(_MARK), False, self.suffix)

    def ascii(self) -> str:
        return f"dagger({self.plain().ascii()})" if self.barred else self.plain().ascii()

    def unicode(self) -> str:
        return self.plain().unicode() + "†" * self.barred

    def latex(self) -> str:
        letter = self.plain().latex()
        if not self.barred:
            return letter
        return rf"{{{letter}}}^{{\dagger}}" if "'" in letter else rf"{letter}^{{\dagger}}"


def annihilator(name: Name) -> int:
    return position_of(ModeName.of(name))


def name_of(mode: int) -> Name:
    name = name_at(mode)
    assert isinstance(name, ModeName)
    return name.plain()


@cache
def partner(position: int) -> int:
    """The creator of an annihilator, and the reverse."""
    return position_of(name_at(position).conjugate())


def is_mode(position: int) -> bool:
    return isinstance(name_at(position), ModeName)


def modes_in(mask: int) -> list[int]:
    """The modes that a mask creates or annihilates, in the order of their names."""
    found = {partner(p) if name_at(p).barred else p for p in positions(mask) if is_mode(p)}
    return sorted(found, key=name_order)


def creators(modes: Iterable[int]) -> int:
    return mask_of(map(partner, modes))


def number(mode: int) -> Terms:
    """a†a."""
    return Terms.monomial([partner(mode), mode])


def vacuum_projector(modes: Collection[int]) -> Terms:
    """|0⟩⟨0| = ∏(1 − a†a)."""
    check_memory(2 ** len(modes), BYTES_PER_SYMPY_TERM)
    return prod((ONE - number(mode) for mode in modes), start=ONE)


def normal_order(mask: int) -> list[int]:
    """The coefficient's generators, then creators, then annihilators in reverse: ξ a†b† b a."""
    own = sorted(filter(is_mode, positions(mask)), key=name_order)
    created = [p for p in own if name_at(p).barred]
    annihilated = [p for p in reversed(own) if not name_at(p).barred]
    return reading_order(mask & ~mask_of(own)) + created + annihilated
