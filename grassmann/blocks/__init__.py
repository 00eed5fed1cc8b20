"""Gaussian integrals over vectors of generators of symbolic length.

>>> import sympy as sp
>>> from grassmann import blocks
>>> n = sp.Symbol("n")
>>> A = sp.MatrixSymbol("A", n, n)
>>> bar, theta = blocks.pairs("theta", n)
>>> etabar, eta = blocks.pairs("eta", n)
>>> Z = blocks.integrate(blocks.exp(bar @ A @ theta + etabar @ theta + bar @ eta), theta, bar)
>>> Z
det(A) exp(-η̄ A⁻¹ η)
>>> Z.invertible
(A,)
"""

from grassmann.blocks.concrete import concrete
from grassmann.blocks.gaussian import Gaussian, empty, exp, occupied
from grassmann.blocks.rules import explain, integrate
from grassmann.blocks.scalars import Pfaffian
from grassmann.blocks.vectors import antisymmetric, pairs, vector

__all__ = [
    "Gaussian",
    "Pfaffian",
    "antisymmetric",
    "concrete",
    "empty",
    "exp",
    "explain",
    "integrate",
    "occupied",
    "pairs",
    "vector",
]
