"""What a claim leaves open: its sizes and free indices, and the conventions it is written in.

Evaluation asks for a choice when it meets the need, and gets the first option. To go through all
the combinations that matter to a claim, and no others, evaluate it again after each `advance`.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple


class Convention(NamedTuple):
    """Readings of one notation, each with its meaning in words. The first is tried first.

    An author keeps to one reading of a `lasting` convention, so two claims can clash over it.
    Where one is `hiding`, its less likely reading would excuse a common slip, and proves nothing.
    """

    readings: dict[str, str]
    lasting: bool = True
    hiding: bool = False


CONVENTIONS = {
    "order": Convention(
        {"ascending": "dⁿθ is dθ₁…dθₙ", "descending": "dⁿθ is dθₙ…dθ₁"},
    ),
    "pairs": Convention(
        {"paired": "dⁿθ̄ dⁿθ is ∏dθ̄ᵢdθᵢ", "grouped": "dⁿθ̄ dⁿθ is dθ̄₁…dθ̄ₙ dθ₁…dθₙ"},
    ),
    "d2": Convention({"barfirst": "d²θ is dθ̄ dθ", "barlast": "d²θ is dθ dθ̄"}),
    "trailing": Convention(
        {
            "front": "∫f dθ is ∫dθ f",
            "right": "∫f dθ acts from the right",
            "nested": "∫f dθ dη is ∫dη dθ f",
            "anticommuting": "dθ in ∫f dθ anticommutes to the front",
        }
    ),
    "repeated": Convention(
        {"summed": "a repeated index is summed", "free": "a repeated index is not summed"}
    ),
    "metric": Convention(
        {
            "mostly_plus": "the metric is −+++, as in Wess and Bagger",
            "mostly_minus": "the metric is +−−−",
        }
    ),
    "conjugation": Convention(
        {"first": "conjugation reverses products", "second": "conjugation is of the second kind"}
    ),
    "inverse": Convention(
        {"matrix": "A_ij^-1 is an entry of A⁻¹", "entry": "A_ij^-1 is 1/A_ij"}, lasting=False
    ),
    "scripts": Convention(
        {
            "entry": "the power or † in A_ij^2 or A_ij† is the entry's",
            "matrix": "A_ij^2 and A_ij† are entries of A² and A†",
        },
        lasting=False,
    ),
    "product": Convention(
        {
            "near": "∏ covers only the factors that it must",
            "term": "∏ covers the rest of its term",
        },
        lasting=False,
    ),
    "bound": Convention(
        {"both": "∑ or ∏ with i < j runs over both", "first": "∑ or ∏ with i < j runs over i only"},
        lasting=False,
    ),
    "derivative": Convention(
        {"term": "∂ acts on the rest of its term", "near": "∂ acts on the next factor"},
        lasting=False,
    ),
    "letters": Convention(
        {"any": "two free indices may be equal", "distinct": "different letters differ in value"},
        lasting=False,
    ),
    "i": Convention(
        {"imaginary": "i is the imaginary unit", "plain": "i is not the imaginary unit"},
        lasting=False,
    ),
    "I": Convention(
        {"imaginary": "I is the imaginary unit", "unit": "I is the unit matrix"}, hiding=True
    ),
    "e": Convention(
        {"euler": "e is Euler's number", "plain": "e is a symbol"},
        lasting=False,
    ),
}


class Choices:
    """The choices made so far, in the order asked. `made` has the options and which was taken."""

    def __init__(self) -> None:
        self.made: dict[Any, tuple[Sequence[Any], int]] = {}

    def choose(self, key: Hashable, options: Sequence[Any]) -> Any:
        options, taken = self.made.setdefault(key, (options, 0))
        return options[taken]

    def taken(self) -> dict[Any, Any]:
        return {key: options[taken] for key, (options, taken) in self.made.items()}

    def advance(self, matters: Callable[[Any], bool] = lambda _: True) -> bool:
        """Go on to the next combination, if there is one."""
        while self.made:
            key, (options, taken) = self.made.popitem()
            if taken + 1 < len(options) and matters(key):
                self.made[key] = options, taken + 1
                return True
        return False
