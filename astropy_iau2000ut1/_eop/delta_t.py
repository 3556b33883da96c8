"""TT − UT1 from historical records (Stephenson, Morrison & Hohenkerk 2016)."""

from typing import Any

import numpy as np

from .._numerics.dual import polynomial
from .._series.tables import load_numbers
from .._support.constants import J2000, YEAR, Array


def julian_year(mjd: Any) -> Any:
    """The Julian epoch of an MJD, such as 2000.0."""
    return 2000 + (mjd - J2000) / YEAR


def long_term_delta_t(mjd: Any) -> Any:
    """ΔT = −320 + 32.5 ((year − 1825) / 100)² s (Stephenson et al. 2016, eq. 4.1)."""
    return _parabola(julian_year(mjd))


def _parabola(year: Any) -> Any:
    return -320 + 32.5 * ((year - 1825) / 100) ** 2


def historical_delta_t(mjd: Array) -> Array:
    """ΔT in seconds, from splines that cover 720 BC to 2019.

    Before them the long-term parabola is used, and after them the last value.
    """
    start, stop, *coefficients = load_numbers("delta_t").T
    year = julian_year(mjd)
    year = np.where(year.real > stop[-1], stop[-1], year)
    within = np.where(year.real < start[0], start[0], year)
    span = np.maximum(start.searchsorted(within.real, side="right") - 1, 0)
    spline = polynomial(
        [column[span] for column in coefficients],
        (within - start[span]) / (stop - start)[span],
    )
    return spline + (_parabola(year) - _parabola(within))
