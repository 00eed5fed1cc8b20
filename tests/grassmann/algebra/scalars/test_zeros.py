import random

import pytest
import sympy as sp
from sympy.physics.units import meter, second

import grassmann as gr
from grassmann import Element as E
from grassmann.algebra.scalars.zeros import is_zero
from grassmann.errors import SingularError

a, b = gr.generators("a b")
x, y, z = sp.symbols("x y z")
p, r = sp.Symbol("p", positive=True), sp.Symbol("r", real=True)
i, j, n = sp.symbols("i j n", integer=True)
f, V, g = sp.Function("f"), sp.Function("V"), sp.Function("g", positive=True)
A, B, u = sp.MatrixSymbol("A", n, n), sp.MatrixSymbol("B", 3, 3), sp.IndexedBase("u")
w = sp.exp(2 * sp.pi * sp.I / 3)


class Mine(sp.Function):
    pass


def hidden_zeros(t):
    return [
        1 + w + w**2,
        sp.tan(t / 2) - sp.sin(t) / (1 + sp.cos(t)),
        t + sp.conjugate(t) - 2 * sp.re(t),
        sp.sin(t) ** 2 + sp.cos(t) ** 2 - 1,
        sp.cosh(2 * t) - 2 * sp.sinh(t) ** 2 - 1,
        sp.gamma(t + 1) - t * sp.gamma(t),
        sp.sqrt(2) + sp.sqrt(3) - sp.sqrt(5 + 2 * sp.sqrt(6)),
        sp.log(6) - sp.log(2) - sp.log(3),
    ]


@pytest.mark.parametrize(
    "divisor",
    [
        f(x),
        V(x).diff(x, 2),
        V(x).diff(x, 30) * sp.exp(x),
        V(x).diff(x).subs(x, 1) + sp.sqrt(2),
        f(x, y).diff(x) * 2 - f(x, y).diff(y) * sp.sqrt(x),
        f(x + 1) - f(x),
        f(x) + f(x, y) * sp.exp(x),
        f(sp.oo) - sp.sqrt(2) * f(0),
        g(x) - sp.exp(x),
        Mine(x) + 1,
        B[0, 1] * B[1, 0] - sp.exp(x),
        A[0, 1] + sp.sqrt(n),
        A[i, j] - A[j, i],
        B.inv()[0, 0],
        u[i] - u[j],
        sp.Determinant(A),
        sp.Determinant(A + A.T) - sp.Trace(A * A),
        sp.Determinant(sp.Identity(n) - x * A.inv()),
        sp.Determinant(sp.MatrixSymbol("C", 500, 500)),
        sp.Determinant(sp.ImmutableMatrix([[x, 1], [y, 2]])),
        sp.Sum(u[i], (i, 1, n)),
        sp.Sum(A[i, j] * A[j, i], (i, 0, n - 1), (j, 0, n - 1)),
        sp.Sum(sp.exp(-p * i), (i, 0, sp.oo)),
        sp.Sum(f(i), (i, 0, sp.oo)),
        sp.Sum(1 / i, (i, 1, 10**9)),
        sp.Product(1 + u[i], (i, 1, n)),
        sp.Integral(sp.exp(-V(x)), (x, 0, 1)),
        sp.Integral(sp.exp(-V(x)), (x, -sp.oo, sp.oo)),
        sp.Integral(f(x) ** 2, (x, -sp.oo, sp.oo)),
        sp.Integral(f(x, y), (x, 0, 1), (y, 0, 1)),
        sp.Integral(f(x), x),
        sp.Piecewise((x, r > 0), (0, True)),
        sp.KroneckerDelta(i, j),
        sp.Max(r - 100, 0),
        sp.DiracDelta(0),
        sp.zeta(x).diff(x),
        sp.elliptic_k(x) - sp.polylog(3, x),
        sp.hyper([1, 2], [3], x),
        sp.CRootOf(x**5 - x - 1, 0) - 1,
        sp.besselk(0, 5000),
        sp.exp(sp.exp(sp.exp(sp.exp(sp.exp(x))))),
        sp.exp(sp.pi * sp.sqrt(163)) - 640320**3 - 744,
        sp.cos(sp.Rational(1, 10**200)) - 1,
        1e-300 * sp.sin(x) + 1e-300,
        meter + 2 * second,
        f(x) + sp.sin(x + y + z) ** 9 + sp.cos(99 * x) ** 9,
        f(x) + sp.sin(1024 * x) + sp.cos(x),
    ],
    ids=str,
)
def test_what_people_divide_by_is_shown_to_be_nonzero(divisor):
    assert is_zero(divisor) is False
    assert (1 / (divisor + a * b)).generators == (a, b)


@pytest.mark.parametrize("zero", [*hidden_zeros(x), sp.Symbol("o", zero=True)], ids=str)
def test_nothing_is_divided_by_a_hidden_zero(zero):
    assert is_zero(zero) is True
    for attempt in (
        lambda: 1 / E(zero),
        lambda: gr.log(zero + a * b),
        lambda: gr.sqrt(zero + a * b),
        lambda: E(1 / (y + zero)).subs({y: 0}),
        lambda: gr.apply(lambda t: 1 / t, zero + a * b),
        lambda: gr.apply(sp.cot, zero + a * b),
        lambda: E(sp.log(y + zero)).subs({y: 0}),
    ):
        with pytest.raises(SingularError):
            attempt()


@pytest.mark.parametrize(
    "zero",
    [
        4 * sp.atan(sp.S(1) / 5) - sp.atan(sp.S(1) / 239) - sp.pi / 4,
        sp.Integral(sp.sin(x), (x, 0, 2 * sp.pi)),
        sp.Sum(1 / i**2, (i, 1, sp.oo)) - sp.pi**2 / 6,
        sp.Determinant(B * B.T) - sp.Determinant(B) ** 2,
        sp.Sum(B[i, i], (i, 0, 2)) - sp.Trace(B),
    ],
    ids=str,
)
def test_what_may_be_zero_is_refused(zero):
    assert is_zero(zero) is not False
    with pytest.raises(SingularError, match="zero"):
        1 / E(zero)


@pytest.mark.parametrize("seed", range(6))
def test_a_hidden_zero_is_told_from_its_neighbour(seed):
    rng = random.Random(seed)
    zeros = hidden_zeros(rng.choice([x, r, f(x), x + y, B[0, 1]]))
    weights = [x, f(x, y).diff(y), sp.exp(y), sp.sqrt(p), 3]
    zero = sum(rng.choice(weights) * each for each in rng.sample(zeros, 2))
    with gr.limits(effort=0.1):
        assert is_zero(zero) is not False
        assert is_zero(zero + rng.choice(weights) / sp.S(10) ** 20) is False


@pytest.mark.parametrize(
    "work",
    [
        lambda: E(2) ** (10**12 + a * b),
        lambda: E(2) ** 10**9,
        lambda: E(2) ** (10**12 + x),
        lambda: E(sp.sqrt(2)) ** 10**12,
        lambda: E(3) ** sp.Rational(10**12, 7),
        lambda: E(x**10**12).subs({x: 2}),
        lambda: E(sp.factorial(x)).subs({x: 10**9}),
        lambda: gr.apply(sp.gamma, 10**9 + a * b),
        lambda: E(sp.sin((x + y + z) ** 10**4)),
    ],
)
def test_small_input_that_asks_for_too_much_is_refused(work):
    with pytest.raises(gr.TooLargeError):
        work()
