"""How wrong the values are that stand in for missing data.

Each figure is a likely bound, taken as 3σ, in seconds of the Earth's rotation.
"""

from functools import cache
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np

from .._support.constants import J2000, YEAR, Array
from . import bundled
from .astropy_columns import column
from .future import forecast_error
from .options import Options
from .table import Table
from .track import SLACK

SIGMAS = 3

MEAN_POLE = 0.025
OFFSETS = 7e-5
_UT1_DRIFT = 1e-3  # a day
# While there were leap seconds, they kept UT1 − UTC within this.
_UT1_UTC_LIMIT = 0.9


class Gap(NamedTuple):
    """The error of a straight line grows with its days, up to a limit."""

    daily: float
    limit: float

    def bound(self, days: Any) -> Any:
        return np.minimum(self.daily * days, self.limit)


# From gaps of 4 to 1,000 days cut out of C04 since 1993.
UT1_GAP = Gap(3.2e-4, _UT1_UTC_LIMIT)
POLE_GAP = Gap(8.5e-5, 0.035)
OFFSETS_GAP = Gap(1e-5, OFFSETS)


def historical_bound(date: Any) -> Any:
    """It grows as the square of the time before 1820 (Morrison & Stephenson 2004)."""
    centuries = np.minimum(2000 + (date - J2000) / YEAR - 1820, 0) / 100
    return 0.5 + 2 * centuries**2


@cache
def _measured() -> tuple[Array, Array]:
    series = bundled.c04()
    return column(series, u.day, "MJD"), column(series, u.s, "UT1_UTC")


def _held_bound(table: Table, date: Array, before: Array) -> Array:
    """Of a UT1 − UTC that is held while leap seconds last."""
    edge = np.where(before, table.ut1.first, table.ut1.last)
    held = np.where(before, table.first_ut1_utc, table.last_ut1_utc)
    leaps = np.abs(table.history.lag_of_utc(date) - table.history.lag_of_utc(edge))
    days = np.abs(date - edge)
    guess = np.minimum(_UT1_DRIFT * days + leaps, _UT1_UTC_LIMIT)
    # Where C04 knows better, the figure is no guess. UT1 drifts up to 4 ms a day.
    mjd, ut1_utc = _measured()
    utc = table.history.to_utc(date)
    row = np.clip(mjd.searchsorted(utc, side="right") - 1, 0, len(mjd) - 1)
    known = np.abs(ut1_utc[row] - held) + 4e-3 * np.minimum(days, 1)
    return np.where(utc < mjd[-1], np.maximum(guess, known), guess)


def ut1_bound(table: Table, date: Array, options: Options) -> Array:
    """For dates beyond the table's ends."""
    before, start = table.ut1.beyond(date)[0], table.forecast.start
    bound = _held_bound(table, np.minimum(date, start), before)
    if (date > start).any():
        bound = bound + SIGMAS * forecast_error(np.maximum(date - start, 0))
        if options.future == "hold":
            bound = bound + np.abs(table.forecast(date))
    return np.where(date < table.history_ends - SLACK, historical_bound(date), bound)
