"""The table of `reference`, compiled: a depth-first walk with one Schur complement to a level."""

import numpy as np

from binarydist.numeric.inputs.parameter import ROUNDING, Floats, Parameter
from binarydist.numeric.kernels.reference import LEAST_TRUST, SMALL_PIVOT
from grassmann.jit import kernel


def table(parameter: Parameter, out: Floats, first: int) -> None:
    """Fill `out` with the states that share a prefix, from position `first` on; NaN if in doubt."""
    p = parameter.p
    if not p:
        out[:] = 1
        return
    magnitudes = parameter.mean_magnitudes
    S, zero_chance, added = np.empty((p, p, p)), np.empty((p, p)), np.empty((p, p))
    S[0] = parameter.balanced
    zero_chance[0] = 1 - S[0].diagonal()
    added[0] = magnitudes[1] - np.abs(S[0].diagonal())
    _walk(S, zero_chance, added, ROUNDING * magnitudes, out, first)


@kernel
def _walk(
    S: Floats,
    zero_chance: Floats,
    added: Floats,
    noises: Floats,
    out: Floats,
    first: int,
) -> None:
    # Unsigned indices spare each access Numba's test for a negative one.
    one, p = np.uint64(1), np.uint64(len(S))
    weight, trust = np.ones(len(S)), np.ones(len(S))
    k, done = np.uint64(0), np.uint64(0)
    while done < np.uint64(len(out)):
        position = np.uint64(first) + done
        below = one << (p - one - k)
        x = position & below
        chance, noise = (S[k, k, k], noises[1, k]) if x else (zero_chance[k, k], noises[0, k])
        kept = 1.0 if chance >= added[k, k] else chance / added[k, k]
        if chance > noise and kept > SMALL_PIVOT and trust[k] * kept > LEAST_TRUST:
            if below > one:
                child = k + one
                scale = 1 / (chance if x else -chance)
                for i in range(child, p):
                    multiplier = S[k, i, k] * scale
                    for j in range(child, p):
                        S[child, i, j] = S[k, i, j] - multiplier * S[k, k, j]
                    shift = multiplier * S[k, k, i]
                    zero_chance[child, i] = zero_chance[k, i] + shift
                    added[child, i] = added[k, i] + abs(shift)
                weight[child], trust[child] = weight[k] * chance, trust[k] * kept
                k = child
                continue
            out[done] = weight[k] * chance
        else:
            row = column = 0.0
            for i in range(k + one, p):
                row, column = max(row, abs(S[k, k, i])), max(column, abs(S[k, i, k]))
            impossible = abs(chance) <= noise and row * column <= ROUNDING
            for i in range(done, min(done + below, np.uint64(len(out)))):
                out[i] = 0.0 if impossible else np.nan
        done += below
        # Climb to the last variable that was 0: its other branch comes next.
        while k and position & (one << (p - one - k)):
            k -= one
