"""What a fit with covariates adds: their design, and the odds ratios with their errors."""
