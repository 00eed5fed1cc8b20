"""A claim up to a total derivative, as claims that the sides vary alike by each of their fields."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from grassmann.algebra.arguments import flattened, quote
from grassmann.algebra.element import Element
from grassmann.algebra.scalars.partials import CALLS
from grassmann.algebra.storage.names import Name
from grassmann.calculus.variation import Density, Jet, NotLocalError
from grassmann.errors import InputError


def read_coordinates(given: Any) -> list[sp.Symbol]:
    found = [x.body if isinstance(x, Element) and not x.soul else x for x in flattened([given])]
    if not (found and all(isinstance(x, sp.Symbol) for x in found)):
        raise InputError(f"up_to_derivative takes a symbol or a list of them, not {quote(given)}")
    return found


def variations(
    left: NDArray, right: NDArray, coordinates: Sequence[sp.Symbol]
) -> Iterator[tuple[str, Element, Element]]:
    """Where each claim is made, and its sides. A `NotLocalError` says that there is no test."""
    for index in np.ndindex(left.shape):
        entry = f"in entry {list(index)}, " if index else ""
        difference = Element(left[index] - right[index])
        gap = Density(difference, coordinates)
        sides = [Density(side[index], coordinates) for side in (left, right)]
        for root in _roots(gap, difference):
            try:
                first, second = (side.varied(root) for side in sides)
            except NotLocalError:  # That may be in what the sides share.
                first, second = gap.varied(root), Element(0)
            yield f"{entry}varied by {root}, ", first, second


def _roots(gap: Density, difference: Element) -> list[Jet]:
    """The fields to vary by. A function of a field, or of only some coordinates, is none."""
    coordinates, roots = gap.coordinates, set()
    candidates = [jet for jet in gap.jets if not _is_potential(jet, coordinates)]
    for jet in sorted(candidates, key=str):
        if sp.Tuple(*jet.point).has(*coordinates):
            gap.require_local(jet, jet)
        if set(coordinates) <= set(jet.point):
            roots.add(jet.root(coordinates))
    # Whatever does not depend on t is a derivative by t, but that is hardly what was meant.
    if not roots and (strays := sorted(map(str, [*candidates, *difference.generators]))):
        names = ", ".join(map(str, coordinates))
        raise NotLocalError(f"the sides differ in {strays[0]}, which is no field of {names}")
    # A step that depends on a field varies by a delta function, which SymPy's derivative omits.
    if switches := sorted(str(jet) for jet in gap.switches if jet.root(coordinates) in roots):
        raise NotLocalError(f"a Piecewise may jump with {switches[0]}: write it with Heaviside")
    return sorted(roots, key=str)


def _is_potential(jet: Jet, coordinates: Sequence[sp.Symbol]) -> bool:
    inner = sp.Tuple(*jet.point).atoms(*CALLS)
    return not isinstance(jet.field, Name) and any(call.has(*coordinates) for call in inner)
