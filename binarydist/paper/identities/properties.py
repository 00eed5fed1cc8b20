"""Sections II B and II C: moments, independence, symmetries, and the statistics of a sample."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import factorial, prod

import numpy as np
import sympy as sp

import grassmann as gr
from binarydist.paper import PAPER_CORRELATIONS, PAPER_MEANS, PAPER_SIGMA
from binarydist.paper.identities.claims import (
    PRINTED_NUMBERS,
    Chains,
    Section,
    any_dimension,
    points,
    symbols,
    symbols_at,
)
from binarydist.paper.identities.models import Model, observed, states
from binarydist.paper.identities.notation import G, Labels, det, diag, inv, matrix, sign
from binarydist.paper.identities.statement import conditional_sigma
from binarydist.variables import State, all_states

PROPERTIES = Section("II B. Statistical properties and interpretation")
SAMPLING = Section("II C. Sampling distribution of statistics")

_LARGEST_SAMPLE = 5
_SAMPLES = symbols_at(2, f"all samples of N ≤ {_LARGEST_SAMPLE}")
_PRINTED_LAMBDA_IN_HUNDREDTHS = (
    (130, 91, 1, -22, 8),
    (26, 225, -9, 23, 22),
    (37, 109, 112, -104, 10),
    (5, 25, 21, 109, 50),
    (-8, -47, 2, -40, 107),
)
# The printed Σ is rounded, so its inverse need not round to the printed Λ. This matrix, in
# ten-thousandths, was found by minimising the largest distance from the printed numbers.
_UNROUNDED_SIGMA = (
    (8468, -3416, -676, 1612, -580),
    (-1092, 4606, 568, -869, -532),
    (-1632, -4232, 7404, 6610, -2768),
    (108, -803, -1332, 7021, -2976),
    (207, 1532, -432, 2268, 7995),
)


PROPERTIES.writes("μ_i = Σ_ii", symbols(3), points(4, 5))


@PROPERTIES.states("Cov[x_i x_j] = −Σ_ij Σ_ji", symbols(3), points(4, 5), label="covariance")
def covariance(m: Model) -> Chains:
    for i, j in m.pairs():
        yield m.moment([i, j]), -m.Sigma[i, j] * m.Sigma[j, i]


def _dependence(m: Model, i: int, j: int, given: dict[int, int]) -> Iterator[gr.Element]:
    """p(x_i, x_j) − p(x_i) p(x_j) in each state, with the sign of that state taken off."""
    for a, b in all_states(2):
        apart = m.prob({i: a}, given) * m.prob({j: b}, given)
        yield (-1) ** (a + b) * (m.prob({i: a, j: b}, given) - apart)


@PROPERTIES.states(
    "Σ_ij Σ_ji = 0 ⇔ p(x_i, x_j) = p(x_i) p(x_j), as the two sides differ by ±Σ_ij Σ_ji",
    symbols(3),
    points(4),
)
def independence(m: Model) -> Chains:
    for i, j in m.pairs():
        yield *_dependence(m, i, j, {}), -m.Sigma[i, j] * m.Sigma[j, i]


@PROPERTIES.states("E[x_i | x_A=1] = 1/Λ_ii, for A = P∖i", symbols(3), points(4, 5))
def conditional_mean(m: Model) -> Chains:
    for i in m.P:
        yield m.prob({i: 1}, given=observed(m.others(i))), 1 / m.Lambda[i, i]


@PROPERTIES.states(
    "Cov[x_i x_j | x_A=1] = −Λ_ij Λ_ji/(Λ_ii Λ_jj − Λ_ij Λ_ji)², for A = P∖{i, j}",
    symbols(3),
    points(4, 5),
)
def partial_covariance(m: Model) -> Chains:
    L = m.Lambda
    for i, j in m.pairs():
        yield (
            m.moment([i, j], given=observed(m.others(i, j))),
            -L[i, j] * L[j, i] / (L[i, i] * L[j, j] - L[i, j] * L[j, i]) ** 2,
        )


@PROPERTIES.states(
    "Λ_ij Λ_ji = 0 ⇔ p(x_i, x_j | x_A=1) = p(x_i | x_A=1) p(x_j | x_A=1), as the two sides "
    "differ by ±Λ_ij Λ_ji/(det Λ_RR)²",
    symbols(3),
    points(4),
    label="conditional_independence",
)
def conditional_independence(m: Model) -> Chains:
    for i, j in m.pairs():
        gap = -m.Lambda[i, j] * m.Lambda[j, i] / det(m.L([i, j])) ** 2
        yield *_dependence(m, i, j, observed(m.others(i, j))), gap


@PROPERTIES.states(
    "(x_A, 1 − x_B) has the matrix Σ̃ ≡ [Σ_AA, −Σ_AB; Σ_BA, I − Σ_BB]", symbols(3), points(4)
)
def flipped_distribution(m: Model, A: Labels, B: Labels) -> Chains:
    for x, event in states(A + B):
        yield m.prob(event | {k: 1 - event[k] for k in B}), G(x, m.S_tilde(A, B))


SIGMA_TILDE = "Σ̃ := [[Σ_AA, −Σ_AB], [Σ_BA, I − Σ_BB]]; K := (Λ_BB − I)⁻¹; "
LAMBDA_TILDE = "[[Λ_AA − Λ_AB K Λ_BA, −Λ_AB K], [K Λ_BA, Λ_BB K]]"


PROPERTIES.writes(
    f"{SIGMA_TILDE}Λ̃ := {LAMBDA_TILDE}; Σ̃ Λ̃ = I",
    any_dimension(),
    blocks="AB",
    label="flip_symmetry",
)


@PROPERTIES.states(
    "Σ′ = D⁻¹ΣD ⇔ Λ′ = D⁻¹ΛD, with the same distribution for any diagonal D",
    symbols(3),
    label="dilatation",
)
def dilatation(m: Model) -> Chains:
    D = diag(np.diagonal(m.generic("D")))
    Sigma = inv(D) @ m.Sigma @ D
    yield inv(Sigma), inv(D) @ m.Lambda @ D
    yield list(m.table.values()), [G(x, Sigma) for x in m.table]


@PROPERTIES.states(
    "Σ′ = Σᵀ ⇔ Λ′ = Λᵀ, with the same distribution", symbols(3), points(4), label="transposition"
)
def transposition(m: Model) -> Chains:
    yield inv(m.Sigma.T), m.Lambda.T
    yield list(m.table.values()), [G(x, m.Sigma.T) for x in m.table]


@SAMPLING.states(
    "p(x_1, …, x_p) = p(x_1) p(x_2 | x_1) ⋯ p(x_p | x_1, …, x_(p−1))", symbols(3), points(4)
)
def chain_of_conditionals(m: Model) -> Chains:
    for x, p in m.table.items():
        pasts = (([i for i in range(k) if x[i]], [i for i in range(k) if not x[i]]) for k in m.P)
        yield p, prod(G([x[k]], conditional_sigma(m, [k], *past)) for k, past in enumerate(pasts))


@SAMPLING.states(
    "the printed Σ gives all 32 states a positive probability",
    PRINTED_NUMBERS,
    label="maximum_solution",
)
def printed_sigma_is_valid(m: Model) -> Chains:
    Sigma = matrix(PAPER_SIGMA)
    for x in all_states(m.p):
        yield sign(G(x, Sigma)), 1


@SAMPLING.states(
    "one matrix rounds to the printed Σ, its inverse to the printed Λ, and its means and "
    "correlations to those of Section IV C",
    PRINTED_NUMBERS,
    label="maximum_solution",
)
def printed_numbers_are_roundings(m: Model) -> Chains:
    S = sp.Matrix(_UNROUNDED_SIGMA) / 10_000
    L = S.inv()
    for i, j in product(m.P, repeat=2):
        yield _hundredths(S[i, j]), 100 * PAPER_SIGMA[i][j]
        yield _hundredths(L[i, j]), _PRINTED_LAMBDA_IN_HUNDREDTHS[i][j]
    for i in m.P:
        yield _hundredths(S[i, i]), round(100 * PAPER_MEANS[i])
    for i, j in m.pairs():
        rho = -S[i, j] * S[j, i] / sp.sqrt(S[i, i] * (1 - S[i, i]) * S[j, j] * (1 - S[j, j]))
        yield _hundredths(rho), round(100 * PAPER_CORRELATIONS[i][j])


def _hundredths(number: sp.Expr) -> sp.Expr:
    return sp.floor(100 * number + sp.S.Half)


def _mean_and_variance(
    m: Model, N: int, statistic: Callable[[Sequence[State]], Fraction]
) -> tuple[gr.Element, gr.Element]:
    """A sum over every sample of N rows. The statistic does not depend on their order."""
    first = second = gr.Element(0)
    for rows in combinations_with_replacement(m.table, N):
        orders = factorial(N) // prod(map(factorial, Counter(rows).values()))
        p, value = orders * prod(m.table[x] for x in rows), statistic(rows)
        first, second = first + p * value, second + p * value**2
    return first, second - first**2


def _x_bar(rows: Sequence[State], i: int = 0) -> Fraction:
    return Fraction(sum(x[i] for x in rows), len(rows))


def _s_ij(rows: Sequence[State]) -> Fraction:
    products = ((x[0] - _x_bar(rows, 0)) * (x[1] - _x_bar(rows, 1)) for x in rows)
    return sum(products, Fraction(0)) / (len(rows) - 1)


@SAMPLING.states("E[x̄_i] = μ_i, and Var[x̄_i] = μ_i (1 − μ_i)/N", _SAMPLES)
def sample_mean(m: Model) -> Chains:
    mu = m.Sigma[0, 0]
    for N in range(1, _LARGEST_SAMPLE + 1):
        yield _mean_and_variance(m, N, _x_bar), (mu, mu * (1 - mu) / N)


@SAMPLING.states(
    "E[s_ij] = −Σ_ij Σ_ji, and "
    "Var[s_ij] = m_iijj/N − (N − 2)/(N(N − 1)) m_ij² + m_ii m_jj/(N(N − 1))",
    _SAMPLES,
)
def sample_covariance(m: Model) -> Chains:
    m_iijj, m_ij, m_ii, m_jj = map(m.moment, [[0, 0, 1, 1], [0, 1], [0, 0], [1, 1]])
    for N in range(2, _LARGEST_SAMPLE + 1):
        variance = m_iijj / N - (N - 2) * m_ij**2 / (N * (N - 1)) + m_ii * m_jj / (N * (N - 1))
        yield _mean_and_variance(m, N, _s_ij), (-m.Sigma[0, 1] * m.Sigma[1, 0], variance)


@SAMPLING.states(
    "m_ii = μ_i (1 − μ_i), and m_iijj = E[((1 − 2μ_i) x_i + μ_i²)((1 − 2μ_j) x_j + μ_j²)] "
    "= (1 − 2μ_i)(1 − 2μ_j)(−Σ_ij Σ_ji) + μ_i (1 − μ_i) μ_j (1 − μ_j)",
    symbols_at(2),
)
def fourth_moment(m: Model) -> Chains:
    (mu_i, S_ij), (S_ji, mu_j) = m.Sigma
    yield m.moment([0, 0]), mu_i * (1 - mu_i)
    yield (
        m.moment([0, 0, 1, 1]),
        m.E(lambda x: ((1 - 2 * mu_i) * x[0] + mu_i**2) * ((1 - 2 * mu_j) * x[1] + mu_j**2)),
        (1 - 2 * mu_i) * (1 - 2 * mu_j) * (-S_ij * S_ji) + mu_i * (1 - mu_i) * mu_j * (1 - mu_j),
    )
