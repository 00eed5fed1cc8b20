"""The Σ of greatest entropy, and the nearest Σ, for as many variables as have a table."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from binarydist.fitting.moments.entropy import entropy_deficit, independent_table, signed_table
from binarydist.fitting.moments.large import any_valid
from binarydist.fitting.moments.search import (
    Chart,
    chain_start,
    descend_exactly,
    descend_freely,
    piece_starts,
    random_start,
)
from binarydist.fitting.moments.target import TOLERANCE, Target
from binarydist.numeric import validate
from binarydist.numeric.inputs.parameter import Floats

LARGEST_P = 16

_FLOORS = (1e-2, 1e-4, 1e-6, 1e-8)
_FINALISTS = 3
_EVERY_PIECE_P = 5  # 64 pieces; six variables have 1,024


class TableSearch:
    """The searches for one group of variables, none of them constant."""

    def __init__(self, target: Target, rng: np.random.Generator, starts: int | None = None) -> None:
        self.target, self.rng = target, rng
        self.starts = starts or (12 if target.p <= _EVERY_PIECE_P else 32 if target.p <= 12 else 4)
        self._unit = np.sqrt(target.cov_unit)
        self._independent = np.maximum(independent_table(target.mu), 1e-100)
        # The entropy at stake, so that the optimiser's tolerances are relative ones.
        self._scale = max(float((target.rho**2 * target.cov_unit).sum()), 1e-4)

    def cost(self, R: Floats, floor: float) -> tuple[float, Floats]:
        value, gradient = entropy_deficit(self.target.sigma(R), self._independent, floor)
        return value / self._scale, gradient * self._unit / self._scale

    def greatest_entropy(self) -> Floats | None:
        """The best valid R that was found, if any."""
        target = self.target
        if target.p == 2:
            return self._valid(chain_start(target))  # the moments fix the table
        known = [R for R in (chain_start(target), any_valid(target, self.rng)) if R is not None]
        pieces = piece_starts(target, self.rng) if target.p <= _EVERY_PIECE_P else ()
        found = [self._local_best(R, cross=False) for R in known]
        found += [self._local_best(R + self._noise(), cross=False) for R in pieces]
        found += [self._local_best(self._random()) for _ in range(self.starts // 2)]
        for _ in range(self.starts - self.starts // 2):
            found.append(self._local_best(self._kicked(min(found, key=_value)[1])))
        finalists = (self.polished(R) for R in _distinct(found))
        valid = [R for R in islice(finalists, _FINALISTS) if R is not None]
        valid = valid or [R for R in islice(finalists, self.starts // 2) if R is not None]
        valid += filter(self._is_valid, known)
        return min(valid, key=lambda R: self.cost(R, _FLOORS[-1])[0], default=None)

    def nearest(self) -> Floats:
        """A valid R whose correlations are as near to those wanted as was found."""
        candidates = [chain_start(self.target), *(self._random() for _ in range(self.starts // 2))]
        for floor, weight, kept in ((1e-3, 1e1, 3), (1e-6, 1e3, 1), (1e-9, 1e5, 1)):
            cost = partial(self.cost, floor=floor)
            moved = [
                descend_freely(cost, self.target, R, weight / self._scale, 400) for R in candidates
            ]
            candidates = sorted(moved, key=self._distance)[:kept]
        shrinks = (*np.geomspace(1e-9, 0.9, 60), 1)
        return next(R for R in ((1 - s) * candidates[0] for s in shrinks) if self._is_valid(R))

    def polished(self, R: Floats) -> Floats | None:
        """The local maximum near R, to full precision; None if it is not valid."""
        for floor in _FLOORS:
            _, R = descend_exactly(partial(self.cost, floor=floor), self.target, R, 500, 1e-14)
            if (signed_table(self.target.sigma(R))[0] > floor * self._independent).all():
                break
        return self._valid(R)

    def _random(self) -> Floats:
        return random_start(self.target, self.rng) + self._noise()

    def _noise(self) -> Floats:
        """A pair with no correlation would otherwise start, and stay, at a saddle point."""
        return self.rng.normal(0, 0.02, self._unit.shape) * (1 - np.eye(self.target.p))

    def _kicked(self, R: Floats) -> Floats:
        """R with the signs of one variable's pairs, or of two pairs, drawn again."""
        flips = np.zeros(R.shape, bool)
        if self.rng.random() < 0.5:
            flips[self.rng.integers(len(R))] = self.rng.random(len(R)) < 0.5
        else:
            flips[tuple(self.rng.integers(len(R), size=(2, 2)))] = True
        return np.where(flips | flips.T, -R.T, R) + self._noise()

    def _local_best(self, R: Floats, *, cross: bool = True) -> tuple[float, Floats]:
        for floor, weight in ((0.3, 1.0), (0.03, 20.0)) if cross else ():
            cost = partial(self.cost, floor=floor)
            R = descend_freely(cost, self.target, R, weight / self._scale, 60)
        return descend_exactly(partial(self.cost, floor=_FLOORS[0]), self.target, R, 150, 1e-8)

    def _distance(self, R: Floats) -> float:
        return float((self.target.miss(R) ** 2).sum())

    def _is_valid(self, R: Floats) -> bool:
        return bool(validate(self.target.sigma(R)))

    def _valid(self, R: Floats) -> Floats | None:
        """R, or a valid matrix very near it: the penalty leaves probabilities just below 0."""
        if self._is_valid(R):
            return R
        R = self._lifted(R)
        shrunk = ((1 - s) * R for s in (0, *np.geomspace(1e-13, TOLERANCE / 2, 8)))
        return next(filter(self._is_valid, shrunk), None)

    @np.errstate(all="ignore")
    def _lifted(self, R: Floats) -> Floats:
        """Gauss–Newton steps that take the most negative probabilities to 0."""
        chart = Chart(self.target, R)
        u, least = chart.start, -np.inf
        for _ in range(30):
            table, pull_back = signed_table(self.target.sigma(chart.matrix(u)))
            if table.min() > least:
                R, least = chart.matrix(u), table.min()
            if not -1e-3 < table.min() < -1e-16:
                break
            worst = np.argsort(table)[: min(len(u), np.count_nonzero(table < -table.min()))]
            gradients = (pull_back(1.0 * (np.arange(len(table)) == state)) for state in worst)
            jacobian = np.array([chart.pull_back(u, g * self._unit) for g in gradients])
            u = u - np.linalg.lstsq(jacobian, np.minimum(table[worst], 0), rcond=1e-8)[0]
        return R


def _value(found: tuple[float, Floats]) -> float:
    return found[0]


def _distinct(found: list[tuple[float, Floats]]) -> Iterator[Floats]:
    """The local maxima from the best down, each once."""
    values: list[float] = []
    for value, R in sorted(found, key=_value):
        if not np.isclose(values, value, rtol=1e-5).any():
            values.append(value)
            yield R
