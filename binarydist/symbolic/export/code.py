"""Python and C source. A user's name reaches it only as a cleaned identifier or in a comment."""

import json
import keyword
import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from itertools import product

import sympy as sp
from sympy.printing.c import C99CodePrinter, known_functions_C99
from sympy.printing.numpy import NumPyPrinter

from binarydist.errors import InputError
from binarydist.symbolic.export.formulas import Argument, Formulas
from binarydist.symbolic.export.sharing import Det, Program, share
from grassmann.algebra.storage.names import GREEK

_IDENTIFIER = re.compile("[A-Za-z][A-Za-z0-9_]*")
_GREEK_WORDS = str.maketrans({letter: word for word, letter in GREEK.items()})
_TAKEN_IN_PYTHON = {*keyword.kwlist, "numpy", "out", "abs", "float", "ValueError"}
_TAKEN_IN_C = {
    *C99CodePrinter.reserved_words,
    *known_functions_C99,
    *["abs", "asm", "bool", "cbrt", "fabs", "false", "main", "pow", "sqrt", "true", "typeof"],
}

_NUMPY_DETERMINANT = """\
def _det(*rows):
    entries = numpy.stack(numpy.broadcast_arrays(*(x for row in rows for x in row)), axis=-1)
    return numpy.linalg.det(entries.reshape(*entries.shape[:-1], len(rows), len(rows)))

"""
_C_DETERMINANT = """\
/* Gaussian elimination with row pivoting. It overwrites the n x n matrix a. */
static double NAME(int n, double *a)
{
    double det = 1.0;
    for (int k = 0; k < n; k++) {
        int best = k;
        for (int i = k + 1; i < n; i++)
            if (!(fabs(a[i*n + k]) <= fabs(a[best*n + k])))
                best = i;
        const double pivot = a[best*n + k];
        if (pivot == 0.0)
            return 0.0;
        det *= best == k ? pivot : -pivot;
        for (int j = k; j < n; j++) {
            const double entry = a[best*n + j];
            a[best*n + j] = a[k*n + j];
            a[k*n + j] = entry/pivot;
        }
        for (int i = k + 1; i < n; i++)
            for (int j = k + 1; j < n; j++)
                a[i*n + j] -= a[i*n + k]*a[k*n + j];
    }
    return det;
}
"""


class _Doubles:
    """Every number is written as a double, so no division is whole and no literal overflows."""

    def _print_Rational(self, number: sp.Number) -> str:
        value = float(number)
        if math.isinf(value) or (value == 0) != number.is_zero:
            raise InputError(f"the number {sp.N(number, 3)} is outside the range of a double")
        return repr(value)

    _print_Integer = _print_Float = _print_Half = _print_Zero = _print_Rational


class _NumPy(_Doubles, NumPyPrinter):
    pass


class _C(_Doubles, C99CodePrinter):
    pass


def numpy_source(formulas: Formulas, function: str, arguments: list[Argument]) -> str:
    """A module with one function, which broadcasts over its arguments' leading axes."""
    _check_function_name(function, _TAKEN_IN_PYTHON, "Python")
    names = _identifiers(arguments, "", _TAKEN_IN_PYTHON)
    program = _program(formulas, arguments, names, lambda index, _: _numpy_index(index))
    printer = _NumPy()

    def code(value: sp.Expr) -> str:
        if not isinstance(value, Det):
            return printer.doprint(value)
        return "_det(" + "".join(f"\n        [{row}]," for row in _rows(value, code)) + "\n    )"

    body = ['"""Leading axes of the arguments are broadcast, and lead the result."""']
    body += [f"# {line}" for line in _description(formulas, arguments, names, "The result")]
    for name, (_, shape, _) in zip(names, arguments, strict=True):
        body.append(f"{name} = numpy.asarray({name}, dtype=float)")
        if shape:
            message = f"{name} must have the shape (..., {shape[0]}, {shape[1]})"
            body += [f"if {name}.shape[-2:] != {shape}:", f'    raise ValueError("{message}")']
    leading = ", ".join(
        f"{name}.shape" + "[:-2]" * bool(each.shape)
        for name, each in zip(names, arguments, strict=True)
    )
    body.append(f"out = numpy.empty(numpy.broadcast_shapes({leading}) + {formulas.shape})")
    body += [f"{symbol} = {code(value)}" for symbol, value in program.steps]
    for index, value in zip(_indices(formulas.shape), program.results, strict=True):
        body.append(f"out{_numpy_index(index)} = {code(value)}")
    body.append("return out" if formulas.shape else "return out[()]")
    helpers = [_NUMPY_DETERMINANT] * _has_determinant(program)
    return "\n".join(
        ["import numpy\n\n", *helpers, f"def {function}({', '.join(names)}):", *_indent(body)]
    )


def c_source(formulas: Formulas, function: str, arguments: list[Argument]) -> str:
    """A C99 file with one function, which fills `out`. Matrices are stored row by row."""
    _check_function_name(function, _TAKEN_IN_C, "C")
    # The prefix keeps an argument apart from every macro, such as NAN, M_PI or linux.
    names = _identifiers(arguments, "in_", set())
    program = _program(formulas, arguments, names, lambda _, position: f"[{position}]")
    printer, det = _C({"math_macros": {}}), f"{function}_det"
    while det in names:
        det += "_"

    def code(value: sp.Expr) -> str:
        if not isinstance(value, Det):
            return printer.doprint(value)
        rows = [f"\n        {row}," for row in _rows(value, code)]
        return f"{det}({len(rows)}, (double[]){{{''.join(rows)}\n    }})"

    body = [f"const double {symbol} = {code(value)};" for symbol, value in program.steps]
    body += [f"out[{i}] = {code(value)};" for i, value in enumerate(program.results)]
    used = set(_IDENTIFIER.findall(" ".join(body)))
    unused = [f"(void){name};" for name in [*names, "out"] if name not in used]
    declared = [
        f"const double *{name}" if each.shape else f"double {name}"
        for name, each in zip(names, arguments, strict=True)
    ]
    description = _description(formulas, arguments, names, "out")
    if len(formulas.shape) == 2 or any(each.shape for each in arguments):
        description.append("Matrices are stored row by row.")
    return "\n".join(
        [
            "#include <math.h>\n",
            *[_C_DETERMINANT.replace("NAME", det)] * _has_determinant(program),
            "/* " + "\n   ".join(description) + " */",
            f"void {function}({', '.join([*declared, 'double *out'])})",
            "{",
            *_indent(unused + body),
            "}",
        ]
    )


def _program(
    formulas: Formulas,
    arguments: list[Argument],
    names: list[str],
    subscript: Callable[[tuple[int, ...], int], str],
) -> Program:
    inputs = {
        variable: sp.Symbol(name + subscript(index, position) if index else name)
        for name, (_, shape, variables) in zip(names, arguments, strict=True)
        for position, (index, variable) in enumerate(zip(_indices(shape), variables, strict=True))
    }
    return share(formulas.entries, inputs)


def _has_determinant(program: Program) -> bool:
    return any(isinstance(value, Det) for _, value in program.steps)


def _rows(det: Det, code: Callable[[sp.Expr], str]) -> list[str]:
    return [", ".join(map(code, row)) for row in det.rows()]


def _check_function_name(name: object, taken: set[str], language: str) -> None:
    if not isinstance(name, str) or not _IDENTIFIER.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a function: start with a letter, and use only ASCII letters, "
            "digits and _"
        )
    if name in taken:
        raise InputError(f"{name!r} cannot name a function: it is taken in {language}")


def _identifiers(arguments: list[Argument], prefix: str, taken: set[str]) -> list[str]:
    """Names that are legal and distinct, and as near the user's as that allows."""
    names: list[str] = []
    for argument in arguments:
        spelled = unicodedata.normalize("NFKD", argument.name).translate(_GREEK_WORDS)
        words = re.findall("[A-Za-z0-9]+", spelled.encode("ascii", "ignore").decode())
        stem = "_".join(words)
        name = prefix + (stem if stem[:1].isalpha() else "x" + stem)
        while name in taken or name in names or re.fullmatch("t[0-9]+", name):
            name += "_"
        names.append(name)
    return names


def _description(
    formulas: Formulas, arguments: list[Argument], names: list[str], result: str
) -> list[str]:
    lines = []
    for name, argument in zip(names, arguments, strict=True):
        if argument.shape:
            lines.append(f"{name} is the {_size(argument.shape)} matrix {_quoted(argument.name)}.")
        elif argument.name != name.removeprefix("in_"):
            lines.append(f"{name} is {_quoted(argument.name)}.")
    given = ", ".join(f"{_quoted(name)} = {value}" for name, value in formulas.given.items())
    if formulas.names is None:
        return [*lines, f"{result} is of size {_size(formulas.shape or (1,))}."]
    return [
        *lines,
        f"{result} holds {formulas.quantity.words.format(len(formulas.entries))}",
        f"of ({', '.join(map(_quoted, formulas.names))})" + (f", given {given}." if given else "."),
    ]


def _quoted(name: str) -> str:
    """A JSON string on one ASCII line, with nothing that ends a C comment or makes a trigraph."""
    return re.sub(r"[*/?\x7f]", lambda found: f"\\u{ord(found[0]):04x}", json.dumps(name))


def _size(shape: tuple[int, ...]) -> str:
    return " x ".join(map(str, shape))


def _indices(shape: tuple[int, ...]) -> Iterable[tuple[int, ...]]:
    return product(*map(range, shape))


def _numpy_index(index: tuple[int, ...]) -> str:
    return f"[{', '.join(['...', *map(str, index)])}]"


def _indent(lines: list[str]) -> list[str]:
    return ["    " + line for line in lines]
