"""Values for everything unknown in an expression, which obey its assumptions.

A symbol gets a number, an undefined function a formula, and a matrix symbol its entries. The
samples are the same on every run, and the simplest come first.
"""

import random
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import sympy as sp
from sympy.concrete.expr_with_intlimits import ExprWithIntLimits
from sympy.matrices.expressions.matexpr import MatrixElement

from grassmann.algebra.scalars.enclosures import NoValueError, Point
from grassmann.algebra.scalars.partials import CALLS, function_and_orders, rebuilt
from grassmann.algebra.scalars.replacing import evaluated, replaced

_COMPLEX = range(12, 18)
# Then all alike, as for δᵢⱼ; small, as for ζ(x⁴⁰); and far out, as for max(x − 100, 0).
_SPECIAL = dict(
    enumerate(map(sp.Rational, ["1", "2/7", "3001/3", "-3001/3", "1e9"]), _COMPLEX.stop)
)
_ATTEMPTS = _COMPLEX.stop + len(_SPECIAL)
_MOST_TERMS_WRITTEN_OUT = 200
_ARITHMETIC = (sp.Add, sp.Mul, sp.Pow, sp.Tuple)
_MOST_ROWS, _HIGHEST_POWER = 32, 100
_REAL, _POSITIVE, _NEGATIVE = sp.Dummy(real=True), sp.Dummy(positive=True), sp.Dummy(negative=True)
# SymPy's ways to refuse an argument, an index or a singular matrix.
REFUSALS = (ValueError, TypeError, IndexError, ZeroDivisionError, NotImplementedError)

_Facts = frozenset[tuple[str, bool]]


class Sample(NamedTuple):
    """`counts` are the sizes, indices and limits of sums, and are in `point` as well."""

    point: Point
    counts: Point
    models: dict[Any, sp.Basic]

    def concrete(self, expression: sp.Expr) -> sp.Expr:
        """With the models put in, and finite sums written out. The point is left to do."""
        values = {**self.counts, **{entry: entry for entry in self.point if entry.args}}
        changes = {}
        try:
            for leaf in leaves(expression):
                counted = replaced(leaf, values) if self.counts else leaf
                if (new := evaluated(rebuilt(counted, self._concrete))) is not leaf:
                    changes[leaf] = new
        except REFUSALS:
            raise NoValueError from None
        return _with_leaves(expression, changes) if changes else expression

    def _concrete(self, part: sp.Basic) -> sp.Basic:
        if isinstance(part, CALLS):
            function, orders = function_and_orders(part)
            return self._call(function, part.args, orders)
        if isinstance(part, sp.Indexed) and part.base in self.models:
            return self._call(part.base, part.indices, ())
        if isinstance(part, sp.MatrixSymbol):
            return next((M for A, M in self.models.items() if _is_named(A, part)), part)
        if isinstance(part, sp.MatPow) and part.exp.is_number and abs(part.exp) > _HIGHEST_POWER:
            raise NoValueError
        if isinstance(part, ExprWithIntLimits):
            return _written_out(part)
        if isinstance(part, sp.Determinant | sp.Trace) and not part.has(sp.MatrixSymbol):
            matrix = sp.Matrix(part.arg.doit())
            return matrix.trace() if isinstance(part, sp.Trace) else matrix.det(method="domain-ge")
        if isinstance(part, MatrixElement) and not part.has(sp.MatrixSymbol):
            return part.parent.doit()[part.i, part.j]
        if part in (sp.zoo, sp.nan):
            raise NoValueError
        return part

    def _call(self, function: Any, point: tuple[sp.Expr, ...], orders: tuple[int, ...]) -> sp.Expr:
        model = self.models[function]
        if _facts(function) and model.expr.free_symbols:
            # The model obeys the function's assumptions on the real line only.
            values = sp.Tuple(*point).xreplace(self.point)
            bound = dict.fromkeys(values.free_symbols, _REAL)
            if not all(x.is_extended_real for x in values.xreplace(bound)):
                raise NoValueError
        formula = model.expr
        for z, order in zip(model.variables, orders, strict=False):
            formula = formula.diff(z, order) if order else formula
        return formula.xreplace(dict(zip(model.variables, point, strict=True)))


def samples(expression: sp.Basic) -> Iterator[Sample]:
    expression = sp.Tuple(*leaves(expression))
    arrays = _whole_arrays(expression)
    unknowns = _sorted(_unknowns(expression, arrays))
    sizes, indices = _counting_symbols(expression)
    functions = _arities(expression, arrays)
    for attempt in range(_ATTEMPTS if unknowns or functions or arrays else 1):
        try:
            point = {}
            for i, unknown in enumerate(unknowns):
                if unknown in sizes or unknown in indices:
                    first = 2 + attempt % 3 if unknown in sizes else attempt >> i % 4 & 1
                    choices: Iterable[sp.Expr] = map(sp.Integer, range(first, first + 3))
                else:
                    choices = _candidates(i, attempt)
                point[unknown] = _first_obeying(choices, _facts(unknown))
            counts = {n: value for n, value in point.items() if n in sizes or n in indices}
            models = {
                function: _far_out(_formula(function, arity, k, attempt), expression, attempt)
                for k, (function, arity) in enumerate(functions)
            }
            matrices = [A for A in _sorted(arrays) if isinstance(A, sp.MatrixSymbol)]
            models |= {A: _matrix(A, counts, attempt) for A in matrices}
        except NoValueError:
            continue
        yield Sample(point, counts, models)


def is_fixed_entry(part: sp.Basic) -> bool:
    """A[0, 1] can be given a value of its own. A[i, j] cannot, as it may be A[0, 0]."""
    if isinstance(part, MatrixElement):
        indices = part.args[1:] if isinstance(part.parent, sp.MatrixSymbol) else [sp.nan]
    else:
        indices = part.indices if isinstance(part, sp.Indexed) else [sp.nan]
    return all(index.is_Integer and index >= 0 for index in indices)


@lru_cache(maxsize=16)
def leaves(expression: sp.Basic) -> frozenset[sp.Basic]:
    """What its sums, products and powers are made of. A long polynomial has few of these."""
    found, waiting = set(), [expression]
    while waiting:
        part = waiting.pop()
        if type(part) in _ARITHMETIC:
            waiting += part.args
        elif not part.is_Rational:
            found.add(part)
    return frozenset(found)


def _with_leaves(part: sp.Basic, changes: dict[sp.Basic, sp.Expr]) -> sp.Expr:
    if type(part) not in _ARITHMETIC:
        return changes.get(part, part)
    result = part.func(*(_with_leaves(each, changes) for each in part.args))
    if result in (sp.zoo, sp.nan):
        raise NoValueError
    return result


def _whole_arrays(expression: sp.Basic) -> set[sp.Basic]:
    """The matrix symbols and indexed bases that occur other than by fixed entries."""
    if isinstance(expression, sp.MatrixSymbol | sp.IndexedBase):
        return {expression}
    return (
        set() if is_fixed_entry(expression) else set().union(*map(_whole_arrays, expression.args))
    )


def _unknowns(expression: sp.Basic, arrays: set[sp.Basic]) -> set[sp.Expr]:
    if is_fixed_entry(expression) and expression.args[0] not in arrays:
        return {expression}
    if isinstance(expression, sp.Symbol):
        return {expression}
    if isinstance(expression, sp.CRootOf):
        return set()
    parts = expression.args[isinstance(expression, sp.IndexedBase) :]
    found = set().union(*(_unknowns(part, arrays) for part in parts))
    if bound := set(getattr(expression, "bound_symbols", ())):
        return found - (bound - expression.free_symbols)
    return found


def _counting_symbols(expression: sp.Basic) -> tuple[set[sp.Basic], set[sp.Basic]]:
    sizes: list[sp.Expr] = []
    indices: list[sp.Expr] = []
    for part in sp.preorder_traversal(expression):
        if isinstance(part, sp.MatrixExpr):
            sizes += part.shape
        elif isinstance(part, ExprWithIntLimits):
            sizes += (limit[-1] for limit in part.limits)
            indices += (limit[1] for limit in part.limits)
        elif isinstance(part, sp.Derivative):
            sizes.append(part.derivative_count)
        elif isinstance(part, MatrixElement | sp.Indexed):
            indices += part.args[1:]
    return sp.Tuple(*sizes).free_symbols, sp.Tuple(*indices).free_symbols


def _arities(expression: sp.Basic, arrays: set[sp.Basic]) -> list[tuple[Any, int]]:
    found = [(function_and_orders(f)[0], len(f.args)) for f in _sorted(expression.atoms(*CALLS))]
    entries = _sorted(expression.atoms(sp.Indexed))
    found += [(entry.base, entry.rank) for entry in entries if entry.base in arrays]
    return list(dict(found).items())


def _candidates(i: int, attempt: int) -> Iterator[sp.Expr]:
    """Simple numbers first, as they make the clearest witness. Then negative and complex ones."""
    chance = random.Random(1000 * i + attempt)
    span = 4 + attempt**2
    real, imaginary = (
        sp.Rational(
            chance.choice((-1, 1)) * chance.randint(1, span), chance.randint(1, attempt + 1)
        )
        for _ in range(2)
    )
    if attempt < 2:
        real = sp.Integer((i + 2) * (-1) ** attempt)
    elif attempt in _COMPLEX:
        yield real + imaginary * sp.I
    elif attempt in _SPECIAL:
        real = _SPECIAL[attempt] * (1 if _SPECIAL[attempt] == 1 else sp.Rational(10 + i, 10))
    whole = sp.Integer(real.p)
    for value in (real, whole, whole + 1, 2 * whole, sp.nextprime(abs(whole)), whole + sp.S.Half):
        yield from (sp.S(value), -sp.S(value))
    yield from (real * unit for unit in (sp.I, sp.sqrt(2), -sp.sqrt(2), sp.pi, -sp.pi))
    yield sp.S.Zero


def _formula(function: Any, arity: int, k: int, attempt: int) -> sp.Lambda:
    """A polynomial whose degree grows with the attempts, and then what has every derivative."""
    z = sp.symbols("z," if arity == 1 else f"z1:{arity + 1}", seq=True) if arity else ()
    linear = sum((i + 1) * each for i, each in enumerate(z)) + sp.Integer(k + 1)
    formula = linear ** (2 + attempt // 2)
    if attempt in _SPECIAL:
        formula = sp.exp(linear / (k + 2)) + sp.cos(sp.Mul(*z) * (k + 2))
    elif attempt % 3 == 2 and z:
        # A function of one combination of its arguments obeys a differential equation.
        formula += sp.Mul(*z) ** (2 + attempt // 3) + z[0] ** 2
        formula += 0 if _facts(function) else sp.I * z[-1]
    facts = _facts(function)
    if facts and not _obeys(_REAL, facts):
        signs = [sign for sign, x in ((1, _POSITIVE), (-1, _NEGATIVE)) if _obeys(x, facts)]
        if not signs:
            return sp.Lambda(z, _first_obeying(_candidates(k, attempt), facts))
        formula = signs[0] * (formula**2 + 1)
    return sp.Lambda(z, formula)


def _far_out(model: sp.Lambda, expression: sp.Basic, attempt: int) -> sp.Lambda:
    """The model, changed to have a value at ∞ or an integral up to it, if either is asked for."""
    z, formula = model.variables, model.expr
    if any(x.is_infinite for call in expression.atoms(*CALLS) for x in call.args):
        return sp.Lambda(z, formula.xreplace({each: sp.tanh(each) for each in z}))
    # ∫f needs one that falls, and ∫exp(−f) one that grows.
    grows_first = any(power.has(*CALLS) for power in expression.atoms(sp.exp))
    if attempt % 2 == grows_first and formula.free_symbols and expression.has(sp.oo, -sp.oo):
        return sp.Lambda(z, formula * sp.exp(-sum(each**2 for each in z)))
    return model


def _matrix(symbol: sp.MatrixSymbol, counts: Point, attempt: int) -> sp.ImmutableMatrix:
    rows, columns = (sp.S(size).xreplace(counts) for size in symbol.shape)
    if not all(size.is_Integer and 0 < size <= _MOST_ROWS for size in (rows, columns)):
        raise NoValueError
    chance = random.Random(f"{symbol.name}{attempt}")
    unit = sp.I if attempt in _COMPLEX else 0
    entries = (chance.randint(-9, 9) + unit * chance.randint(1, 3) for _ in range(rows * columns))
    return sp.ImmutableMatrix(rows, columns, list(entries))


def _written_out(part: ExprWithIntLimits) -> sp.Expr:
    *inner, (k, first, last) = part.limits
    if not (first.is_Integer and last.is_Integer and -1 <= last - first < _MOST_TERMS_WRITTEN_OUT):
        return part
    terms = (
        (part.func(part.function, *inner) if inner else part.function).subs(k, value)
        for value in range(first, last + 1)
    )
    terms = (_written_out(term) if isinstance(term, ExprWithIntLimits) else term for term in terms)
    return sp.Add(*terms) if isinstance(part, sp.Sum) else sp.Mul(*terms)


def _is_named(model: Any, matrix: sp.MatrixSymbol) -> bool:
    return isinstance(model, sp.MatrixSymbol) and model.name == matrix.name


def _facts(unknown: Any) -> _Facts:
    facts = (
        unknown.default_assumptions
        if isinstance(unknown, sp.FunctionClass)
        else unknown.assumptions0
    )
    return frozenset(pair for pair in facts.items() if pair[0] != "commutative")


def _first_obeying(choices: Iterable[sp.Expr], facts: _Facts) -> sp.Expr:
    for value in choices:
        if _obeys(value, facts):
            return value
    raise NoValueError


@lru_cache(maxsize=1024)
def _obeys(value: sp.Expr, facts: _Facts) -> bool:
    return all(getattr(value, f"is_{fact}", None) is truth for fact, truth in facts)


def _sorted(parts: Iterable[sp.Basic]) -> list[Any]:
    return sorted(parts, key=sp.default_sort_key)
