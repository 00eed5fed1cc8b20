"""Checking a LaTeX document: which of its relations are claims, and what to declare."""
