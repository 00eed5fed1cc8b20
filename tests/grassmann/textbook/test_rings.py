"""The path integral of one mode, on a ring of N time slices with the link w."""

import pytest
import sympy as sp

import grassmann as gr

w = sp.Symbol("w")


def ring(N, boundary):
    bar, xi = gr.pairs("xi", N)
    before = [boundary * xi[-1], *xi[:-1]]
    S = sum(bar[k] * xi[k] - w * bar[k] * before[k] for k in range(N))
    return gr.integrate(gr.exp(-S), *(d for k in range(N) for d in (bar[k], xi[k])))


@pytest.mark.parametrize("N", [1, 2, 3, 4, 25])
def test_the_antiperiodic_ring_gives_the_trace_and_the_periodic_one_the_supertrace(N):
    assert ring(N, -1) == 1 + w**N
    assert ring(N, +1) == 1 - w**N
