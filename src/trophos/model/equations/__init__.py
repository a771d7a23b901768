"""The one right-hand side and Jacobian of nonlinear communities. Importing them loads numba."""
