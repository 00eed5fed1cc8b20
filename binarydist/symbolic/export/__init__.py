"""Formulas as LaTeX, as a NumPy function or as a C function."""

from collections.abc import Iterable
from typing import Any, Literal

from binarydist.errors import InputError
from binarydist.symbolic.export.code import c_source, numpy_source
from binarydist.symbolic.export.formulas import Formulas
from binarydist.symbolic.export.latex import latex_source

__all__ = ["export"]


def export(
    formulas: Any,
    language: Literal["latex", "numpy", "c"],
    *,
    function: str | None = None,
    arguments: Iterable[Any] | None = None,
) -> str:
    """The source text for a `SymbolicBinary`'s table, or for a formula, a list or a matrix of them.

    In code, what the formulas have in common is computed once. `function` names the function.
    `arguments` lists its arguments, each a symbol or a matrix of symbols: by default a generic
    model's matrix, or else the free symbols in the order of their names.

    >>> import sympy as sp
    >>> a, b = sp.symbols("a b")
    >>> print(export([a / (a + b), b / (a + b)], "c", function="shares"))
    #include <math.h>
    ...
    void shares(double in_a, double in_b, double *out)
    {
        const double t0 = 1.0/(in_a + in_b);
        out[0] = in_a*t0;
        out[1] = in_b*t0;
    }
    """
    if language not in ("latex", "numpy", "c"):
        raise InputError(f"the language must be 'latex', 'numpy' or 'c', not {language!r}")
    if language == "latex" and (function is not None or arguments is not None):
        raise InputError("`function` and `arguments` are for code, and mean nothing in LaTeX")
    if language == "latex" and hasattr(formulas, "to_latex"):  # a Derivation or an Element
        return formulas.to_latex()
    found = Formulas.read(formulas)
    if language == "latex":
        return latex_source(found)
    write = numpy_source if language == "numpy" else c_source
    return write(
        found, found.function if function is None else function, found.signature(arguments)
    )
