"""Plans run on arrays. Importing any of these modules imports Numba."""
