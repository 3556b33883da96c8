"""Poisson series: their one evaluator, and their coefficients."""
