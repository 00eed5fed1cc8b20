"""What one local search finds, and the optimiser that most of them share."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import minimize

from binarydist.fitting.sample import Sample
from binarydist.numeric.distribution import GrassmannBinary, trusted
from binarydist.numeric.inputs.parameter import Floats
from binarydist.numeric.mixture import Mixture
from binarydist.numeric.regression import Regression

Objective = Callable[[Floats], tuple[float, Floats]]
Refit = Callable[[Sample], "Candidate"]

# Maxima often lie on the edge of the valid matrices, where rounding could tip Σ over.
MARGIN = 1e-10
TOLERANCE = 1e-9  # a gain in mean log-likelihood that is not worth another step


@dataclass(frozen=True, eq=False)
class Candidate:
    """A valid model, with the mean log-likelihood by which it is compared with others."""

    sigmas: list[Floats]
    score: float
    method: str
    refit: Refit  # repeats the last part of the search, on any sample
    converged: bool = False
    weights: Floats = field(default_factory=lambda: np.ones(1))
    coefficients: Floats | None = None  # of the sample's design, if it has one

    def components(self, names: tuple[str, ...]) -> list[GrassmannBinary]:
        return [trusted(blurred(sigma, MARGIN), names) for sigma in self.sigmas]

    def distribution(self, names: tuple[str, ...]) -> GrassmannBinary | Mixture:
        """The model, at the centre of any covariates."""
        parts = self.components(names)
        return parts[0] if len(parts) == 1 else Mixture(parts, self.weights)

    def logpmf(self, sample: Sample) -> Floats:
        """The log-probability of each of the sample's rows, given its covariates."""
        names = sample.variables.names
        if not sample.terms:
            return self.distribution(names).logpmf(sample.rows)
        model = Regression(self.components(names)[0], sample.coefficients(self.coefficients))
        return model.logpmf(sample.rows, sample.design)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a local search. Its one argument is the Candidate reached so far."""


def best_so_far(found: list[Candidate], interrupt: KeyboardInterrupt) -> Candidate:
    """The best of the finished searches and the one that was cut short."""
    unfinished = interrupt.args if isinstance(interrupt, Interrupted) else ()
    if not found and not unfinished:
        raise interrupt
    return max([*found, *unfinished], key=lambda candidate: candidate.score)


def blurred(sigma: Floats, chance: float) -> Floats:
    """Σ after each variable is replaced, with this chance, by the toss of a fair coin."""
    return (1 - chance) * sigma + chance / 2 * np.eye(len(sigma))


def independent(sample: Sample, judge: Sample | None = None) -> Candidate:
    """Independent variables with the sample's means, scored on the judge's rows or its own."""
    judge = judge or sample
    mean = (1 - MARGIN) * sample.mean + MARGIN / 2
    logs = (judge.rows == 1) @ np.log(mean) + (judge.rows == 0) @ np.log1p(-mean)
    return Candidate([np.diag(sample.mean)], float(judge.shares @ logs), "independent", independent)


class Climber:
    """L-BFGS-B on an objective to be maximised. `best` is the best point seen, even mid-run."""

    def __init__(self, start: Floats) -> None:
        self.best, self.value = start, -np.inf

    def run(self, objective: Objective, iterations: int) -> int:
        """Climb from the best point, and return the number of iterations taken."""

        def descent(theta: Floats) -> tuple[float, Floats]:
            value, gradient = objective(theta)
            if not np.isfinite(value + gradient.sum()):
                return 1 - 2 * self.value, np.zeros(len(theta))  # the line search cannot take inf
            if value > self.value:
                self.best, self.value = theta.copy(), value
            return -value, -gradient

        self.value = -np.inf
        options = {"maxiter": iterations, "maxfun": 20 * iterations, "ftol": TOLERANCE / 10}
        options["gtol"] = TOLERANCE
        with np.errstate(all="ignore"):
            return minimize(descent, self.best, jac=True, method="L-BFGS-B", options=options).nit

    def converge(
        self, objective: Objective, iterations: int, negligible: float, run: int = 250
    ) -> bool:
        """Climb until a fresh run gains next to nothing: the last one may merely have stalled."""
        while iterations > 0:
            before, allowed = self.value, min(iterations, run)
            taken = self.run(objective, allowed)
            cut_short = taken == allowed < run
            if not cut_short and self.value - before < negligible:
                return True
            iterations -= max(taken, 1)
        return False
