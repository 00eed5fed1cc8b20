"""The one set of Numba options for every kernel. Importing this module imports Numba."""

from collections.abc import Callable
from typing import Any

from numba import njit

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",  # dividing by a zero pivot gives infinity, which the caller notices
    "fastmath": {"contract"},  # fused multiply-adds only: other flags assume away NaN and infinity
}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first call, and cache on disk if there is anywhere to write."""
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # a read-only install and no home folder
        return njit(**_OPTIONS)(function)


def subroutine(function: Callable[..., Any]) -> Any:
    """A part of a kernel. It is never called from Python, and is cached with its caller."""
    return njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A part of a kernel that is pasted into its caller, so that its values stay in registers."""
    return njit(inline="always", **_OPTIONS)(function)
