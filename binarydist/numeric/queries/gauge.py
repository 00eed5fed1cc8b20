"""The freedom in Σ: fixing it, and telling whether two matrices give one distribution.

D⁻¹ΣD and Σᵀ have the probabilities of Σ, but they are not the only such matrices: independent
groups can be transposed one by one, and so can parts that are joined by blocks of rank one. So a
match proves sameness, while only an event of different probability proves difference.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from binarydist.errors import InputError
from binarydist.numeric.inputs.parameter import Floats, Parameter, common_groups
from binarydist.numeric.inputs.rows import MISSING, Codes, states_at
from binarydist.numeric.kernels import paths
from binarydist.numeric.kernels.threads import spans

_QUICK_TABLE_P = 14
_NEGLIGIBLE = 1e-15  # probabilities this close are equal, whatever their ratio
_DRAWS = 32


@dataclass(frozen=True)
class Comparison:
    """Whether two models are one distribution. It is true only when the status is "same"."""

    status: Literal["same", "different", "unknown"]
    witness: dict[str, int] | None = None  # an event whose probabilities differ

    def __bool__(self) -> bool:
        return self.status == "same"


@np.errstate(all="ignore")
def fixed(parameter: Parameter, root: int) -> Parameter:
    """D⁻¹ΣD with −1 in the root's column; a variable with a 0 there takes its next link."""
    sigma = parameter.sigma
    links = np.where(sigma != 0, 2.0, 1.0 * (sigma.T != 0))
    edges = [(i, j, sigma[i, j] != 0) for i, j in _spanning_forest(links, root)]
    d = np.ones(parameter.p)
    for i, j, inward in edges:
        d[i] = -d[j] * sigma[i, j] if inward else -d[j] / sigma[j, i]
    ratios = d / d[:, None]
    result = sigma * ratios + 0.0
    if not np.isfinite(result).all() or ((result == 0) != (sigma == 0)).any():
        raise InputError("in this gauge the entries of Σ are out of the range of a float")
    for i, j, inward in edges:
        result[(i, j) if inward else (j, i)] = -1
    return replace(parameter, sigma=result, magnitude=parameter.magnitude * np.abs(ratios))


def compare(P: Parameter, Q: Parameter, names: tuple[str, ...], rtol: float) -> Comparison:
    """Compare group by group: by gauge, by table, or else by looking for a difference."""
    status: Literal["same", "unknown"] = "same"
    for group in common_groups(P, Q):
        with P.restricted(group) as first:
            second = Q.select(group)
            if first.p > _QUICK_TABLE_P and _match(first, second, rtol):
                continue
            if first.p <= paths.AFFORDABLE_P:
                event = _difference_in_tables(first, second, rtol)
            else:
                event, status = _difference_in_draws(first, second, rtol), "unknown"
        if event is not None:
            values = zip(group, event.tolist(), strict=True)
            return Comparison("different", {names[k]: x for k, x in values if x != MISSING})
    return Comparison(status)


def _spanning_forest(links: Floats, root: int) -> Iterator[tuple[int, int]]:
    """Prim's edges (i, j): each new variable i with its strongest link to an earlier one."""
    strength, parent = np.zeros(len(links)), np.zeros(len(links), int)
    reached = np.zeros(len(links), bool)
    i = root
    for _ in links:
        if strength[i] > 0:
            yield i, int(parent[i])
        reached[i] = True
        stronger = links[:, i] > strength
        strength[stronger], parent[stronger] = links[stronger, i], i
        i = int(np.argmax(np.where(reached, -1, strength)))


def _match(P: Parameter, Q: Parameter, rtol: float) -> bool:
    A, B = P.balanced, Q.balanced
    return _similar(A, B, rtol) or _similar(A.T, B, rtol)


@np.errstate(all="ignore")
def _similar(A: Floats, B: Floats, rtol: float) -> bool:
    """Whether D⁻¹AD = B for a diagonal D."""
    sizes = np.minimum(np.abs(A), np.abs(B))
    d = np.ones(len(A))
    for i, j in _spanning_forest(np.maximum(sizes, sizes.T), 0):
        d[i] = d[j] * (A[i, j] / B[i, j] if sizes[i, j] >= sizes[j, i] else B[j, i] / A[j, i])
    scale = np.abs(B)
    np.fill_diagonal(scale, np.minimum(B.diagonal(), 1 - B.diagonal()))
    # A probability gathers the differences of many entries, so each is held to less than rtol.
    return bool((np.abs(A * (d / d[:, None]) - B) <= rtol / len(A) * scale + _NEGLIGIBLE).all())


def _excess(p: Floats, q: Floats, rtol: float) -> Floats:
    """Positive where two probabilities differ."""
    return np.abs(p - q) - rtol * np.maximum(p, q) - _NEGLIGIBLE


def _difference_in_tables(P: Parameter, Q: Parameter, rtol: float) -> Codes | None:
    p, q = paths.table(P), paths.table(Q)
    for start, stop in spans(len(p), paths.TABLE_BLOCK):
        excess = _excess(p[start:stop], q[start:stop], rtol)
        if excess.max() > 0:
            return states_at(start + np.argmax(excess, keepdims=True), P.p)[0]
    return None


def _difference_in_draws(P: Parameter, Q: Parameter, rtol: float) -> Codes | None:
    """Look at each mean, then at states drawn from each model."""
    event = np.full(P.p, MISSING, np.int8)
    p, q = P.sigma.diagonal(), Q.sigma.diagonal()
    for x, excess in enumerate([_excess(1 - p, 1 - q, rtol), _excess(p, q, rtol)]):
        if excess.max() > 0:
            event[np.argmax(excess)] = x
            return event
    rng = np.random.default_rng(0)
    codes = np.vstack([paths.sample_codes(model, _DRAWS, rng) for model in (P, Q)])
    gaps = np.abs(paths.logpmf(P, codes) - paths.logpmf(Q, codes))
    return codes[np.argmax(gaps)] if gaps.max() > rtol + 1e-11 * P.p else None
