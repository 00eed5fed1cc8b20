"""The cache of kernels serves only what it would compile, and its faults cost only time."""

import errno
import importlib
import sys
from pathlib import Path

import numpy as np
import pytest

from grassmann import jit

FILES = {
    "__init__.py": "",
    "sizes.py": "LANES = 4\n",
    "unrelated.py": "",
    "parts.py": (
        "from grassmann.jit import subroutine\n"
        "from .sizes import LANES\n"
        "@subroutine\n"
        "def widen(x): return LANES * x\n"
    ),
    "kernels.py": (
        "import os\n"
        "from grassmann.jit import kernel\n"
        "from toy.parts import widen\n"
        "OFFSET = int(os.environ.get('TOY_OFFSET', 0))\n"
        "@kernel\n"
        "def run(x): return widen(x) + OFFSET\n"
    ),
}


@pytest.fixture
def toy(tmp_path, monkeypatch):
    (tmp_path / "toy").mkdir()
    for name, text in FILES.items():
        (tmp_path / "toy" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(jit.config, "CACHE_DIR", "")
    yield tmp_path / "toy"
    forget()


def forget():
    jit._source_digest.cache_clear()
    for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
        del sys.modules[name]


def run():
    """What a new process would get for run(10), and whether the cache served it."""
    forget()
    kernel = importlib.import_module("toy.kernels").run
    return kernel(10), bool(kernel.stats.cache_hits)


def test_a_change_two_imports_away_compiles_again(toy):
    assert run() == (40, False)
    (toy / "unrelated.py").write_text("LANES = 1\n")
    assert run() == (40, True)
    (toy / "sizes.py").write_text("LANES = 8\n")
    assert run() == (80, False)
    assert run() == (80, True)
    assert len(list(toy.glob("__pycache__/*"))) == 1


def test_a_constant_found_at_run_time_and_the_tools_are_in_the_key(toy, monkeypatch):
    run()
    monkeypatch.setenv("TOY_OFFSET", "2")
    assert run() == (42, False)
    monkeypatch.setattr(jit.llvmlite, "__version__", "0")
    assert run() == (42, False)


def flip_a_bit(contents):
    at = contents.index(b"ELF") + 100 if b"ELF" in contents else len(contents) // 4
    return contents[:at] + bytes([contents[at] ^ 1]) + contents[at + 1 :]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda old: old[:-50], flip_a_bit])
def test_a_damaged_file_is_replaced(toy, damage):
    run()
    (path,) = toy.glob("__pycache__/*")
    path.write_bytes(damage(path.read_bytes()))
    assert run() == (40, False)
    assert run() == (40, True)


def test_a_full_disk_leaves_neither_litter_nor_old_code(toy, monkeypatch):
    def no_space(path, _):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    run()
    (toy / "sizes.py").write_text("LANES = 8\n")
    monkeypatch.setattr(Path, "write_bytes", no_space)
    assert run() == run() == (80, False)
    assert len(list(toy.glob("__pycache__/*"))) == 1


def test_a_kernel_compiles_with_nowhere_to_cache():
    namespace = {}
    exec("def double(x): return 2 * x", namespace)  # it has no file, and so no cache folder
    assert jit.kernel(namespace["double"])(21) == 42


def test_with_numba_switched_off_a_kernel_still_divides_by_zero_quietly(monkeypatch):
    monkeypatch.setattr(jit, "ENABLED", False)
    assert jit.kernel(lambda x: 1 / x[0])(np.zeros(1)) == np.inf
