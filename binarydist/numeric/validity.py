"""Whether Σ gives every state a probability of at least 0.

That is co-NP-complete to decide, so the cheap proofs come first, and the answer may be "unknown".
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from binarydist.numeric import certificates, paths, pivoted, search
from binarydist.numeric.parameter import Parameter, square_matrix
from binarydist.numeric.pivoted import NegativeStateError
from binarydist.numeric.rows import MISSING, Codes
from binarydist.variables import State

Status = Literal["valid", "invalid", "unknown"]

_QUICK_TABLE_P = 12


class UnknownValidityWarning(UserWarning):
    """Σ could be neither proved valid nor shown to have a negative probability."""


@dataclass(frozen=True)
class Validity:
    """What is known of Σ, and how. It is true only when the status is "valid"."""

    status: Status
    reason: str
    witness: State | None = None
    probability: float | None = None

    def __bool__(self) -> bool:
        return self.status == "valid"


BY_CONSTRUCTION = Validity("valid", "valid by construction")
UNKNOWN = Validity("unknown", "no certificate holds, and a search found no negative state")


def validate(sigma: Any) -> Validity:
    """Decide whether Σ is a distribution; if it is not, give a state of negative probability.

    >>> result = validate([[0.5, 0.6], [0.6, 0.5]])
    >>> result.status, result.witness, round(result.probability, 12)
    ('invalid', (0, 0), -0.11)
    """
    matrix = square_matrix(sigma)
    try:
        return examine(Parameter(matrix, np.abs(matrix)))
    except NegativeStateError as error:
        with np.errstate(over="ignore"):
            probability = -float(np.exp(error.log_size))
        return Validity("invalid", str(error), tuple(error.codes.tolist()), probability)


def examine(parameter: Parameter) -> Validity:
    """Valid or unknown. An invalid Σ raises NegativeStateError, with a full state."""
    proofs = []
    for group, factor in parameter.factors():
        try:
            proofs.append(_proof(factor))
        except NegativeStateError as error:
            event = np.full(parameter.p, MISSING, np.int8)
            event[group] = error.codes
            raise _full_witness(parameter, event) from None
    if None in proofs:
        return UNKNOWN
    return Validity("valid", "; ".join(sorted(set(filter(None, proofs)))) or "no variables")


def _proof(parameter: Parameter) -> str | None:
    """Why an irreducible Σ is valid, or None if that stays open."""
    by_table = "every state was checked"
    by_norm = "‖D⁻¹(2Σ − I)D‖₂ ≤ 1 for a diagonal D"
    p, slack = parameter.p, parameter.slack / 4
    if p == 1 and 0 <= parameter.sigma[0, 0] <= 1:
        return by_table
    if p <= _QUICK_TABLE_P:
        paths.table(parameter)
        return by_table
    if certificates.is_contraction(parameter.sigma, slack):
        return by_norm
    pivoted.logpmf(parameter, search.worst_pair(parameter.balanced)[None])
    scaled = certificates.least_frobenius(parameter.balanced)
    if certificates.is_contraction(scaled, slack):
        return by_norm
    if p < paths.WORTH_COMPILING_TABLE_P:
        paths.table(parameter)
        return by_table
    by_factors = "Λ − I = BC⁻¹ with row dominant B and C, for Σ or its transpose"
    if certificates.has_dominant_factors(scaled, most_steps=3):
        return by_factors
    _look_for_a_witness(parameter, starts=2)
    if certificates.is_contraction(certificates.least_spectral(scaled), slack):
        return by_norm
    if certificates.has_dominant_factors(
        scaled, most_steps=100 if p <= paths.AFFORDABLE_P else 1500
    ):
        return by_factors
    _look_for_a_witness(parameter, starts=int(np.clip(1e9 / p**3, 4, 64)))
    if p <= paths.AFFORDABLE_P:
        paths.table(parameter)
        return by_table
    return None


def _look_for_a_witness(parameter: Parameter, starts: int) -> None:
    for state in search.suspects(parameter.balanced, starts):
        pivoted.logpmf(parameter, state[None])


def _full_witness(parameter: Parameter, event: Codes) -> NegativeStateError:
    """A negative state within a negative event."""
    state = search.completed(parameter.balanced, event)
    log_size = np.linalg.slogdet(parameter.balanced - np.diag(1 - state))[1]
    return NegativeStateError(state, float(log_size))
