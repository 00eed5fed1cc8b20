"""The paper's formulas, and those of a field, derived for every number of variables.

Each is an action, an insertion and an integral, worked by the rules of `grassmann.blocks`.
The variables fall into blocks: A observed as 1, B observed as 0, M marginalised and R remaining,
of lengths a, b, m and r. A field acts on all p variables, through T = diag(exp h).
`blocks.concrete` turns the value of any step into an `Element`.
"""

from dataclasses import replace
from typing import Any

import sympy as sp

from grassmann import blocks
from grassmann.blocks.matrices import normal
from grassmann.blocks.printing import Style, display, render_matrix, render_scalar
from grassmann.blocks.rules import Invertible
from grassmann.blocks.vectors import BlockVector, block_of
from grassmann.derivation import Derivation, Display, Step

__all__ = ["conditional", "generating_function", "joint", "marginal", "tilt"]

_INSERT_T = "insert `1 + (tᵢ − 1)θ̄ᵢθᵢ` for each variable. Their product is `exp(θ̄(T − I)θ)`."


def joint() -> Derivation:
    """p(x_A = 1, x_B = 0). The result is a quotient of determinants."""
    weight = _weight("AB")
    Z = blocks.integrate(weight, *_measure("AB")).prefactor
    f = blocks.occupied(*_pair("A")) * blocks.empty(*_pair("B")) * weight
    start = (
        "The joint probability: insert `θ̄θ` for each 1 (block A) and `1 − θ̄θ` for each 0 (block B)."
    )
    integral = _normalised(
        start, f, _measure("AB"), Z, "`Z` is the same integral with nothing inserted."
    )
    *steps, last = integral.steps
    p = last.value.prefactor
    return replace(
        integral, steps=[*steps, Step(last.rule, p, display=Display.of(last.value))], result=p
    )


def marginal() -> Derivation:
    """p(x_R), with x_M summed out. The result is its precision matrix.

    >>> marginal().result
    -Lambda_RM*Lambda_MM**(-1)*Lambda_MR + Lambda_RR
    """
    start = "The marginal of block R: to sum over the variables of block M, integrate them out."
    return _remaining(start, _weight("RM"), "M")


def conditional() -> Derivation:
    """p(x_R | x_A = 1, x_B = 0). The result is its precision matrix."""
    f = blocks.occupied(*_pair("A")) * blocks.empty(*_pair("B")) * _weight("RAB")
    start = (
        "The conditional of block R: insert `θ̄θ` for each 1 (block A) and `1 − θ̄θ` for each 0 (B)."
    )
    return _remaining(start, f, "AB")


def generating_function() -> Derivation:
    """E ∏tᵢ^xᵢ, in Σ and T = diag(t).

    >>> generating_function().result
    Determinant(I - Sigma + T*Sigma)
    """
    bar, theta, Sigma, T, one = _whole()
    weight = blocks.exp(bar @ Sigma.I @ theta)
    Z = blocks.integrate(weight, theta, bar).prefactor
    f = blocks.exp(bar @ (T - one) @ theta) * weight
    start = f"The generating function: {_INSERT_T}"
    why = "`Z` is the same integral with nothing inserted."
    integral = _normalised(start, f, [theta, bar], Z, why)
    G = sp.Determinant(normal(f.action.coeff(bar, theta) * Sigma))
    last = Step("Multiply the two matrices.", G, display=display(lambda s: render_scalar(G, s)))
    return replace(
        integral, steps=[*integral.steps, last], result=G, assumptions=[Invertible(Sigma)]
    )


def tilt() -> Derivation:
    """The distribution proportional to p(x)·∏tᵢ^xᵢ. The result is its Σ."""
    bar, theta, Sigma, T, one = _whole()
    f = blocks.exp(bar @ (T - one) @ theta) * blocks.exp(bar @ Sigma.I @ theta)
    g = f.substitute({block_of(theta): T.I @ theta})
    g /= blocks.integrate(g, theta, bar)
    precision = g.action.coeff(bar, theta)
    # The precision times TΣ has no inverse left in it.
    cleared = normal(precision * T * Sigma)
    tilted = sp.MatMul(T, Sigma, sp.Inverse(cleared))
    rename = (
        "With that inserted, `xᵢ` is `tᵢθ̄ᵢθᵢ`. Take `Tθ` as the new `θ`, so that it is `θ̄ᵢθᵢ` "
        "again, and divide by the integral."
    )

    def render(style: Style) -> str:
        inverse = style.inverse.format(f"({render_matrix(cleared, style)})")
        return f"{render_matrix(T * Sigma, style)} {inverse}"

    steps = [
        Step(f"The weight in a field: {_INSERT_T}", f),
        Step(rename, g),
        _read_off(precision),
        Step("Its inverse is the new `Σ`.", tilted, display=display(render)),
    ]
    return Derivation(steps, tilted, [Invertible(Sigma), Invertible(T), Invertible(cleared)])


def _whole() -> tuple[BlockVector, BlockVector, sp.MatrixExpr, sp.MatrixExpr, sp.MatrixExpr]:
    """θ̄, θ, Σ, T and I, for all p variables."""
    p = _length("p")
    Sigma, T = (sp.MatrixSymbol(name, p, p) for name in ("Sigma", "T"))
    return *blocks.pairs("theta", p), Sigma, T, sp.Identity(p)


def _length(label: str) -> sp.Symbol:
    return sp.Symbol(label.lower(), integer=True, nonnegative=True)


def _pair(label: str) -> tuple[BlockVector, BlockVector]:
    return blocks.pairs(f"theta_{label}", _length(label))


def _measure(labels: str) -> list[BlockVector]:
    return [vector for label in labels for vector in reversed(_pair(label))]


def _weight(labels: str) -> blocks.Gaussian:
    """exp(θ̄Λθ), with Λ partitioned."""
    terms = [
        _pair(i)[0] @ sp.MatrixSymbol(f"Lambda_{i}{j}", _length(i), _length(j)) @ _pair(j)[1]
        for i in labels
        for j in labels
    ]
    return blocks.exp(sum(terms[1:], terms[0]))


def _remaining(start: str, f: blocks.Gaussian, labels: str) -> Derivation:
    """The distribution that f leaves on block R once the other blocks are integrated out."""
    Z = blocks.integrate(blocks.integrate(f, *_measure(labels)), *_measure("R")).prefactor
    why = "`Z` makes the total 1, so it is the integral of the rest over block R."
    integral = _normalised(start, f, _measure(labels), Z, why)
    precision = integral.result.action.coeff(*_pair("R"))
    return replace(integral, steps=[*integral.steps, _read_off(precision)], result=precision)


def _read_off(precision: sp.MatrixExpr) -> Step:
    return Step(
        "This has the form of the joint distribution again. Read off its precision matrix.",
        precision,
        display=display(lambda style: render_matrix(precision, style)),
    )


def _normalised(
    start: str, f: blocks.Gaussian, measure: list[BlockVector], Z: sp.Expr, why: str
) -> Derivation:
    """The integral of f/Z over some blocks, with Z written out only at the end."""
    integral = blocks.explain(f / _PartitionFunction(Z), *measure)
    first, *middle = integral.steps
    before = integral.result

    def render(style: Style) -> str:
        return f"Z = {render_scalar(Z, style)}"

    result = before * _PartitionFunction(Z) / Z
    steps = [
        replace(first, rule=start),
        *middle,
        Step(why, before, display=display(render)),
        Step("Put in `Z`.", result),
    ]
    return replace(integral, steps=steps, result=result)


class _PartitionFunction(sp.Expr):
    """Prints as Z, and has the value that it holds."""

    is_commutative = True

    def doit(self, **hints: Any) -> sp.Expr:
        return self.args[0]

    def _sympystr(self, printer: object) -> str:
        return "Z"

    _latex = _sympystr
