"""Between a symbol and its entries ⟨m|X|n⟩ in the basis of occupation numbers.

|m⟩ is a₁†a₂†…|0⟩ with the modes in the order given, and the first mode is the highest bit of m.
Since X = Σ|m⟩⟨m|X|n⟩⟨n|, its symbol is Σ (a†)ᵐ ⟨m|X|n⟩ aⁿ times that of |0⟩⟨0|.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache

from grassmann.algebra.rings import Coefficients, common_ring
from grassmann.algebra.storage.monomials import mask_of, ordered_product, product_sign
from grassmann.algebra.storage.terms import ONE, Terms
from grassmann.operators.symbols import creators, number, partner

Entries = Mapping[tuple[int, int], Terms]


class Basis:
    def __init__(self, modes: Sequence[int]) -> None:
        self.modes = modes
        self._bits = [1 << i for i in reversed(range(len(modes)))]
        self._annihilators, self._creators = mask_of(modes), creators(modes)
        self._state = cache(self._state_of)
        self._words = cache(self._words_of)

    def entries(self, symbol: Terms) -> Entries:
        for mode in self.modes:
            symbol *= ONE + number(mode)
        return self.read(symbol)

    def symbol(self, entries: Entries) -> Terms:
        ring = common_ring(entry.ring for entry in entries.values())
        terms = {}
        for (m, n), entry in entries.items():
            for rest, value in entry.within(ring).items():
                mask, sign = self._term(m, rest, n)
                terms[mask] = value if sign > 0 else -value
        symbol = Terms.settled(ring, terms)
        for mode in self.modes:
            symbol *= ONE - number(mode)
        return symbol

    def read(self, kernel: Terms) -> Entries:
        """Each c in Σ (a†)ᵐ c aⁿ. The symbol of a ket or a bra has this form as it is."""
        found: dict[tuple[int, int], Coefficients] = defaultdict(dict)
        for mask, value in kernel.by_mask.items():
            m, n = self._state(mask & self._creators), self._state(mask & self._annihilators)
            rest = mask & ~(self._creators | self._annihilators)
            found[m, n][rest] = value if self._term(m, rest, n)[1] > 0 else -value
        return {place: Terms(*kernel.ring.shrink(terms)) for place, terms in found.items()}

    def _term(self, m: int, rest: int, n: int) -> tuple[int, int]:
        """The mask and the sign of (a†)ᵐ·rest·aⁿ."""
        (up, up_sign), (down, down_sign) = self._words(m)[0], self._words(n)[1]
        sign = up_sign * down_sign * product_sign(up, rest) * product_sign(up | rest, down)
        return up | rest | down, sign

    def _state_of(self, mask: int) -> int:
        pairs = zip(self.modes, self._bits, strict=True)
        return sum(bit for a, bit in pairs if mask >> a & 1 or mask >> partner(a) & 1)

    def _words_of(self, state: int) -> tuple[tuple[int, int], tuple[int, int]]:
        filled = [a for a, bit in zip(self.modes, self._bits, strict=True) if state & bit]
        return ordered_product(map(partner, filled)), ordered_product(reversed(filled))
