"""The three conjugations: with barred partners, with real generators, and of the second kind."""

from collections.abc import Collection
from functools import cache

import sympy as sp

from grassmann.algebra.operations.points import FieldName, without_point
from grassmann.algebra.operations.substitution import map_factors, map_held
from grassmann.algebra.rings import FLOATS
from grassmann.algebra.storage.forms import Form
from grassmann.algebra.storage.monomials import name_at, ordered_product, position_of, positions
from grassmann.algebra.storage.names import Name
from grassmann.algebra.storage.terms import Terms
from grassmann.errors import InputError


def conjugate(form: Form, real: Collection[Name], real_fields: Collection[Name], kind: int) -> Form:
    if kind not in (1, 2):
        raise InputError(f"the kind of a conjugation is 1 or 2, not {kind!r}")
    if kind == 2 and (real or real_fields):
        raise InputError("no generator is real in the second kind of conjugation, as θ** is −θ")

    @cache
    def partner(position: int) -> int:
        name = name_at(position)
        own, declared = (without_point(name), real_fields) if name.point else (name, real)
        if own not in declared:
            if own.conjugate() in declared:
                raise InputError(
                    f"{own.conjugate().unicode()} is real, so it has no partner {own.unicode()}"
                )
            name = name.conjugate()
        if name.point:
            name = FieldName.of(name, [sp.conjugate(x) for x in name.point], name.orders)
        return position_of(name)

    def conjugated(terms: Terms) -> Terms:
        swapped = {}
        for mask, value in terms.by_mask.items():
            partners = list(map(partner, positions(mask)))
            image, sign = ordered_product(reversed(partners) if kind == 1 else partners)
            if kind == 2:
                sign *= (-1) ** sum(name_at(position).barred for position in positions(mask))
            value = value.conjugate() if terms.ring is FLOATS else value
            swapped[image] = value if sign > 0 else -value
        result = Terms(terms.ring, swapped)
        return result if terms.is_numeric() else map_held(result, sp.conjugate, "a conjugate")

    return map_factors(form, conjugated, reverse=kind == 1)
