"""The one set of Numba options for every kernel, and their cache. Importing this imports Numba.

Numba's own cache watches only the file that a kernel is in, so after an upgrade it can serve code
that was built from other files' old contents. It also lets disk errors through, and runs damaged
machine code. Here each file of the cache is sealed with a digest of its contents and of all that
the kernel is built from, and any file whose seal does not match is compiled afresh.
"""

import ast
import hashlib
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, config, serialize

# False under NUMBA_DISABLE_JIT. A kernel is then plain Python, so callers take a NumPy path.
ENABLED = not config.DISABLE_JIT

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",  # dividing by a zero pivot gives infinity, which the caller notices
    "fastmath": {"contract"},  # fused multiply-adds only: other flags assume away NaN and infinity
}
_SEAL_BYTES = hashlib.sha256().digest_size


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first call, and cache on disk if there is anywhere to write."""
    if not ENABLED:
        return np.errstate(all="ignore")(function)
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(Exception):  # no folder to write in, or no source to read
        dispatcher._cache = _SealedCache(function)
    return dispatcher


def subroutine(function: Callable[..., Any]) -> Any:
    """A part of a kernel. It is never called from Python, and is cached with its caller."""
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Any:
    """A part of a kernel that is pasted into its caller, so that its values stay in registers."""
    return numba.njit(inline="always", **_OPTIONS)(function)


class _SealedCache(caching.FunctionCache):
    """One file for each signature and processor, in the folder that Numba chooses."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._sources = _source_digest(function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with suppress(Exception):  # whatever is wrong with the file, compiling mends it
            path, recipe = self._entry(signature, context.codegen())
            contents = path.read_bytes()
            seal, payload = contents[:_SEAL_BYTES], contents[_SEAL_BYTES:]
            if seal == _digest(recipe + payload):
                return self._impl.rebuild(context, pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            if self._impl.check_cachable(compiled):
                path, recipe = self._entry(signature, compiled.codegen)
                payload = serialize.dumps(self._impl.reduce(compiled))
                _replace(path, _digest(recipe + payload) + payload)

    def _entry(self, signature: Any, codegen: Any) -> tuple[Path, bytes]:
        """The file for this signature, and a digest of all that its code is built from."""
        function = self._py_func
        _, processor, (_, closure) = self._index_key(signature, codegen)
        variant = repr((function.__qualname__, signature, processor, closure, sys.version))
        tools = numba.__version__, llvmlite.__version__, np.__version__
        settings = config.BOUNDSCHECK, config.OPT
        recipe = variant, tools, settings, self._sources, _constants(function.__globals__)
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        path = Path(self.cache_path, f"{name}.{_digest(variant.encode()).hex()[:16]}.nbc")
        return path, _digest(repr(recipe).encode())


def _constants(namespace: dict[str, Any]) -> list[tuple[str, Any]]:
    """The numbers that Numba would freeze into the code, which may be found at run time."""
    return [
        (name, _digest(pickle.dumps(value)) if isinstance(value, np.ndarray) else value)
        for name, value in sorted(namespace.items())
        if isinstance(value, int | float | complex | np.generic | np.ndarray)
    ]


@cache
def _source_digest(module: str) -> bytes:
    """Of a module's source, and of all that it imports from its own package or from this one."""
    packages = {module.partition(".")[0], __name__.partition(".")[0]}
    sources: dict[str, bytes] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name not in sources and name.partition(".")[0] in packages and (path := _file(name)):
            sources[name] = path.read_bytes()
            parent = name if path.stem == "__init__" else name.rpartition(".")[0]
            waiting += _imported(sources[name], parent)
    if module not in sources:
        raise FileNotFoundError(f"the source of {module}")
    return _digest(repr(sorted(sources.items())).encode())


def _file(module: str) -> Path | None:
    """Where a module's source is, found without importing it. None for any other name."""
    top, *rest = module.split(".")
    root = Path(sys.modules[top].__file__ or "")
    if not rest:
        return root
    stem = root.parent.joinpath(*rest)
    return next(filter(Path.is_file, (stem / "__init__.py", stem.with_suffix(".py"))), None)


def _imported(source: bytes, package: str) -> Iterator[str]:
    """Every name that this source imports, and that may be a module."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield from (origin, *(f"{origin}.{alias.name}" for alias in node.names))


def _digest(contents: bytes) -> bytes:
    return hashlib.sha256(contents).digest()


def _replace(path: Path, contents: bytes) -> None:
    """Write a file whole or not at all, while other processes may read it."""
    temporary = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
    try:
        temporary.write_bytes(contents)
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
