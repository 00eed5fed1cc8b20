"""Changes of variables under the integral, linear or not."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from grassmann.algebra.element import Element, is_symbol, replacements, require_parity
from grassmann.algebra.generators import measure_positions
from grassmann.errors import InputError, InputTypeError, SingularError
from grassmann.gaussian.supermatrix import SuperMatrix


def jacobian(old_in_new: Mapping[Any, Any], new: Iterable[Any]) -> Element:
    """J in d(old) = d(new)·J, with each measure in the order given.

    For generators alone it is 1/det(∂old/∂new). With ordinary symbols among the variables it is
    the Berezinian of that matrix.

    >>> import grassmann as gr
    >>> a, b, u, v = gr.generators("a b u v")
    >>> jacobian({a: 2*u + v, b: 3*v}, [u, v])
    1/6
    """
    pairs = replacements(old_in_new)
    x = [Element(value) for old, value in pairs if is_symbol(old)]
    xi = [Element(value) for old, value in pairs if not is_symbol(old)]
    variables = _listed(new)
    y, eta = [v for v in variables if is_symbol(v)], [v for v in variables if not is_symbol(v)]
    measure_positions(eta)
    measure_positions([old for old, _ in pairs if not is_symbol(old)])
    for old, value in pairs:
        require_parity(value, 0 if is_symbol(old) else 1, f"what replaces {old}")
    if (len(x), len(xi)) != (len(y), len(eta)):
        raise InputError(
            f"{len(xi)} generators and {len(x)} symbols cannot be changed for "
            f"{len(eta)} generators and {len(y)} symbols"
        )

    def derivatives(values: list[Element], by: list[Any]) -> np.ndarray:
        # From the right, since then the chain rule is the product of supermatrices.
        entries = [value.diff(variable, side="right") for value in values for variable in by]
        return np.array(entries, dtype=object).reshape(len(values), len(by))

    matrix = SuperMatrix(*(derivatives(values, by) for values in (x, xi) for by in (y, eta)))
    try:
        J = matrix.berezinian()
    except SingularError:
        J = Element(0)
    if not J.grade(0):
        raise SingularError("the change of variables cannot be inverted: ∂old/∂new is singular")
    return J


def change_variables(f: Any, old_in_new: Mapping[Any, Any], new: Iterable[Any]) -> Element:
    """The integrand in the new variables, Jacobian included: ∫d(old) f = ∫d(new) of this.

    >>> import grassmann as gr
    >>> a, b, u, v = gr.generators("a b u v")
    >>> gr.integrate(change_variables(b*a, {a: 2*u + v, b: 3*v}, [u, v]), u, v)
    1
    """
    f, variables = Element(f), _listed(new)
    J = jacobian(old_in_new, variables)
    olds = {old for old, _ in replacements(old_in_new)}
    for variable in variables:
        if variable not in olds and f.diff(variable):
            raise InputError(f"the integrand depends on {variable} already: give it another name")
    return f.subs(old_in_new) * J


def _listed(variables: Any) -> list[Any]:
    if isinstance(variables, set | frozenset):
        raise InputTypeError("the order of the new variables sets the sign: give a list, not a set")
    return list(variables) if isinstance(variables, Iterable) else [variables]
