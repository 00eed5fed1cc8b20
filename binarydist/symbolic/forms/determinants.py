"""∫exp(θ̄Mθ) for a matrix given by its columns: left as a determinant, or done in M's entries."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from random import Random

import sympy as sp
from flint import fmpq, fmpq_mat

from binarydist.symbolic.weights import gaussian_integral
from grassmann.algebra.bounds.effort import attempt
from grassmann.algebra.scalars.zeros import is_zero

Column = dict[int, sp.Expr]  # the entries that are not zero, by row

_MOST_SYMBOLS_TO_FACTOR, _MOST_ROWS_TO_EXPAND = 8, 4


def unevaluated(columns: Sequence[Column]) -> sp.Expr:
    scale, rows = _smallest(columns)
    if len(rows) < 2:
        return scale * rows[0][0] if rows else scale
    return scale * sp.Determinant(sp.ImmutableMatrix(rows))


def in_entries(columns: Sequence[Column]) -> sp.Expr:
    """The integral, with a symbol standing in for each sum or function among the entries."""
    scale, rows = _smallest(columns)
    if all(entry.is_Rational for row in rows for entry in row):
        return scale * _of_numbers(tuple(map(tuple, rows)))
    stand_ins = _StandIns()
    value = gaussian_integral([[stand_ins.of(entry) for entry in row] for row in rows]).body
    # Entries that repeat or vanish can bring factors, which then cancel from quotients.
    symbols = len(value.free_symbols)
    if value.is_Add and symbols < len(rows) ** 2 and symbols <= _MOST_SYMBOLS_TO_FACTOR:
        value = min(value, attempt(sp.factor, value, seconds=0.2) or value, key=sp.count_ops)
    return scale * stand_ins.restore(value)


def by_marked_columns(
    plain: Sequence[Column], marked: Sequence[Column], most: int
) -> list[sp.Expr]:
    """The coefficients of 1, z, z², … in the integral for the matrix plain + z·marked."""
    stand_ins, z = _StandIns(), sp.Dummy("z")
    columns = [
        {
            i: stand_ins.of(a.get(i, sp.S.Zero)) + z * stand_ins.of(b.get(i, sp.S.Zero))
            for i in a | b
        }
        for a, b in zip(plain, marked, strict=True)
    ]
    scale, rows = _smallest(columns)
    series, found = scale * gaussian_integral(rows), []
    for k in range(most + 1):
        found.append(stand_ins.restore(series.subs({z: 0}).body))
        series = series.diff(z) / (k + 1)
    return found


def is_singular(columns: Sequence[Column]) -> bool:
    """Whether the determinant vanishes whatever its symbols are, as a random point tells."""
    scale, rows = _smallest(columns)
    if is_zero(scale):
        return True
    rng = Random(0)
    point: dict[sp.Basic, sp.Expr] = defaultdict(lambda: sp.Integer(rng.getrandbits(64)))
    numbers = [
        [x.xreplace({s: point[s] for s in x.free_symbols if s.is_Symbol}) for x in row]
        for row in rows
    ]
    if all(x.is_Rational for row in numbers for x in row):
        return _rational_determinant(numbers) == 0
    is_small = len(rows) <= _MOST_ROWS_TO_EXPAND
    return bool(is_zero(gaussian_integral(rows).body if is_small else unevaluated(columns)))


def evaluated(formula: sp.Expr, point: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    """A formula's value where its determinants have rational entries."""
    known = dict(point)

    def value(x: sp.Basic) -> sp.Expr:
        if x.args and x not in known:
            if isinstance(x, sp.Determinant):
                known[x] = _rational_determinant([[*map(value, row)] for row in x.arg.tolist()])
            else:
                known[x] = x.func(*map(value, x.args))
        return known.get(x, x)

    return value(formula)


class _StandIns:
    def __init__(self) -> None:
        self._symbols: dict[sp.Expr, sp.Symbol] = defaultdict(sp.Dummy)

    def of(self, entry: sp.Expr) -> sp.Expr:
        def factor(x: sp.Expr) -> sp.Expr:
            base, power = x.as_base_exp()
            if not (power.is_Integer and power > 0):
                base, power = x, 1
            return x if base.is_Symbol or base.is_Rational else self._symbols[base] ** power

        return sp.Mul(*map(factor, sp.Mul.make_args(entry)))

    def restore(self, value: sp.Expr) -> sp.Expr:
        return value.xreplace({symbol: entry for entry, symbol in self._symbols.items()})


@lru_cache(maxsize=1024)
def _of_numbers(rows: tuple[tuple[sp.Rational, ...], ...]) -> sp.Rational:
    """Marginals and conditionals ask for the same integrals again and again."""
    return gaussian_integral(rows).body


def _smallest(columns: Sequence[Column]) -> tuple[sp.Expr, list[list[sp.Expr]]]:
    """Integrate out each column with a lone entry, as the insertion θ̄θ leaves it."""
    rows, kept, factors = list(range(len(columns))), [], []
    for column in columns:
        if len(column) > 1:
            kept.append(column)
        elif (row := next(iter(column), None)) in rows:
            factors += [(-1) ** (rows.index(row) + len(kept)), column[row]]
            rows.remove(row)
        else:
            return sp.S.Zero, []
    return sp.Mul(*factors), [[column.get(row, sp.S.Zero) for column in kept] for row in rows]


def _rational_determinant(rows: list[list[sp.Rational]]) -> sp.Rational:
    value = fmpq_mat(len(rows), len(rows), [fmpq(x.p, x.q) for row in rows for x in row]).det()
    return sp.Rational(int(value.p), int(value.q))
