"""The errors that the package raises on purpose."""


class BinaryDistError(Exception):
    """Base of the package's errors. Each is also a ValueError or a TypeError."""


class InputError(BinaryDistError, ValueError):
    """An argument has a value that makes no sense here."""


class InputTypeError(BinaryDistError, TypeError):
    """An argument is of the wrong kind."""


class InvalidSigmaError(InputError):
    """Σ gives some state a negative probability."""


class ImpossibleEventError(InputError):
    """The event conditioned on has probability 0."""


class TooLargeError(InputError):
    """The work asked for is past a stated limit."""
