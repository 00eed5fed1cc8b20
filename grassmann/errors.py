"""The errors that the package raises on purpose."""


class GrassmannError(Exception):
    """Base of the package's errors. Each is also a ValueError, TypeError or ZeroDivisionError."""


class InputError(GrassmannError, ValueError):
    """An argument has a value that makes no sense here."""


class InputTypeError(GrassmannError, TypeError):
    """An argument is of the wrong kind."""


class ParityError(InputError):
    """An element is even where it must be odd, or the reverse."""


class SingularError(GrassmannError, ZeroDivisionError, ValueError):
    """The result is not defined: a body is zero, or a function has no Taylor series there."""


class TooLargeError(InputError):
    """The result is defined, but computing it is past a limit."""
