"""A bound on work whose size cannot be known ahead, which is nearly all of SymPy's.

Work is counted in Python calls, by the thread's trace hook, so a busy machine changes no answer.
What runs in C cannot be stopped, and is priced before it starts (`prices.py`). The thread's CPU
time is the backstop for calls that are few and slow.
"""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from inspect import CO_GENERATOR
from time import thread_time
from types import FrameType
from typing import Any, TypeVar

from grassmann.algebra.bounds.limits import allowed_effort
from grassmann.algebra.bounds.prices import PRICED, price
from grassmann.errors import TooLargeError

# The seconds for one of SymPy's operations on a coefficient.
ONE_CALL = 30

_CALLS_PER_SECOND = 1_000_000
# How much slower than that a thread may be before its clock decides, and a grace for short bounds.
_SLACK, _GRACE = 1.5, 1.0
_CALLS_PER_LOOK = 32
# Importing and compiling happen once, so they must not count against the first caller.
_FREE = frozenset({"<module>", "_compile_for_args"})
_WATCHED = _FREE | PRICED
_STOPPABLE = ("sympy.", "mpmath.", "grassmann.")
# These set or restore shared state, and must finish, with what they call.
_DELICATE = frozenset({"__enter__", "__exit__", "__del__", "_set_prec", "_set_dps"})
_DELICATE_DEPTH = 6

_Result = TypeVar("_Result")


@dataclass(eq=False, slots=True)
class _Bound:
    last_call: float
    deadline: float


class _Spent(BaseException):
    """On its way to the bound that ran out. No `except Exception` may stop it."""


class _Meter:
    """One thread's count, and its open bounds from the outermost in."""

    __slots__ = ("bounds", "calls", "free_time", "is_paused")

    def __init__(self) -> None:
        self.bounds: list[_Bound] = []
        self.calls = 0
        self.free_time = 0.0
        self.is_paused = False

    def clock(self) -> float:
        return thread_time() - self.free_time

    def count(self, frame: FrameType, event: str, _: object) -> Any:
        self.calls = calls = self.calls + 1
        if calls % _CALLS_PER_LOOK and frame.f_code.co_name not in _WATCHED:
            return None
        if self.is_paused:
            return None
        if frame.f_code.co_name in _FREE:
            return self._pause(frame)
        if cost := price(frame):
            for bound in reversed(self.bounds):
                if calls + cost > bound.last_call:
                    raise _Spent(bound)
            self.calls += cost
        if cost or calls % _CALLS_PER_LOOK == 0:
            now = self.clock()
            for bound in self.bounds:
                if (calls > bound.last_call or now > bound.deadline) and _can_stop(frame):
                    raise _Spent(bound)
        return None

    def _pause(self, frame: FrameType) -> Callable[..., Any]:
        calls, start = self.calls, thread_time()

        def resume(frame: FrameType, event: str, _: object) -> Callable[..., Any]:
            if event == "return":
                self.calls, self.is_paused = calls, False
                self.free_time += thread_time() - start
            return resume

        self.is_paused, frame.f_trace_lines = True, False
        return resume


class _Thread(threading.local):
    def __init__(self) -> None:
        self.meter = _Meter()


_thread = _Thread()


@contextmanager
def bounded(seconds: float, what: str = "this") -> Iterator[None]:
    """Stop the block with a `TooLargeError` after about this many seconds' worth of work.

    Bounds nest, and an outer one passes through every handler inside it. Do not yield in one.

    >>> import sympy as sp
    >>> with bounded(1, "the power"):
    ...     sp.Integer(9) ** 9**9
    Traceback (most recent call last):
    grassmann.errors.TooLargeError: this is too large: the power takes too much work. ...
    """
    meter, effort = _thread.meter, allowed_effort()
    seconds *= effort
    bound = _Bound(
        meter.calls + seconds * _CALLS_PER_SECOND, meter.clock() + seconds * _SLACK + _GRACE
    )
    earlier = sys.gettrace()
    meter.bounds.append(bound)
    try:
        sys.settrace(meter.count)
        yield
    except _Spent as spent:
        if spent.args[0] is not bound:
            raise
        raise TooLargeError(
            f"this is too large: {what} takes too much work. To raise the limit, work inside "
            f"`with grassmann.limits(effort={10 * effort:g}):`"
        ) from None
    except (MemoryError, RecursionError):
        raise TooLargeError(f"this is too large: {what} is too long or too deep") from None
    finally:
        meter.bounds.remove(bound)
        sys.settrace(earlier)  # Python takes off a hook that has raised.


def attempt(function: Callable[..., _Result], *arguments: Any, seconds: float) -> _Result | None:
    """What the function returns, or None if that is too much work."""
    try:
        with bounded(seconds):
            return function(*arguments)
    except TooLargeError:
        return None


def _can_stop(frame: FrameType) -> bool:
    if frame.f_code.co_flags & CO_GENERATOR:  # It may be closing, and Python would drop the error.
        return False
    if not frame.f_globals.get("__name__", "").startswith(_STOPPABLE):
        return False
    for _ in range(_DELICATE_DEPTH):
        if frame.f_code.co_name in _DELICATE:
            return False
        frame = frame.f_back or frame
    return True
