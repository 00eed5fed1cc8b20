"""The steps of a plan on arrays, each dense or sparse by its fill.

Floats share one exponent for a whole factor. Should a factor span so wide a range that a product
could underflow, the work starts again with an exponent for each number.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from grassmann.algebra.bounds.limits import allowed_memory, check_memory, check_steps
from grassmann.algebra.rings import Coefficient, Coefficients
from grassmann.algebra.storage.products import TRIAL_SHARE
from grassmann.calculus.elimination.compiled import kernels
from grassmann.calculus.elimination.compiled.arithmetic import WIDE
from grassmann.calculus.elimination.plans import ARRAY_ADVANTAGE, Step
from grassmann.calculus.jobs import Progress, thread_count
from grassmann.calculus.unbounded import joined_exponent, split_exponent, times_power_of_two

# A term in a hash table costs about as much as this many entries of an array.
_SPARSE_COST = 128
_SPARSE_BYTES = 96
# With this many terms, a factor's fill tells what the whole will cost.
_TELLING_TERMS = 2**18
# A tile is to fit the processor's cache, but a short run does not repay its setting up.
_TILE_BITS, _SHORTEST_RUN, _LONGEST_RUN = 12, 6, 10
# The work of one call: short enough for Ctrl-C, and long enough for a thread.
_LONGEST_CALL, _SHORTEST_CALL = 2**28, 2**19
_WIDEST_RANGE = 900  # in bits, for the product of two factors
_GOLDEN = 0x9E3779B97F4A7C15


class Factor(NamedTuple):
    masks: NDArray | None  # None if there is a value for every mask
    values: NDArray
    exponent: int = 0

    def listed(self) -> "Factor":
        """Without its zeros."""
        kept = np.flatnonzero(self.values["mantissa"] if self.values.dtype == WIDE else self.values)
        masks = kept if self.masks is None else self.masks[kept]
        return Factor(masks, self.values[kept], self.exponent)

    def filled(self, width: int) -> NDArray:
        if self.masks is None:
            return self.values
        array = np.zeros(2**width, self.values.dtype)
        array[self.masks] = self.values
        return array


class _OutOfRangeError(ArithmeticError):
    """One exponent cannot serve a whole factor."""


class Program:
    """What is left of a plan. It holds no numbers, so one serves for every prime and point."""

    def __init__(self, factors: dict[int, Coefficients], steps: dict[int, Step], peak: int) -> None:
        self.masks = {i: np.array([*terms], np.int64) for i, terms in factors.items()}
        self.steps, self.peak = steps, peak
        self.work = sum(step.work for step in steps.values())
        self.sparse_saving = 0.0  # the work that a low fill has been seen to spare
        self.moves = {
            i: (_move(step, step.large_places), _move(step, step.small_places))
            for i, step in steps.items()
        }

    def in_floats(
        self,
        numbers: Sequence[Coefficient],
        progress: Progress,
        passes: int = 1,
        signs: bool = True,
    ) -> Coefficients:
        """The last factor, given the coefficients of the first ones, in `UNBOUNDED_FLOATS`."""
        split = {number: split_exponent(number) for number in set(numbers)}
        mantissas = np.array([split[number][0] for number in numbers])
        exponents = np.array([split[number][1] for number in numbers])
        threads = thread_count()
        with ThreadPoolExecutor(threads) as pool:
            run = _Run(self, progress, passes, signs=signs, threads=threads, spread=pool.map)
            try:
                pairs = zip(self._by_factor(mantissas), self._by_factor(exponents), strict=True)
                masks, mantissas, exponent = run.finish([_one_exponent(*pair) for pair in pairs])
                exponents = np.full(len(mantissas), exponent)
            except _OutOfRangeError:
                self.sparse_saving = 0
                wide = np.empty(len(numbers), WIDE)
                wide["mantissa"], wide["exponent"] = mantissas, exponents
                masks, wide, _ = run.finish([(values, 0) for values in self._by_factor(wide)])
                is_real = not np.iscomplexobj(mantissas)
                mantissas = wide["mantissa"].real if is_real else wide["mantissa"]
                exponents = wide["exponent"]
            finally:
                pool.shutdown(cancel_futures=True)
        check_memory(len(masks))
        values = map(joined_exponent, mantissas.tolist(), exponents.tolist())
        return dict(zip(masks.tolist(), values, strict=True))

    def in_residues(self, residues: NDArray, prime: int, progress: Progress) -> dict[int, int]:
        run = _Run(self, progress, prime=prime)
        masks, values, _ = run.finish([(values, 0) for values in self._by_factor(residues)])
        return dict(zip(masks.tolist(), values.tolist(), strict=True))

    def _by_factor(self, values: NDArray) -> list[NDArray]:
        stops = accumulate(map(len, self.masks.values()), initial=0)
        return [values[start:stop] for start, stop in pairwise(stops)]


class _Run(NamedTuple):
    program: Program
    progress: Progress
    passes: int = 1  # how often this work is to be done, for the limit on steps
    prime: int = 1  # 1 for floats
    signs: bool = True
    threads: int = 1
    spread: Callable[..., Any] = map

    def finish(self, inputs: list[tuple[NDArray, int]]) -> tuple[NDArray, NDArray, int]:
        masks = self.program.masks
        factors = {i: Factor(masks[i], *each) for i, each in zip(masks, inputs, strict=True)}
        for i, step in self.program.steps.items():
            large, small = factors.pop(step.large), factors.pop(step.small).listed()
            factors[i] = self._product(i, step, large, small)
        return factors.popitem()[1].listed()  # type: ignore[return-value]

    def _product(self, i: int, step: Step, large: Factor, small: Factor) -> Factor:
        words = large.values.view(np.int64)
        count, least, greatest = kernels.survey(words)
        if not (count and len(small.values)):
            return Factor(np.zeros(0, np.int64), large.values[:0])
        count = min(count, len(large.values))
        width = len(step.large_places)
        self._check_limits(count, count / 2**width, words.nbytes // len(large.values))

        values, exponent = small.values, 0
        if values.dtype.kind in "fc":
            _, small_least, small_greatest = kernels.survey(values.view(np.int64))
            if (greatest - least >> 52) + (small_greatest - small_least >> 52) > _WIDEST_RANGE:
                raise _OutOfRangeError
            shift = (greatest >> 52) + (small_greatest >> 52) - 2 * 1023
            if abs((greatest >> 52) - 1023) > _WIDEST_RANGE:
                raise _OutOfRangeError
            values = times_power_of_two(values, -shift)
            exponent = large.exponent + small.exponent + shift
        large_move, small_move = self.program.moves[i]
        if not self.signs:
            step = step._replace(odd=0)
            large_move, small_move = (move * [[1], [0]] for move in (large_move, small_move))
        masks, values = kernels.moved(small.masks, values, *small_move)

        is_full = 2**width <= _SPARSE_COST * count
        stays_full = 2**step.width <= _SPARSE_COST * count * len(masks)
        fits = (2**width + 2**step.width) * values.itemsize <= allowed_memory()
        if is_full and stays_full and fits:
            values = self._dense(step, large.filled(width), large_move, masks, values)
            return Factor(None, values, exponent)
        if self.prime == 1:
            self.program.sparse_saving += step.work * max(0, 1 - _SPARSE_COST * count / 2**width)
        terms = kernels.moved(*large.listed()[:2], *large_move)
        return self._sparse(i, step, terms, masks, values)._replace(exponent=exponent).listed()

    def _check_limits(self, terms: int, fill: float, bytes_each: int) -> None:
        """Refuse work that would be too large if it went on as full as it is now."""
        if terms > min(_TELLING_TERMS, TRIAL_SHARE * allowed_memory() / _SPARSE_BYTES):
            if fill * _SPARSE_BYTES < bytes_each:
                check_memory(int(self.program.peak * fill), _SPARSE_BYTES)
            else:
                check_memory(self.program.peak, bytes_each)
        if terms > _TELLING_TERMS // 16:
            work = self.program.work * min(1, fill * _SPARSE_COST)
            check_steps(int(work * self.passes / ARRAY_ADVANTAGE))

    def _dense(
        self, step: Step, large: NDArray, move: NDArray, masks: NDArray, values: NDArray
    ) -> NDArray:
        sizes = free, shared, own, closed = step.free, step.shared, step.own, step.closed
        by_place = np.argsort(move[0])
        own_part = masks >> free + shared & 2**own - 1
        order = np.argsort(own_part, kind="stable")
        starts = np.searchsorted(own_part[order], np.arange(2**own + 1))
        run_bits = min(free, _LONGEST_RUN, max(_SHORTEST_RUN, _TILE_BITS - shared - closed))
        product = np.empty(2**step.width, large.dtype)
        operands = large, 1 << by_place, move[1, by_place], masks[order], values[order], starts

        runs = len(product) >> run_bits
        calls = max(step.work // _LONGEST_CALL, min(self.threads, step.work // _SHORTEST_CALL))
        calls = max(1, min(calls, runs))

        def call(k: int) -> None:
            span = runs * k // calls, runs * (k + 1) // calls
            kernels.dense_product(*operands, sizes, step.odd, self.prime, run_bits, product, *span)

        for _ in (self.spread if calls > 1 else map)(call, range(calls)):
            self.progress.advance(step.work / calls)
        return product

    def _sparse(
        self, i: int, step: Step, large: tuple[NDArray, NDArray], masks: NDArray, values: NDArray
    ) -> Factor:
        order = np.argsort(masks)
        sizes = step.free, step.shared, step.own, step.closed
        # Terms come in the order of the last table, and would crowd one with the same hash.
        multiplier = _GOLDEN * (2 * i + 1) % 2**63
        fixed = masks[order], values[order], sizes, step.odd, self.prime, multiplier
        count = len(large[0])
        batch = max(1, _LONGEST_CALL // _SPARSE_COST // max(16, len(masks) >> step.closed))
        slots = 4 << count.bit_length()
        while True:
            check_memory(slots, 8 + values.itemsize)
            keys, totals = np.full(slots, kernels.EMPTY), np.zeros(slots, values.dtype)
            room = slots * 3 // 4
            for start in range(0, count, batch):
                some = (each[start : start + batch] for each in large)
                room = kernels.sparse_product(*some, *fixed, keys, totals, room)
                self.progress.advance(0)
                if room < 0:
                    break
            else:
                self.progress.advance(step.work)
                return Factor(keys, totals)
            slots *= 4


def _move(step: Step, places: tuple[int, ...]) -> NDArray:
    return np.array([[1 << place for place in places], step.inversions(places)], np.int64)


def _one_exponent(mantissas: NDArray, exponents: NDArray) -> tuple[NDArray, int]:
    if not len(exponents):
        return mantissas, 0
    highest = int(exponents.max())
    if highest - exponents.min() > _WIDEST_RANGE:
        raise _OutOfRangeError
    return times_power_of_two(mantissas, exponents - highest), highest
