"""Two sufficient conditions for a valid Σ that can be checked at any p.

Each takes an irreducible matrix. Finding the scaling or the factors is a convex problem, which is
attacked by cheap iterations; whatever they return is then checked, so a failure loses only a proof.
"""

import numpy as np
from scipy.linalg.lapack import dpotrf

from binarydist.numeric.parameter import EPS, Floats

_EFFORT = 3e10  # p³ × iterations for each search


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


def least_spectral(sigma: Floats) -> Floats:
    """D⁻¹ΣD with ‖2Σ − I‖₂ below 1 if that can be found, or else as small as was reached."""
    from scipy.optimize import minimize

    K = 2 * sigma - np.eye(len(sigma))

    class Found(Exception):
        pass

    def soft_norm(log_d: Floats, power: float) -> tuple[float, Floats]:
        """The log of a Schatten norm, which is smooth and convex in log D, and its gradient."""
        scaled = _rescaled(K, log_d)
        squares, V = np.linalg.eigh(scaled.T @ scaled)
        if squares[-1] < 1:
            raise Found(log_d.copy())
        weights = np.maximum(squares / squares[-1], 0) ** power
        value = (np.log(squares[-1]) + np.log(weights.sum()) / power) / 2
        top = weights > 1e-12
        U = scaled @ V[:, top] / np.sqrt(squares[top])
        return value, (V[:, top] ** 2 - U**2) @ weights[top] / weights.sum()

    log_d = np.zeros(len(K))
    options = {"maxfun": _iterations(len(K), 600) // 10, "ftol": 1e-14, "gtol": 1e-10}
    try:
        for power in (8.0, 64.0, 512.0, 8192.0, 262144.0):
            result = minimize(
                soft_norm,
                log_d,
                (power,),
                "L-BFGS-B",
                jac=True,
                bounds=[(-30, 30)] * len(K),
                options=options,
            )
            log_d = result.x
            if result.fun > np.log(len(K)) / (2 * power):  # too large for the norm to be 1
                break
    except Found as found:
        log_d = found.args[0]
    return _rescaled(sigma, log_d)


def has_dominant_factors(sigma: Floats, most_steps: int) -> bool:
    """Whether some H makes both C = ΣH and B = (I − Σ)H strictly row dominant, for Σ or Σᵀ.

    Then Λ − I = BC⁻¹. This linear program has p² unknowns and p³ coefficients, too many for a
    general solver. Douglas–Rachford splitting needs only to project on the pairs (C, B) of that
    form, which is a matrix product, and on the dominant matrices, which is a sort.
    """
    p = len(sigma)
    identity = np.eye(p)
    stacks = [np.vstack([S, identity - S]) for S in (sigma, sigma.T)]
    solvers = [np.linalg.solve(stack.T @ stack, stack.T) for stack in stacks]
    points = [np.vstack([identity, identity]) for _ in stacks]
    for _ in range(_iterations(p, most_steps)):
        for stack, solver, point in zip(stacks, solvers, points, strict=True):
            H = solver @ point
            factors = stack @ H
            margins = dominance(factors)
            if margins.min() > 0:
                rounding = 4 * p * EPS * (np.abs(stack) @ np.abs(H).sum(axis=1))
                if (margins > rounding).all():
                    return True
            point += 1.5 * (_nearest_dominant(2 * factors - point) - factors)
    return False


def dominance(rows: Floats) -> Floats:
    """By how much the diagonal exceeds the rest of each row, in a stack of square matrices."""
    diagonal = rows[_diagonal(rows)]
    return diagonal + np.abs(diagonal) - np.abs(rows).sum(axis=1)


def _nearest_dominant(rows: Floats) -> Floats:
    """The nearest rows whose dominance is at least 1: shrink the rest, and raise the diagonal."""
    diagonal = _diagonal(rows)
    sizes = np.abs(rows)
    sizes[diagonal] = 0
    excess = np.cumsum(np.sort(sizes)[:, ::-1], axis=1) + 1 - rows[diagonal][:, None]
    shift = (excess / np.arange(2, rows.shape[1] + 2)).max(axis=1)
    shift = np.maximum(np.maximum(shift, 1 - rows[diagonal]), 0)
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
    return min(max(int(_EFFORT / p**3), 50), most)
