"""From trees to values."""

from grassmann.notation.evaluation.expressions import define, evaluate
from grassmann.notation.evaluation.unknown import unknowns

__all__ = ["define", "evaluate", "unknowns"]
