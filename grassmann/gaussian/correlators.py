"""Means under the weight e^S: exact, or as a series in a coupling; whole, or connected."""

from collections.abc import Iterable, Sequence
from math import prod
from numbers import Integral
from typing import Any

import sympy as sp

from grassmann.algebra.element import Element, element_of, form_of, is_symbol, quote, require_parity
from grassmann.algebra.generators import scratch_generators
from grassmann.algebra.printing import Series
from grassmann.algebra.vectors import Vector
from grassmann.calculus.functions import exp, log
from grassmann.calculus.integration import Method, integrate
from grassmann.calculus.ordinary import split_measure
from grassmann.errors import InputError, InputTypeError, ParityError, SingularError, TooLargeError

HIGHEST_ORDER = 1000

# The coefficients of 1, g, g², … up to some order.
_Series = list[Element]


def expectation(
    f: Any,
    action: Any,
    *generators: Any,
    coupling: sp.Symbol | None = None,
    order: int | None = None,
    method: Method = "auto",
) -> Element:
    """∫f e^S / ∫e^S. With `coupling` and `order`, its series up to and including that power.

    >>> import grassmann as gr
    >>> bar, theta = gr.pairs("theta", 2)
    >>> g = sp.Symbol("g")
    >>> S = bar @ theta + g * bar[0]*theta[0]*bar[1]*theta[1]
    >>> expectation(bar[0]*theta[0], S, *gr.measure(bar, theta))
    1/(g + 1)
    >>> expectation(bar[0]*theta[0], S, *gr.measure(bar, theta), coupling=g, order=2)
    1 - g + g**2
    """
    S = even_action(action)
    if not split_measure(generators)[1]:  # The body is then a constant, which cancels.
        S = S.soul
    if coupling is None and order is None:
        Z = integrate(exp(S), *generators, method=method)
        return integrate(Element(f) * exp(S), *generators, method=method) * _normaliser(Z)
    weight = _exponential(_coefficients(S, coupling, order))
    Z_series = [integrate(term, *generators, method=method) for term in weight]
    inserted = _product(_coefficients(Element(f), coupling, order), weight)
    normaliser = _normaliser(Z_series[0])
    ratio: _Series = []
    for n, term in enumerate(inserted):
        known = sum(ratio[k] * Z_series[n - k] for k in range(n))
        ratio.append((integrate(term, *generators, method=method) - known) * normaliser)
    return _polynomial(ratio, coupling)


def integrate_series(
    f: Any,
    action: Any,
    *generators: Any,
    coupling: sp.Symbol,
    order: int,
    method: Method = "auto",
) -> Element:
    """∫f e^S as a series in the coupling, up to and including the power `order`."""
    weight = _exponential(_coefficients(even_action(action), coupling, order))
    terms = _product(_coefficients(Element(f), coupling, order), weight)
    return _polynomial([integrate(term, *generators, method=method) for term in terms], coupling)


def connected(
    insertions: Iterable[Any],
    action: Any,
    *generators: Any,
    coupling: sp.Symbol | None = None,
    order: int | None = None,
    method: Method = "auto",
) -> Element:
    """The connected correlator ⟨f₁ f₂ …⟩ᶜ of a list of elements, each even or odd.

    >>> import grassmann as gr
    >>> bar, theta = gr.pairs("theta", 2)
    >>> S = bar @ [[1, 1], [2, 3]] @ theta
    >>> connected([bar[0]*theta[0], bar[1]*theta[1]], S, *gr.measure(bar, theta))
    -2
    """
    fields = Vector(insertions)
    for f in fields:
        if f.parity is None:
            raise ParityError(f"each insertion must be even or odd, and {quote(f)} is neither")
    if not fields:
        raise InputError("a connected correlator needs at least one insertion")
    # Each gets a source of its own parity; the correlator is a derivative of log⟨exp(sources)⟩.
    spare = scratch_generators(2 * len(fields))
    sources = [spare[2 * i : 2 * i + (1 if f.parity else 2)] for i, f in enumerate(fields)]
    inserted = prod(exp(f * prod(source)) for f, source in zip(fields, sources, strict=True))
    W = log(
        expectation(inserted, action, *generators, coupling=coupling, order=order, method=method)
    )
    for source in sources:
        for generator in reversed(source):
            W = W.diff(generator, side="right")
    return W if coupling is None else _polynomial(_coefficients(W, coupling, order), coupling)


def even_action(action: Any) -> Element:
    return element_of(require_parity(action, 0, "the action"))


def _normaliser(Z: Element) -> Element:
    try:
        return 1 / Z
    except SingularError:
        raise SingularError("there is no expectation: the body of ∫e^S is zero") from None


def _coefficients(f: Element, coupling: Any, order: Any) -> _Series:
    if not is_symbol(coupling):
        raise InputTypeError(f"a series needs a symbol for `coupling`, not {quote(coupling)}")
    if not isinstance(order, Integral) or order < 0:
        raise InputError(f"a series needs a whole number from 0 up for `order`, not {order!r}")
    if int(order) > HIGHEST_ORDER:
        raise TooLargeError(f"the order of a series is limited to {HIGHEST_ORDER}, not {order}")
    coefficients = []
    for k in range(int(order) + 1):
        f = f.diff(coupling) / k if k else f
        coefficients.append(f.subs({coupling: 0}))
    return coefficients


def _exponential(S: _Series) -> _Series:
    """e^S, from (e^S)′ = S′·e^S, with the exponential of S at zero coupling left factored."""
    E = [Element(1)]
    for n in range(1, len(S)):
        E.append(sum((k * S[k] * E[n - k] for k in range(1, n + 1) if S[k]), Element(0)) / n)
    free = exp(S[0])
    return [term * free for term in E]


def _product(f: _Series, g: _Series) -> _Series:
    return [sum((f[k] * g[n - k] for k in range(n + 1) if f[k]), Element(0)) for n in range(len(f))]


def _polynomial(coefficients: Sequence[Element], coupling: Any) -> Element:
    return element_of(Series(list(map(form_of, coefficients)), coupling))
