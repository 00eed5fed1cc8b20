"""Integrating while multiplying: the plans, and what runs them."""
