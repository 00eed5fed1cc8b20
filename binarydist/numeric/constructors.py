"""Σ from other parametrisations. Each is Σ = C(B + C)⁻¹, where BC⁻¹ = Λ − I."""

from typing import Any

import numpy as np
from scipy.linalg.lapack import dpotrf

from binarydist.errors import InputError, InvalidSigmaError
from binarydist.numeric.inputs.parameter import (
    EPS,
    ROUNDING,
    Floats,
    Parameter,
    balancing_shifts,
    product_magnitude,
    square_matrix,
)
from binarydist.numeric.queries.conditioning import computed
from binarydist.numeric.validity.certificates import dominance


def from_precision(precision: Any) -> Parameter:
    """Σ = Λ⁻¹."""
    H = square_matrix(precision, "Λ")
    identity = np.eye(len(H))
    return _quotient(identity, H, "Λ", known_valid=_is_semidefinite(H - identity))


def from_l_kernel(kernel: Any) -> Parameter:
    """Σ = L(I + L)⁻¹."""
    L = square_matrix(kernel, "L")
    return _quotient(L, np.eye(len(L)) + L, "I + L", known_valid=_is_semidefinite(L))


def from_dominant(B: Any, C: Any) -> Parameter:
    """Σ = C(B + C)⁻¹ for row dominant B and C."""
    B, C = _dominant(B, "B"), _dominant(C, "C")
    if B.shape != C.shape:
        raise InputError(f"B and C must have one shape, not {B.shape} and {C.shape}")
    return _quotient(C, B + C, "B + C", known_valid=True)


def _dominant(values: Any, symbol: str) -> Floats:
    matrix = square_matrix(values, symbol)
    margins = dominance(matrix)
    for i in np.flatnonzero(margins < -ROUNDING * matrix.diagonal()):
        raise InputError(
            f"{symbol} must be row dominant, but {symbol}[{i}, {i}] = {matrix[i, i]:.6g} is below "
            f"{matrix[i, i] - margins[i]:.6g}, the sum of the sizes of the rest of its row"
        )
    return matrix


@np.errstate(all="ignore")
def _is_semidefinite(A: Floats) -> bool:
    """Whether A + Aᵀ is positive semidefinite, which makes A a P₀ matrix."""
    symmetric = A + A.T
    used = symmetric.any(axis=0)
    scale = np.sqrt(symmetric.diagonal()[used])
    unit = symmetric[used][:, used] / scale / scale[:, None]
    if not unit.size or not np.isfinite(unit).all():
        return not unit.size
    return bool(dpotrf(unit + 16 * EPS * len(unit) * np.eye(len(unit)))[1] == 0)


@np.errstate(all="ignore")
def _quotient(C: Floats, H: Floats, symbol: str, *, known_valid: bool) -> Parameter:
    """Σ = CH⁻¹, with the rounding that it inherits: δΣ = (δC − Σ δH) H⁻¹."""
    inverse: Any
    sigma: Any
    shifts = balancing_shifts(H)
    C, H = np.ldexp(C, shifts), np.ldexp(H, shifts)
    try:
        inverse, sigma = np.linalg.inv(H), np.linalg.solve(H.T, C.T).T
    except np.linalg.LinAlgError:
        inverse = sigma = np.full_like(H, np.nan)
    magnitude = product_magnitude(np.hypot(C, product_magnitude(sigma, H)), inverse)
    # Past this, rounding would decide which states count as impossible.
    if not (EPS * magnitude.diagonal() < 1e-6).all() or not np.isfinite(sigma).all():
        raise InvalidSigmaError(f"{symbol} is singular, or too nearly so to give Σ to six digits")
    sigma, magnitude = np.ldexp(sigma, -shifts), np.ldexp(magnitude, -shifts)
    return computed(Parameter(sigma, magnitude, known_valid), sigma, magnitude)
