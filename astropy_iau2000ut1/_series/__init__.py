"""Poisson series: their evaluation, their algebra, and the tables of coefficients."""
