"""Fit the distribution to data, or to given moments."""
