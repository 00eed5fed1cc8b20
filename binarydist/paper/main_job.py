"""The cross-check, on the paper's Σ unless another is given."""

from collections.abc import Iterable
from typing import Any

from binarydist.checking.report import Report
from binarydist.checking.routes import compare_routes
from binarydist.paper.numbers import PAPER_SIGMA


def crosscheck(sigma: Any = PAPER_SIGMA, names: Iterable[str] | None = None) -> Report:
    """Compare exact Berezin integrals with plain sums over states and with each numeric path.

    `sigma` is a matrix of numbers or a `GrassmannBinary`; by default it is the paper's.
    """
    return compare_routes(sigma, names)
