"""Two sufficient conditions for a valid Σ that can be checked at any p.

Each takes an irreducible matrix. Finding the scaling or the factors is a convex problem, which is
attacked by cheap iterations; whatever they return is then checked, so a failure loses only a proof.
"""

from collections.abc import Iterator
from itertools import chain, count, islice

import numpy as np
from scipy.linalg.lapack import dpotrf

from binarydist.numeric.inputs.parameter import EPS, ROUNDING, Floats

_EFFORT = 2e9  # p³ × iterations for each search
_MARGIN = 1e-4  # the dominance that the search aims for, in rows of size 1


def is_contraction(sigma: Floats, slack: float) -> bool:
    """Whether ‖2Σ − I‖₂ ≤ 1, by one product and one Cholesky factorisation."""
    if np.abs(sigma).max() > 2:
        return False
    identity = np.eye(len(sigma))
    K = 2 * sigma - identity
    return bool(dpotrf(((1 + slack) * identity - K.T @ K).T, overwrite_a=1, clean=0)[1] == 0)


@np.errstate(all="ignore")
def least_frobenius(sigma: Floats) -> Floats:
    """D⁻¹ΣD of least Frobenius norm, by Newton's method.

    If any scaling makes Σ symmetric, or 2Σ − I orthogonal, it is this one. Such matrices can lie
    on the edge of the valid set, so the scaling is wanted to the last digit.
    """
    for _ in range(60):
        squares = sigma**2
        np.fill_diagonal(squares, 0)
        links = squares + squares.T
        degree = links.sum(axis=1)
        laplacian = np.diag(degree * (1 + len(sigma) * EPS) + 1e-300) - links
        step = np.linalg.solve(laplacian, squares.sum(axis=1) - squares.sum(axis=0)) / 2
        change = np.abs(step - step[:, None])[links > 1e-32].max(initial=0)
        if not np.isfinite(change):
            break
        sigma = _rescaled(sigma, step / max(1, change))
        if change < 1e-8:
            break
    return sigma


@np.errstate(all="ignore")
def has_contracting_scale(sigma: Floats, slack: float) -> bool:
    """Whether a search finds a diagonal D with ‖D⁻¹(2Σ − I)D‖₂ ≤ 1.

    The norm has corners, so ever sharper Schatten norms are minimised in its place.
    """
    from scipy.optimize import minimize

    p = len(sigma)
    options = {"maxfun": _iterations(p, 800) // 8, "ftol": 1e-14, "gtol": 1e-10}
    for power in (16.0, 256.0, 4096.0, 65536.0, 1048576.0):
        K = 2 * sigma - np.eye(p)
        found = minimize(
            _soft_norm,
            np.zeros(p),
            (K, power),
            "L-BFGS-B",
            True,
            bounds=[(-30, 30)] * p,
            options=options,
        )
        sigma = _rescaled(sigma, found.x)
        if is_contraction(sigma, slack) or is_contraction(_onto_the_edge(sigma), slack):
            return True
        if found.fun > np.log(p) / (2 * power):  # more than the softening can explain
            break
    return False


def _soft_norm(log_d: Floats, K: Floats, power: float) -> tuple[float, Floats]:
    """The log of a Schatten norm of D⁻¹KD, which is convex in log D, and its gradient."""
    K = _rescaled(K, log_d)
    squares, V = np.linalg.eigh(K.T @ K)
    weights = np.maximum(squares / squares[-1], 0) ** power
    value = (np.log(squares[-1]) + np.log(weights.sum()) / power) / 2
    top = weights > 1e-12
    U = K @ V[:, top] / np.sqrt(squares[top])
    return value, (V[:, top] ** 2 - U**2) @ weights[top] / weights.sum()


def _onto_the_edge(sigma: Floats) -> Floats:
    """Rescale so that the singular values of 2Σ − I near 1 become 1, by Gauss–Newton.

    With a copied variable or a low-rank factor, the least norm is exactly 1, and no smooth
    minimiser gets all the way there.
    """
    p, last = len(sigma), 0.1
    for _ in range(12):
        K = 2 * sigma - np.eye(p)
        squares, V = np.linalg.eigh(K.T @ K)
        excess = squares[-1] - 1
        if not ROUNDING < excess < last:
            break
        last, top = excess, squares > 1 - 4 * excess
        V = V[:, top]
        U = K @ V
        cross = (U @ V.T) ** 2
        normal = (V @ V.T) ** 2 + (U @ U.T) ** 2 - cross - cross.T
        normal += 1e-12 * np.eye(p)
        step = np.linalg.solve(normal, (V**2 - U**2) @ (1 - squares[top]) / 2)
        sigma = _rescaled(sigma, np.clip(step, -1, 1))
    return sigma


@np.errstate(all="ignore")
def has_dominant_factors(sigma: Floats, most_steps: int) -> bool:
    """Whether some H makes both C = ΣH and B = (I − Σ)H strictly row dominant, for Σ or Σᵀ.

    Then Λ − I = BC⁻¹. This linear program has p² unknowns and p³ coefficients, soon too many for
    a general solver. Douglas–Rachford splitting needs only to project on the pairs (C, B) of that
    form, which is a matrix product, and on the dominant matrices, which is a sort.
    """
    attempts = chain.from_iterable(zip(_splitting(sigma), _splitting(sigma.T), strict=False))
    return any(islice(attempts, 2 * _iterations(len(sigma), most_steps)))


def simplex_finds_dominant_factors(sigma: Floats) -> bool:
    """The same linear program, solved outright: for a small p, where splitting has not settled."""
    from scipy import sparse
    from scipy.optimize import linprog

    p = len(sigma)
    identity = np.eye(p)
    # The unknowns are the entries of C over B, each as u − v with u, v ≥ 0.
    row_sums = sparse.kron(sparse.eye(2 * p), np.ones((1, p)))
    signs = sparse.diags(1 - 2 * np.vstack([identity, identity]).ravel())
    for S in (sigma, sigma.T):
        agreement = sparse.kron(np.hstack([identity - S, -S]), sparse.eye(p))  # (I − Σ)C = ΣB
        solution = linprog(
            np.ones(4 * p * p),
            A_ub=sparse.hstack([row_sums @ signs, row_sums]),
            b_ub=-np.ones(2 * p),
            A_eq=sparse.hstack([agreement, -agreement]),
            b_eq=np.zeros(p * p),
            method="highs-ds",
            options={"maxiter": 6 * p * p},
        )
        if solution.success:
            u, v = solution.x.reshape(2, 2, p, p).sum(axis=1)
            stack, H = np.vstack([S, identity - S]), u - v
            if _surely_dominant(stack @ H, stack, H):
                return True
    return False


def _surely_dominant(factors: Floats, stack: Floats, H: Floats) -> bool:
    """Whether factors = stack @ H is strictly dominant by more than the product's rounding."""
    rounding = 4 * len(H) * EPS * (np.abs(stack) @ np.abs(H).sum(axis=1))
    return bool((dominance(factors) > rounding).all())


def _splitting(sigma: Floats) -> Iterator[bool]:
    """For each step of the search, whether it has found the factors."""
    p = len(sigma)
    identity = np.eye(p)
    stack, point = np.vstack([sigma, identity - sigma]), np.vstack([identity, identity])
    for restart in count():
        try:
            solver = np.linalg.solve(stack.T @ stack, stack.T)
        except np.linalg.LinAlgError:
            return
        for _ in range(20 + 2 * restart):
            H = solver @ point
            factors = stack @ H
            yield _surely_dominant(factors, stack, H)
            point += 1.5 * (_nearest_dominant(2 * factors - point) - factors)
        # Dominance is blind to the scale of a row, and the search is best with rows of one size.
        weights = 1 / np.maximum(np.abs(factors).sum(axis=1, keepdims=True), _MARGIN)
        stack, point = stack * weights, factors * weights
        stack /= np.abs(stack).max()


def dominance(rows: Floats) -> Floats:
    """By how much the diagonal exceeds the rest of each row, in a stack of square matrices."""
    diagonal = rows[_diagonal(rows)]
    return diagonal + np.abs(diagonal) - np.abs(rows).sum(axis=1)


def _nearest_dominant(rows: Floats) -> Floats:
    """The nearest rows that are dominant by _MARGIN: raise the diagonal and shrink the rest."""
    diagonal = _diagonal(rows)
    sizes = np.abs(rows)
    sizes[diagonal] = 0
    excess = np.cumsum(np.sort(sizes)[:, ::-1], axis=1) + _MARGIN - rows[diagonal][:, None]
    shift = (excess / np.arange(2, rows.shape[1] + 2)).max(axis=1)
    shift = np.maximum(np.maximum(shift, _MARGIN - rows[diagonal]), 0)
    result = np.copysign(np.maximum(sizes - shift[:, None], 0), rows)
    result[diagonal] = rows[diagonal] + shift
    return result


def _diagonal(rows: Floats) -> tuple[np.ndarray, np.ndarray]:
    index = np.arange(len(rows))
    return index, index % rows.shape[1]


def _rescaled(matrix: Floats, log_d: Floats) -> Floats:
    d = np.exp(log_d - log_d.mean())
    return matrix * (d / d[:, None])


def _iterations(p: int, most: int) -> int:
    return min(max(int(_EFFORT / p**3), 80), most)
