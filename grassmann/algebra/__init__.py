"""Generators, monomials, coefficients, elements, vectors and their printing."""
