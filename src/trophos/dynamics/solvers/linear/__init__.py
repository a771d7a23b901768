"""The solver for linear responses: Taylor series, and Rosenbrock steps where they are stiff."""
