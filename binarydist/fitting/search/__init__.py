"""The searches for the highest likelihood: of one Σ, with covariates, and of a mixture."""
