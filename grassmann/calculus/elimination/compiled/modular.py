"""An exact integral, from its residues modulo enough primes at enough points.

The same steps on the sizes of the coefficients, with no signs, give a bound on every coefficient
of the result. Nothing cancels there, so each rounding changes it by a share of at most 2⁻⁵³, and
it takes more than 2⁵¹ operations to lose a factor of 2.
"""

from collections.abc import Iterator
from functools import partial
from math import gcd, lcm, prod

import numpy as np
from flint import fmpq, fmpz
from numpy.typing import NDArray

from grassmann.algebra.bounds.limits import allowed_memory, check_memory, check_steps, limits
from grassmann.algebra.rings import Coefficient, Coefficients
from grassmann.algebra.rings.numbers import from_fraction, to_fraction
from grassmann.calculus import interpolation
from grassmann.calculus.elimination.compiled.arithmetic import PRIME_BITS
from grassmann.calculus.elimination.compiled.arrays import Program
from grassmann.calculus.elimination.network import Network
from grassmann.calculus.elimination.plans import ARRAY_ADVANTAGE, STEP_COST
from grassmann.calculus.interpolation import Listing, Point
from grassmann.calculus.jobs import Progress, run_jobs
from grassmann.calculus.unbounded import split_exponent


def exactly(
    program: Program, network: Network, numbers: list[Coefficient], passes: int
) -> Coefficients:
    """The last factor, given the rationals or polynomials of the first ones."""
    ring, degrees = network.ring, network.degrees()
    # FLINT's polynomials have no hash, and Python's longest integers have no text.
    keys = list(map(str, numbers)) if ring.variables else numbers
    distinct = dict(zip(keys, numbers, strict=True))
    listings = [interpolation.listing(ring, number) for number in distinct.values()]
    place = {key: i for i, key in enumerate(distinct)}
    places = np.array([place[key] for key in keys])

    sizes = [to_fraction(sum((abs(n) for _, n in terms), fmpq())) for terms in listings]
    with Progress("bounding the integral", program.work) as progress:
        bounds = program.in_floats([sizes[i] for i in places], progress, passes, signs=False)
    if not bounds:
        return {}
    denominator, all_denominators = _denominators(network)
    # One bit is for the roundings, and one for the sign.
    bits = split_exponent(max(bounds.values()))[1] + denominator.bit_length() + 2
    points = interpolation.grid(degrees)

    count = (max(bits, 0) // (PRIME_BITS - 1) + 1) * len(points)
    check_memory(count * len(bounds), 64)
    work = (program.work - program.sparse_saving) / ARRAY_ADVANTAGE
    check_steps(count * int(work + STEP_COST * len(program.steps)))
    primes = list(_primes(bits, all_denominators))
    whole = [
        ([(powers, int(number * scale)) for powers, number in terms], scale)
        for terms in listings
        for scale in [interpolation.common_denominator(terms)]
    ]
    with Progress("integrating", program.work * len(primes) * len(points)) as progress:
        job = partial(_residues, program, whole, places, list(bounds), allowed_memory(), progress)
        jobs = [partial(job, prime, point) for prime in primes for point in points]
        fitting = min(len(jobs), allowed_memory() / (8 * program.peak))
        found = run_jobs(jobs, progress, most_threads=max(1, int(fitting)))

    modulus = prod(primes)
    weights = [modulus // p * pow(modulus // p, -1, p) * denominator % modulus for p in primes]
    residues = np.array(found, dtype=object).reshape(len(primes), -1)
    values = (np.array(weights, dtype=object) @ residues).reshape(*(d + 1 for d in degrees), -1)
    coefficients = np.moveaxis(interpolation.interpolate(values % modulus, modulus), -1, 0)
    results = (interpolation.polynomial(ring, each, denominator) for each in coefficients)
    return dict(zip(bounds, results if degrees else map(from_fraction, results), strict=True))


def _denominators(network: Network) -> tuple[int, int]:
    """A multiple of every denominator in the result, and one of every denominator in a leaf."""
    each = [
        interpolation.common_denominator(interpolation.listing(network.ring, leaf.coefficient))
        for leaf in network.leaves
    ]
    most_fractions = network.heaviest_product([denominator > 1 for denominator in each])
    common, product = lcm(*each), prod(each)
    return gcd(product, pow(common, most_fractions, product)), common


def _primes(bits: int, avoided: int) -> Iterator[int]:
    """Primes whose product is at least 2^bits, and which do not divide `avoided`."""
    candidate, product = 2**PRIME_BITS - 1, 1
    while product.bit_length() <= max(bits, 1):
        if fmpz(candidate).is_prime() and avoided % candidate:
            product *= candidate
            yield candidate
        candidate -= 2


def _residues(
    program: Program,
    fractions: list[tuple[Listing, int]],
    places: NDArray,
    masks: list[int],
    memory: float,
    progress: Progress,
    prime: int,
    point: Point,
) -> list[int]:
    """One job. It may run in another thread or process, where the caller's limits are unknown."""
    residues = [
        interpolation.value_at(terms, point) * pow(denominator, -1, prime) % prime
        for terms, denominator in fractions
    ]
    with limits(memory=memory, steps=float("inf")):
        found = program.in_residues(np.array(residues, np.int64)[places], prime, progress)
    return [found.get(mask, 0) for mask in masks]
