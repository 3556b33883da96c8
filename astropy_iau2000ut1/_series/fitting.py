"""Least-squares fit of a polynomial and periodic terms to samples."""

from dataclasses import replace

import numpy as np

from .._support.constants import Array
from .poisson import PoissonSeries


def fit_series(
    t: Array, values: Array, degree: int, terms: PoissonSeries
) -> tuple[Array, PoissonSeries]:
    """Fit a polynomial of ``degree`` and new amplitudes for ``terms``."""
    phases = terms.multipliers @ terms.angles(t)
    growth = t ** terms.powers[:, np.newaxis]
    design = np.concatenate(
        [
            np.vander(t, degree + 1, increasing=True).T,
            growth * np.sin(phases),
            growth * np.cos(phases),
        ]
    )
    scale = np.linalg.norm(design, axis=1)
    design /= scale[:, np.newaxis]
    # The columns are close to orthogonal, so the normal equations lose nothing.
    solution = (
        np.linalg.lstsq(design @ design.T, design @ values, rcond=1e-13)[0] / scale
    )
    sine, cosine = solution[degree + 1 :].reshape(2, -1, 1)
    return solution[: degree + 1], replace(terms, sine=sine, cosine=cosine)
