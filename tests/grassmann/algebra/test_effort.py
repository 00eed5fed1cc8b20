import sys
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
import sympy as sp

import grassmann as gr
from grassmann.algebra.bounds.effort import attempt, bounded

x, y, z = sp.symbols("x y z")
HUGE = sp.Float(2) ** 10**11


def endless():
    n = 0
    while True:
        n += 1
        sp.sin(x + n)


@pytest.mark.parametrize(
    "work",
    [
        endless,
        lambda: sp.Integer(2) ** 10**12,
        lambda: sp.Rational(2, 3) ** sp.Rational(10**12, 7),
        lambda: sp.factorial(10**9),
        lambda: sp.gamma(sp.Rational(10**9 + 1, 2)),
        lambda: sp.zeta(10**7),
        lambda: sp.fibonacci(10**11),
        lambda: sp.expand((x + y + z) ** 10**5),
        lambda: sp.expand((x + 1) ** 10**8),
        lambda: sp.Poly(x**10**10 + 1),
        lambda: sp.factor(x**5040 + x**11 - 1),
        lambda: sp.exp(HUGE),
        lambda: sp.sin(HUGE),
        lambda: sp.Rational(1 / HUGE),
        lambda: int(HUGE),
        lambda: gr.Element((x + y + z + 1) ** 25 * (x - y + z + 2) ** 25),
    ],
)
def test_work_past_the_bound_is_refused(work):
    hook, precision = sys.gettrace(), mpmath.mp.prec
    with (
        pytest.raises(gr.TooLargeError, match=r"the job takes.*effort=10"),
        bounded(0.03, "the job"),
    ):
        work()
    assert (sys.gettrace(), mpmath.mp.prec) == (hook, precision)


def test_an_outer_bound_outlives_inner_ones_and_passes_through_their_handlers():
    attempts = []
    with pytest.raises(gr.TooLargeError, match="the whole"), bounded(0.055, "the whole"):
        attempts.extend(attempt(endless, seconds=0.01) for _ in range(9))
    assert attempts == [None] * 5


def test_work_that_was_never_started_is_not_charged():
    with bounded(0.1):
        assert attempt(pow, sp.Integer(3), 10**12, seconds=0.01) is None
        assert sp.expand((x + 1) ** 2) == x**2 + 2 * x + 1


def test_each_thread_has_its_own_bound():
    jobs = [endless, lambda: sp.expand((x + y) ** 2)] * 2
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda job: attempt(job, seconds=0.05), jobs))
    assert found == [None, x**2 + 2 * x * y + y**2] * 2


def test_the_user_can_allow_more():
    def work():
        return sum(sp.sin(sp.Dummy()) for _ in range(50))

    assert attempt(work, seconds=0.001) is None
    with gr.limits(effort=1000):
        assert len(attempt(work, seconds=0.001).args) == 50


def test_an_import_is_free(tmp_path, monkeypatch):
    (tmp_path / "slow_to_load.py").write_text(
        "import sympy\nwaves = [sympy.sin(sympy.Dummy()) for _ in range(300)]"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with bounded(0.005):
        assert len(__import__("slow_to_load").waves) == 300
        assert sp.sin(x + 12345).args == (x + 12345,)
