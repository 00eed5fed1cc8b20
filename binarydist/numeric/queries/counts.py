"""The law of the number of ones, N, from its generating function E zᴺ = det(I + (z − 1)Σ)."""

import numpy as np

from binarydist.errors import InvalidSigmaError
from binarydist.numeric.inputs.parameter import EPS, ROUNDING, Floats, Parameter
from binarydist.numeric.kernels import paths

_SUM_STATES_UP_TO = 14


def count_pmf(parameter: Parameter) -> Floats:
    """P(N = 0), …, P(N = p). Independent groups add their counts."""
    result = np.ones(1)
    for group in parameter.groups:
        with parameter.restricted(group) as part:
            law = _by_states(part) if part.p <= _SUM_STATES_UP_TO else _by_eigenvalues(part)
        result = np.convolve(result, law)
    return result


def _by_states(parameter: Parameter) -> Floats:
    counts = np.bitwise_count(np.arange(2**parameter.p))
    return np.bincount(counts, paths.table(parameter)).astype(float)


@np.errstate(over="ignore", invalid="ignore")
def _by_eigenvalues(parameter: Parameter) -> Floats:
    """The coefficients of ∏ (1 − λ + λz) over the eigenvalues of Σ."""
    p = parameter.p
    eigenvalues = np.linalg.eigvals(parameter.balanced).astype(complex)
    noise = ROUNDING * np.linalg.norm(parameter.balanced_magnitude)
    eigenvalues[np.abs(eigenvalues) <= noise] = 0
    eigenvalues[np.abs(eigenvalues - 1) <= noise] = 1

    # Multiplying out keeps the digits of the far tails, as long as the terms do not cancel.
    product, terms = np.ones(1), np.ones(1)
    for value in eigenvalues[eigenvalues.imag >= 0]:
        factor = np.array([1 - value, value])
        factor = (np.convolve(factor, factor.conj()) if value.imag else factor).real
        product, terms = np.convolve(product, factor), np.convolve(terms, np.abs(factor))

    # Where they do, the values on the unit circle still give each coefficient to about EPS.
    circle = np.exp(2j * np.pi * np.arange(p + 1) / (p + 1))
    values = [np.exp(np.log(1 + (z - 1) * eigenvalues + 1e-300).sum()) for z in circle]
    law = np.where(terms <= 1, product, np.fft.fft(values).real / (p + 1))

    if law.min() < -max(parameter.slack, 1e-9):
        raise InvalidSigmaError(
            f"Σ is not valid: among {p} of its variables, a count of {law.argmin()} "
            f"has probability {law.min():.6g}"
        )
    return np.where(law <= 4 * EPS * np.minimum(terms, 1), 0, law)
