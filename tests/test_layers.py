"""Imports point one way, as docs/architecture.md draws it, and never in a circle."""

import ast
import graphlib
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import pytest

import binarydist
import grassmann

ROOT = Path(__file__).parent.parent
# From the bottom up. Parts that share a level do not import each other.
LEVELS = {
    "grassmann": [
        "errors moved jit",
        "algebra",
        "calculus derivation",
        "gaussian",
        "operators blocks spinors",
        "notation",
        "verifying teaching",
        "cli",
    ],
    "binarydist": [
        "errors moved",
        "variables atomic",
        "symbolic numeric",
        "files",
        "any_dimension checking fitting",
        "paper plots sklearn",
        "cli",
    ],
}
# A library, and the only places that may import it.
CONFINED = {
    "binarydist": ("binarydist",),
    "grassmann": ("grassmann", "binarydist.symbolic", "binarydist.paper"),
    "sympy": ("grassmann", "binarydist.symbolic", "binarydist.paper", "binarydist.checking"),
    "matplotlib": ("binarydist.plots", "binarydist.paper", "binarydist.cli"),
}
# These know nothing of the algebra, and serve both packages.
SHARED = ("grassmann.jit", "grassmann.moved")
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for package in LEVELS
    for path in (ROOT / package).rglob("*.py")
}


def imports(path):
    """Every import, those inside functions and for type checkers too."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def home(name):
    """The module of ours that an imported name comes from, if any."""
    parent = name.rpartition(".")[0]
    choices = name, f"{name}.__init__", parent, f"{parent}.__init__"
    return next((module for module in choices if module in MODULES), None)


def circle(edges):
    """A circle among the files and folders of any one folder, or None."""
    needs = defaultdict(set)
    for source, target in edges:
        mine, theirs = source.split("."), target.split(".")
        fork = next(i for i, part in enumerate(mine) if part != theirs[i]) + 1
        needs[".".join(mine[:fork])].add(".".join(theirs[:fork]))
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


IMPORTS = [(module, name) for module, path in MODULES.items() for name in imports(path)]
EDGES = [(module, home(name)) for module, name in IMPORTS if home(name) not in (None, module)]


@pytest.mark.parametrize("package", LEVELS)
def test_imports_point_down(package):
    level = {part: i for i, parts in enumerate(LEVELS[package]) for part in parts.split()}
    wrong = []
    for source, target in EDGES:
        (top, mine, *_), (other_top, theirs, *_) = source.split("."), target.split(".")
        is_inside = top == other_top == package and not mine.startswith("__")
        if is_inside and mine != theirs and level.get(theirs, len(level)) >= level[mine]:
            wrong.append(f"{source} imports {target}")
    assert wrong == []


def test_there_is_no_circle_among_files_or_folders():
    assert circle(EDGES) is None


def test_a_circle_through_a_folder_is_found():
    assert set(circle([("p.a.x", "p.b"), ("p.b", "p.a.y")])) == {"p.a", "p.b"}


def test_private_names_stay_in_their_module():
    assert [pair for pair in IMPORTS if home(pair[1]) and "._" in pair[1]] == []


@pytest.mark.parametrize("library", CONFINED)
def test_libraries_stay_where_they_belong(library):
    users = {
        module
        for module, name in IMPORTS
        if name.split(".")[0] == library and home(name) not in SHARED
    }
    assert [module for module in users if not module.startswith(CONFINED[library])] == []


@pytest.mark.parametrize("package", [grassmann, binarydist])
def test_the_reference_lists_every_export(package):
    reference = (ROOT / "docs" / package.__name__ / "reference.md").read_text(encoding="utf-8")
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


def test_small_work_in_the_engine_loads_neither_numba_nor_scipy():
    program = (
        "import sys, grassmann as gr\n"
        "[getattr(gr, name) for name in gr.__all__]\n"
        "bar, theta = gr.pairs('theta', 2)\n"
        "S = bar @ [[1.5, 2], [3, 4]] @ theta\n"
        "gr.integrate(gr.exp(S + S * S), *gr.measure(bar, theta))\n"
        "assert not {'numba', 'scipy', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
