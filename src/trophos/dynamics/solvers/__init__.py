"""The compiled integrator."""
