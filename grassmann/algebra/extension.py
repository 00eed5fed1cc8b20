"""How the functions on elements reach what higher layers build on them, such as operators."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from grassmann.errors import InputTypeError


class Cases(NamedTuple):
    """A claim, as claims between elements: triples of where it is made, the left and the right.

    One false case refutes the claim. True ones prove it, unless `gap` says what they leave open.
    """

    sides: Iterable[tuple[str, Any, Any]]
    gap: str = ""


class Extension:
    """A value that is built on elements. It overrides what makes sense for it."""

    __slots__ = ()

    def exp(self) -> Any:
        """For `grassmann.exp`."""
        raise self._refusal("the exponential")

    def map_coefficients(self, linear: Callable[[Any], Any]) -> Any:
        """For `integrate`: apply a linear map of elements that acts from the left."""
        raise self._refusal("`grassmann.integrate`")

    def bracket(self, f: Any, g: Any, sign: int) -> Any:
        """For `commutator` and `anticommutator`: fg + sign·gf, where this value is f or g."""
        return f * g + sign * (g * f)

    def cases(self, lhs: Any, rhs: Any) -> Cases:
        """For `verify`, where this value is one of the sides."""
        raise self._refusal("`verify`")

    def _refusal(self, what: str) -> InputTypeError:
        return InputTypeError(f"{what} is not defined for a value of type {type(self).__name__}")


def extension_among(*values: Any) -> Extension | None:
    """The first of these that is an extension, and so takes the operation over."""
    return next((value for value in values if isinstance(value, Extension)), None)
