"""TT − UT1 from historical records (Stephenson, Morrison & Hohenkerk 2016)."""

from typing import Any

import numpy as np

from .._constants import J2000, YEAR, Array
from .._series.dual import polynomial
from .._series.tables import load_numbers


def _year(mjd: Any) -> Any:
    return 2000 + (mjd - J2000) / YEAR


def _long_term(year: Any) -> Any:
    """The paper's parabola, less its constant."""
    return 32.5 * ((year - 1825) / 100) ** 2


def historical_delta_t(mjd: Array) -> Array:
    """Seconds: splines from 720 BC to 2019, a parabola before, the last value after."""
    start, stop, *coefficients = load_numbers("delta_t").T
    year = _year(mjd)
    year = np.where(year.real > stop[-1], stop[-1], year)
    within = np.where(year.real < start[0], start[0], year)
    span = np.maximum(start.searchsorted(within.real, side="right") - 1, 0)
    spline = polynomial(
        [column[span] for column in coefficients],
        (within - start[span]) / (stop - start)[span],
    )
    return spline + (_long_term(year) - _long_term(within))


def likely_error(mjd: float) -> float:
    """A generous figure, in seconds, for the uncertainty of the model."""
    return 0.5 + 2 * (min(_year(mjd) - 1820, 0) / 100) ** 2
