"""Integrals and derivatives, worked step by step."""
