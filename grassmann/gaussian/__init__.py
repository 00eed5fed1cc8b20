"""What is built on the Gaussian integral: Pfaffians, correlators, supermatrices, Jacobians."""
