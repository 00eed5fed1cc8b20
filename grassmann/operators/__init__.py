"""Fermion creation and annihilation operators, kets and bras, with elements as coefficients.

>>> import grassmann as gr
>>> from grassmann import operators as op
>>> a, b = op.modes("a b")
>>> a * a.dagger()
1 - a†*a
>>> gr.commutator(a.dagger() * b, b.dagger() * a)
a†*a - b†*b
>>> xi = gr.generators("xi")
>>> ket = op.coherent({a: xi})
>>> a * ket == xi * ket
True
"""

from grassmann.operators.fock import Bra, Ket, Operator
from grassmann.operators.functions import coherent, modes, trace, vacuum

__all__ = ["Bra", "Ket", "Operator", "coherent", "modes", "trace", "vacuum"]
