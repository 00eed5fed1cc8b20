"""Whether Σ gives every state a probability of at least 0.

That is co-NP-complete to decide, so the cheap proofs come first, and the answer may be "unknown".
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from binarydist.numeric.inputs.parameter import Parameter, square_matrix
from binarydist.numeric.inputs.rows import NegativeStateError
from binarydist.numeric.kernels import paths, pivoted, search
from binarydist.numeric.validity import certificates
from binarydist.variables import State, Variables, matrix_labels

Status = Literal["valid", "invalid", "unknown"]

_QUICK_TABLE_P = 12
_SIMPLEX_P = 40
_BY_TABLE = "every state was checked"
_BY_NORM = "‖D⁻¹(2Σ − I)D‖₂ ≤ 1 for a diagonal D"
_BY_FACTORS = "Λ − I = BC⁻¹ with row dominant B and C, for Σ or its transpose"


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
    variables = Variables.named(len(matrix), matrix_labels(sigma))
    try:
        return examine(Parameter(matrix, np.abs(matrix)))
    except NegativeStateError as error:
        with np.errstate(over="ignore"):
            probability = -float(np.exp(error.log_size))
        reason = str(NegativeStateError(error.codes, error.log_size, variables))
        return Validity("invalid", reason, tuple(error.codes.tolist()), probability)


def examine(parameter: Parameter) -> Validity:
    """Valid or unknown. An invalid Σ raises NegativeStateError, with a full state."""
    proofs = []
    try:
        for group in parameter.groups:
            with parameter.restricted(group) as part:
                proofs.append(_proof(part))
    except NegativeStateError as error:
        raise NegativeStateError(*search.completed(parameter.balanced, error.codes)) from None
    if None in proofs:
        return UNKNOWN
    return Validity("valid", "; ".join(sorted(set(filter(None, proofs)))) or "no variables")


def _proof(parameter: Parameter) -> str | None:
    """Why an irreducible Σ is valid, or None if that stays open. The cheapest attempt is first."""
    p, slack = parameter.p, parameter.slack / 4
    if p == 1 and 0 <= parameter.sigma[0, 0] <= 1:
        return _BY_TABLE
    if p > _QUICK_TABLE_P and certificates.is_contraction(parameter.sigma, slack):
        return _BY_NORM
    pivoted.logpmf(parameter, search.worst_pair(parameter.balanced)[None])
    if p <= _QUICK_TABLE_P:
        return _check_the_table(parameter)
    scaled = certificates.least_frobenius(parameter.balanced)
    if certificates.is_contraction(scaled, slack):
        return _BY_NORM
    if p < paths.WORTH_COMPILING_TABLE_P:
        return _check_the_table(parameter)
    if certificates.has_dominant_factors(scaled, most_steps=2):
        return _BY_FACTORS
    _look_for_a_witness(parameter, starts=2)
    if certificates.has_contracting_scale(scaled, slack):
        return _BY_NORM
    affordable = p <= paths.AFFORDABLE_P
    if certificates.has_dominant_factors(scaled, most_steps=100 if affordable else 1500):
        return _BY_FACTORS
    _look_for_a_witness(parameter, starts=int(np.clip(1e9 / p**3, 4, 64)))
    if affordable:
        return _check_the_table(parameter)
    if p <= _SIMPLEX_P and certificates.simplex_finds_dominant_factors(scaled):
        return _BY_FACTORS
    return None


def _check_the_table(parameter: Parameter) -> str | None:
    # A negative state raises. A total other than 1 means that rounding swamped the entries.
    return _BY_TABLE if abs(paths.table(parameter).sum() - 1) < 1e-9 else None


def _look_for_a_witness(parameter: Parameter, starts: int) -> None:
    for state in search.suspects(parameter.balanced, starts):
        pivoted.logpmf(parameter, state[None])
