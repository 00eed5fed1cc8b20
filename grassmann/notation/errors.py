"""Errors that know their place in a text."""

from collections.abc import Iterator
from contextlib import contextmanager

from grassmann.errors import GrassmannError, InputError, SingularError, TooLargeError
from grassmann.notation.tree import Place


class ParseError(InputError):
    """Text that cannot be read or evaluated. `line` and `column` count from 1."""

    def __init__(self, cause: str, place: Place) -> None:
        super().__init__(cause, place)
        self.line, self.column = place

    @property
    def cause(self) -> str:
        return self.args[0]

    @property
    def place(self) -> Place:
        return self.args[1]

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


class ParseLimitError(ParseError, TooLargeError):
    """Text that asks for more than the parser's limits allow."""


class ParseSingularError(ParseError, SingularError):
    """Text whose value is not defined, such as 1/0."""


class OutOfRangeError(InputError):
    """Something that has no meaning at these sizes, though it may have at others."""


class ParseRangeError(ParseError, OutOfRangeError):
    """Text with an index that is past its range."""


class MisfitError(InputError):
    """Two values whose shapes let them be neither added nor multiplied."""


class ParseMisfitError(ParseError, MisfitError):
    """Text with a sum or a product of shapes that do not fit."""


@contextmanager
def located(place: Place) -> Iterator[None]:
    """Report whatever goes wrong at this place, unless it has a closer one."""
    try:
        yield
    except ParseError:
        raise
    except TooLargeError as error:
        # A text's limits are fixed, so the engine's advice on raising its own does not apply.
        raise ParseLimitError(str(error).partition(". To raise")[0], place) from None
    except SingularError as error:
        raise ParseSingularError(str(error), place) from None
    except OutOfRangeError as error:
        raise ParseRangeError(str(error), place) from None
    except MisfitError as error:
        raise ParseMisfitError(str(error), place) from None
    except GrassmannError as error:
        raise ParseError(str(error), place) from None
    except (RecursionError, OverflowError, MemoryError):
        raise ParseLimitError("this is too large or too deeply nested", place) from None
