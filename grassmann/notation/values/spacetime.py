"""Spinors and four-vectors as tensors, with the matrices of `grassmann.spinors`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from grassmann import spinors
from grassmann.algebra.element import Element
from grassmann.errors import InputError
from grassmann.notation.errors import OutOfRangeError
from grassmann.notation.values.kinds import Axis, Row, Space, Tensor, Value, each, plain_space

_CONVENTIONS = {"mostly_plus": spinors.WESS_BAGGER, "mostly_minus": spinors.MOSTLY_MINUS}


def _rows(matrix: Any) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(map(int, row)) for row in matrix.tolist())


SPINOR = Space("spinor", range(1, 3), _rows(spinors.EPSILON_LOWER), _rows(spinors.EPSILON_UPPER))
DOTTED = SPINOR._replace(name="dotted")


def space(metric: str) -> Space:
    rows = _rows(_CONVENTIONS[metric].metric)
    return Space("spacetime", range(4), rows, rows)


def tensor(values: Any, *axes: Axis) -> Tensor:
    return Tensor(each(Element, np.array(values, object)), axes)


def constant(name: str, metric: str) -> Tensor:
    """σ, σ̄, γ, or else the metric."""
    convention, vector = _CONVENTIONS[metric], Axis(space(metric), "^")
    if name == "sigma":
        matrices = [each.matrix.tolist() for each in convention.sigma]
        return tensor(matrices, vector, Axis(SPINOR), Axis(DOTTED))
    if name == "sigmabar":
        matrices = [each.matrix.tolist() for each in convention.sigma_bar]
        return tensor(matrices, vector, Axis(DOTTED, "^"), Axis(SPINOR, "^"))
    if name == "gamma":
        dirac = Axis(plain_space(4))
        return tensor([each.tolist() for each in convention.gamma], vector, dirac, dirac)
    return tensor(convention.metric.tolist(), vector, vector)


def epsilon(numbers: Sequence[int], heights: str) -> Element:
    if heights not in ("__", "^^"):
        raise InputError("beside spinors, ε takes two upper or two lower indices")
    if not {*numbers} <= {*SPINOR.span}:
        raise OutOfRangeError("an index of ε is outside 1 to 2")
    rows = SPINOR.lowering if heights == "__" else SPINOR.raising
    return Element(rows[numbers[0] - 1][numbers[1] - 1])


def weyl(components: Sequence[Element], *, is_dotted: bool) -> Tensor:
    return tensor(list(components), Axis(DOTTED if is_dotted else SPINOR, "^"))


def majorana(components: Sequence[Element], *, is_barred: bool) -> Value:
    four = spinors.majorana(spinors.Spinor(components, upper=True))
    return (
        np.array(list(spinors.bar(four)), object).view(Row)
        if is_barred
        else np.array(list(four), object)
    )


def conjugate_axes(axes: Sequence[Axis]) -> tuple[Axis, ...]:
    other = {SPINOR: DOTTED, DOTTED: SPINOR}
    return tuple(axis._replace(space=other.get(axis.space, axis.space)) for axis in axes)
