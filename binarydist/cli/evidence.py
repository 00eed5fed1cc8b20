"""Read `--given` in a model's own labels, as a file's cells are read."""

import math
from collections.abc import Iterable
from typing import Any

from binarydist.cli import options
from binarydist.errors import InputError
from binarydist.files.cells import (
    counted,
    folded,
    is_number,
    listing,
    meaning,
    nearest_float,
    quoted,
)
from binarydist.files.columns.covariates import UNTICKED
from binarydist.files.columns.labels import family
from binarydist.files.columns.ticks import BLANK, tick_bit
from binarydist.numeric.regression import Regression
from binarydist.variables import PLAIN, Coding, Variables


def codings_of(model: Any) -> dict[str, Coding]:
    """The labels of 0 and 1 for every variable."""
    return {name: model.codings.get(name, PLAIN) for name in model.names}


def covariate_names(model: Any) -> tuple[str, ...]:
    return model.covariates.names if isinstance(model, Regression) else ()


def read_given(model: Any, words: Iterable[str] | None) -> tuple[dict[str, int], dict[str, Any]]:
    """`sex=F,age=40` as the 0 or 1 of variables, and the values of covariates."""
    codings, covariates = codings_of(model), covariate_names(model)
    bits: dict[str, int] = {}
    z: dict[str, Any] = {}
    for word in words or ():
        # With one equals sign it is one item, whose name or label may hold a comma.
        name, _, label = (part.strip() for part in word.partition("="))
        pairs = {name: label} if word.count("=") == 1 else options.assignments([word])
        for name, value in pairs.items():
            Variables((*model.names, *covariates)).index(name)
            if name in bits or name in z:
                raise InputError(f"the variable {name!r} is repeated")
            if name in covariates:
                z[name] = _covariate(name, str(value), model.covariates.levels.get(name))
            else:
                bits[name] = _bit(name, str(value), codings[name])
    return bits, z


def model_at(model: Any, z: dict[str, Any], alternative: str = "") -> Any:
    """The distribution at these values of its covariates, if it has any."""
    if lacking := [name for name in covariate_names(model) if name not in z]:
        raise InputError(
            f"the model depends on the {counted('covariate', map(quoted, lacking))}: "
            f"add --given {lacking[0]}=VALUE{' and so on' * (len(lacking) > 1)}{alternative}"
        )
    return model.at(z) if z else model


def _covariate(name: str, label: str, levels: tuple[str, ...] | None) -> float | str:
    if levels is None:
        if not math.isfinite(number := nearest_float(label)):
            raise InputError(f"--given: {name!r} must be a number, not {label!r}")
        return number
    for level in sorted(levels, key=lambda level: level != label):
        if folded(level) == folded(label or UNTICKED):
            return level
    raise InputError(
        f"--given: {name!r} must be one of {listing(map(quoted, levels))}, not {label!r}"
    )


def _bit(name: str, label: str, coding: Coding) -> int:
    if BLANK in coding and (bit := tick_bit(label, coding)) is not None:
        return bit
    key, own = meaning(label), tuple(map(meaning, coding))
    spellings = [own]
    if family(own[0]) == own:
        spellings.append(family(key) or PLAIN)
    elif not any(map(is_number, coding)):  # under a coding of 1 and 2, a 1 is the label
        spellings.append(PLAIN)
    for pair in spellings:
        if key in pair:
            return pair.index(key)
    raise InputError(f"--given: {name!r} must be {coding[0]!r} or {coding[1]!r}, not {label!r}")
