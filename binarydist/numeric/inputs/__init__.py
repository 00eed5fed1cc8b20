"""What a user gives, checked and made ready for floating point: Σ, rows, counts and seeds."""
