"""Proofs that no distribution, or no Σ, has the wanted moments. A failed search proves nothing."""

from itertools import product

import numpy as np

from binarydist.errors import InputError
from binarydist.fitting.moments.target import TOLERANCE, Target

_LARGEST_LINEAR_PROGRAM_P = 12
_ROUNDING = 1e-13


def check_spectrum(target: Target) -> None:
    """No variables of any kind have a correlation matrix with a negative eigenvalue."""
    least = np.linalg.eigvalsh(target.rho).min(initial=0) + 1
    if least < -TOLERANCE * target.p:
        raise InputError(
            "no distribution has these correlations: their matrix has the negative "
            f"eigenvalue {least:.4g}"
        )


def triple_beyond_sigma(target: Target) -> Target | None:
    """Three variables whose moments no Σ has, if any. An error if no distribution has them.

    Their table has one unknown, the third central moment m, and each state bounds it. In Σ,
    m = a + b with ab = −c₁₂c₁₃c₂₃; so where that product is positive, |m| ≥ 2√(ab).
    """
    found = None
    chances, c = np.stack([1 - target.mu, target.mu]), target.rho * target.cov_unit
    for i in range(target.p - 2):
        j, k = (index + i + 1 for index in np.triu_indices(target.p - i - 1, 1))
        c_ij, c_ik, c_jk = c[i, j], c[i, k], c[j, k]
        room = np.full((2, len(j)), np.inf)  # how far m may go up, and down
        for x, y, z in product((0, 1), repeat=3):
            q_i, q_j, q_k = chances[x, i], chances[y, j], chances[z, k]
            pairs = (-1) ** (x + y) * c_ij * q_k + (-1) ** (x + z) * c_ik * q_j
            at_zero = q_i * q_j * q_k + pairs + (-1) ** (y + z) * c_jk * q_i
            np.minimum(room[(x + y + z) % 2], at_zero, out=room[(x + y + z) % 2])
        unit = target.cov_unit
        slack = TOLERANCE * (unit[i, j] + unit[i, k] + unit[j, k])
        for n in np.flatnonzero(room.sum(axis=0) < -slack):
            names = ", ".join(target.variables.select([i, j[n], k[n]]).names)
            raise InputError(
                f"no binary distribution has these moments: those of {names} give one of their "
                "eight states a negative probability"
            )
        least = 2 * np.sqrt(np.maximum(-c_ij * c_ik * c_jk, 0))
        beyond = np.flatnonzero(room.max(axis=0) < least - slack)
        if found is None and len(beyond):
            found = target.select([i, j[beyond[0]], k[beyond[0]]])
    return found


def some_distribution_has(target: Target) -> bool | None:
    """Whether any table has these moments; None if that is not settled.

    A linear program finds the table that comes nearest. The solver's own verdict is no proof,
    least of all for rare events, so its answer is checked. Yes takes a table that has the moments.
    No takes a quadratic in x whose wanted mean is above its value at every state.
    """
    if target.p > _LARGEST_LINEAR_PROGRAM_P:
        return None
    from scipy.optimize import linprog

    states = np.array(list(product((0, 1), repeat=target.p)))
    z = ((states - target.mu) / np.sqrt(target.cov_unit.diagonal())).T
    i, j = np.triu_indices(target.p, 1)
    A = np.vstack([np.ones(len(states)), z, z[i] * z[j]])
    wanted = np.concatenate([[1], np.zeros(target.p), target.rho[i, j]])
    sizes, misses = np.abs(A).max(axis=0), np.eye(len(A))
    cost = np.concatenate([np.zeros(len(states)), np.ones(2 * len(A))])
    result = linprog(cost, A_eq=np.hstack([A / sizes, misses, -misses]), b_eq=wanted)
    if not result.success:
        return None
    table = np.maximum(result.x[: len(states)], 0) / sizes
    if np.abs(A @ table - wanted).max() <= TOLERANCE:
        return True
    y = result.eqlin.marginals
    greatest = (y @ A + _ROUNDING * np.abs(y) @ np.abs(A)).max()
    return False if y @ wanted - greatest > TOLERANCE * np.abs(y).max() else None
