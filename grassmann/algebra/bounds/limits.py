"""How much work is allowed, and the refusal of more."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

from grassmann.errors import InputError, TooLargeError

# A dictionary slot, a mask and a small coefficient.
BYTES_PER_TERM = 160
BYTES_PER_SYMPY_TERM = 600


class _Limits(NamedTuple):
    memory: float
    steps: float
    effort: float


_DEFAULT = _Limits(memory=2e9, steps=2e9, effort=1)
_QUICK_MEMORY, _QUICK_STEPS = 2e8, 4e7
_current = ContextVar("limits", default=_DEFAULT)


@contextmanager
def limits(
    *, memory: float | None = None, steps: float | None = None, effort: float | None = None
) -> Iterator[None]:
    """Inside a `with` block, allow one operation this many bytes and elementary steps.

    `effort=10` allows ten times the usual work in SymPy, and in `verify`.

    >>> import grassmann as gr
    >>> bar, theta = gr.pairs("theta", 12)
    >>> with gr.limits(memory=1e4):
    ...     gr.exp(bar @ theta).terms()
    Traceback (most recent call last):
    grassmann.errors.TooLargeError: ...
    """
    given = {"memory": memory, "steps": steps, "effort": effort}
    changes = {name: value for name, value in given.items() if value is not None}
    for name, value in changes.items():
        if not (isinstance(value, Real) and value > 0):
            raise InputError(f"the limit on {name} must be a positive number, not {value!r}")
    token = _current.set(_current.get()._replace(**changes))
    try:
        yield
    finally:
        _current.reset(token)


def quick_limits() -> AbstractContextManager[None]:
    """Limits under which a refusal comes in seconds. Those that the user has set stay."""
    memory, steps, effort = _current.get()
    return limits(
        memory=min(memory, _QUICK_MEMORY * effort) if memory is _DEFAULT.memory else memory,
        steps=min(steps, _QUICK_STEPS * effort) if steps is _DEFAULT.steps else steps,
    )


def allowed_memory() -> float:
    return _current.get().memory


def allowed_effort() -> float:
    return _current.get().effort


def check_memory(terms: int, bytes_each: int = BYTES_PER_TERM) -> None:
    """Refuse work that is estimated to hold this many terms at once."""
    needed = terms * bytes_each
    if needed > allowed_memory():
        raise TooLargeError(
            f"this is too large: an estimated {_short(terms)} terms in {_short(needed)} bytes, "
            f"where the limit is {_short(allowed_memory())} bytes. To raise it, work inside "
            f"`with grassmann.limits(memory={_short(2 * needed)}):`"
        )


def check_steps(steps: int) -> None:
    """Refuse work that is estimated to take this many operations on coefficients."""
    if steps > _current.get().steps:
        raise TooLargeError(
            f"this is too large: an estimated {_short(steps)} steps, where the limit is "
            f"{_short(_current.get().steps)}. To raise it, work inside "
            f"`with grassmann.limits(steps={_short(2 * steps)}):`"
        )


def _short(number: float) -> str:
    # Estimates can be past the range of a float.
    return f"{Decimal(number):.1e}".replace("+", "")
