"""Numerical ground: Poisson series, their tables, rotations and cached pieces."""
