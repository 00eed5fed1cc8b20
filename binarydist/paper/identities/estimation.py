"""Section IV: the likelihood, the parametrisation and the gauge."""

from math import prod
from random import Random

from binarydist.paper.identities.claims import Chains, Section, points, symbols
from binarydist.paper.identities.derivation import principal_minors
from binarydist.paper.identities.models import Model
from binarydist.paper.identities.notation import G, diag, inv, sign
from binarydist.variables import all_states

ESTIMATION = Section("IV. Parameter estimation")

_ROWS = 20


@ESTIMATION.states(
    "∑_n log p(x_n) = N ∑_δ (n_δ/N) log π_δ, compared as the products that these are logarithms of",
    points(2, 3),
    label="cross_entropy",
)
def likelihood(m: Model) -> Chains:
    data = Random(m.p).choices(list(m.table), k=_ROWS)
    by_state = (G(delta, m.Sigma) ** data.count(delta) for delta in all_states(m.p))
    yield prod(m.table[x] for x in data), prod(by_state)


@ESTIMATION.states(
    "Λ = BC⁻¹ + I, with b_ii > ∑_(j≠i) |b_ij| and c_ii > ∑_(j≠i) |c_ij|, makes Λ − I a P matrix",
    points(2, 3, 4, 5),
)
def dominant_parametrisation(m: Model) -> Chains:
    """The random points are drawn in just this way."""
    yield *map(sign, principal_minors(m.Lambda - m.I(m.P))), 1


@ESTIMATION.states("in the gauge with Σ_i1 = −1, Σ_1j = Cov[x_1 x_j]", symbols(3), points(4, 5))
def gauge(m: Model) -> Chains:
    D = diag([1, *-m.Sigma[1:, 0]])
    Sigma = inv(D) @ m.Sigma @ D
    for j in m.others(0):
        yield Sigma[j, 0], -1
        yield Sigma[0, j], m.moment([0, j])
