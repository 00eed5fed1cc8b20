"""An element as plain data: names and scalars, since masks mean nothing to another process.

Users keep pickles, so `restore` must go on reading whatever `describe` has ever written.
"""

from typing import Any

from grassmann.algebra.operations.points import FieldName, without_point
from grassmann.algebra.rings import FLOATS
from grassmann.algebra.scalars.partials import release
from grassmann.algebra.storage.forms import Factored, Form, Sum, parts
from grassmann.algebra.storage.monomials import name_at, ordered_product, position_of, positions
from grassmann.algebra.storage.names import Name
from grassmann.algebra.storage.terms import Terms

# A field's name comes with its point and orders.
_Spelling = str | tuple[str, tuple[Any, ...], tuple[int, ...]]
# Pairs of the names in a monomial and its coefficient.
_Listing = list[tuple[list[_Spelling], Any]]
# For each summand its factors, and its exponent or None.
Description = list[tuple[list[_Listing], _Listing | None]]


def describe(form: Form) -> Description:
    return [
        ([_listing(factor) for factor in part.factors], _listing(part.exponent))
        if isinstance(part, Factored)
        else ([_listing(part)], None)
        for part in parts(form)
    ]


def restore(description: Description) -> Form:
    return Sum.of(
        *(
            _terms(factors[0])
            if exponent is None
            else Factored(map(_terms, factors), _terms(exponent))
            for factors, exponent in description
        )
    )


def _listing(terms: Terms) -> _Listing:
    return [
        (
            [_spelling(name_at(position)) for position in positions(mask)],
            value if terms.ring is FLOATS else terms.coefficient(mask),
        )
        for mask, value in terms.by_mask.items()
    ]


def _spelling(name: Name) -> _Spelling:
    if not name.point:
        return name.ascii()
    return without_point(name).ascii(), tuple(map(release, name.point)), name.orders


def _name(spelling: _Spelling) -> Name:
    if isinstance(spelling, str):
        return Name.read(spelling)
    field, point, orders = spelling
    return FieldName.of(Name.read(field), point, orders)


def _terms(listing: _Listing) -> Terms:
    used = {name for names, _ in listing for name in names}
    position = {name: position_of(_name(name)) for name in sorted(used, key=str)}
    summands = []
    for names, coefficient in listing:
        mask, sign = ordered_product(position[name] for name in names)
        summands.append(Terms.scalar(sign * coefficient, mask))
    return Terms.sum(summands)
