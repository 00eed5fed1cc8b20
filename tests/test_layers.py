"""Imports point one way, as docs/architecture.md draws it."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import binarydist
import grassmann

ROOT = Path(__file__).parent.parent
# From the bottom up. Parts that share a level do not import each other.
LEVELS = {
    "grassmann": ["errors", "algebra", "calculus derivation", "gaussian", "proofs blocks", "cli"],
    "binarydist": [
        "errors paper",
        "variables atomic",
        "symbolic numeric",
        "any_dimension checking fitting",
        "files",
        "plots figures sklearn",
        "cli",
    ],
}
FORBIDDEN = {
    "grassmann": lambda part: {"binarydist", "matplotlib", "numba", "scipy"},
    "binarydist": lambda part: {"symbolic": set(), "checking": {"grassmann"}}.get(
        part, {"grassmann", "sympy"}
    ),
}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("package", LEVELS)
def test_imports_point_down(package):
    level = {part: i for i, parts in enumerate(LEVELS[package]) for part in parts.split()}
    wrong = []
    for path in (ROOT / package).rglob("*.py"):
        part = path.relative_to(ROOT / package).parts[0].removesuffix(".py")
        if part.startswith("__"):
            continue
        for top, *rest in imports(path):
            if top == package and rest:
                is_wrong = rest[0] != part and level[rest[0]] >= level[part]
                is_wrong |= rest[-1].startswith("_")
            else:
                is_wrong = top in FORBIDDEN[package](part)
            if is_wrong:
                wrong.append(f"{path.relative_to(ROOT)} imports {'.'.join([top, *rest])}")
    assert wrong == []


@pytest.mark.parametrize("package", [grassmann, binarydist])
def test_the_reference_lists_every_export(package):
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    for name in package.__all__:
        assert getattr(package, name) is not None
        assert f"`{name}`" in reference or f"`{name}(" in reference


def test_small_numeric_work_loads_neither_sympy_nor_numba():
    program = (
        "import sys, binarydist as bd\n"
        "d = bd.GrassmannBinary([[0.5, 0.2], [-0.2, 0.5]])\n"
        "d.logpmf(d.sample(100)), d.table()\n"
        "assert not {'sympy', 'numba', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
