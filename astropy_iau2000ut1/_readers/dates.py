"""Calendar dates as MJDs, and the checks on a series' epochs."""

import datetime
import re
from collections.abc import Iterable

import erfa
import numpy as np

from .._constants import DAY, TT_MINUS_TAI, Array
from .._eop.utc import calendar_date, utc_history
from .series import FETCH_AGAIN, Origin, Series, first_row

_EARLIEST, _LATEST = 15_020, 124_593  # 1900 and 2200
_ROUNDING = 0.011  # days: the IERS gives MJDs to two decimals
_MJD_ZERO = datetime.datetime(1858, 11, 17, tzinfo=datetime.UTC)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)")


def mjd_of_calendar(year: Array, month: Array, day: Array, origin: Origin) -> Array:
    parts = np.array([year, month, day])
    whole = ((parts == np.floor(parts)) & (np.abs(parts) < 1e4)).all(axis=0)
    _, mjd, status = erfa.ufunc.cal2jd(*np.where(whole, parts, 0).astype(np.intc))
    if (row := first_row(status != 0)) is not None:
        date = "-".join(f"{part:g}" for part in parts[:, row])
        raise origin.error(f"{date} is not a calendar date", FETCH_AGAIN, row)
    return mjd


def with_century(year: Array, mjd: Array) -> Array:
    """A year of two digits takes the century that puts it nearest to the MJD."""
    century = 100 * np.rint((1858.88 + mjd / 365.2425 - year) / 100)
    return np.where(year < 100, year + np.nan_to_num(century), year)


def mjd_of_iso(dates: Iterable[str]) -> Array:
    """NaN for what is not a date with the year first."""
    return np.array([_mjd_of_iso(date) for date in dates], dtype=float)


def _mjd_of_iso(date: str) -> float:
    date = date.strip().upper().removesuffix("UTC").strip()
    if not (match := _YEAR_FIRST.match(date)):
        return np.nan
    padded = "-".join(part.zfill(2) for part in match.groups()) + date[match.end() :]
    try:
        moment = datetime.datetime.fromisoformat(padded)
    except ValueError:
        return np.nan
    moment = moment.replace(tzinfo=moment.tzinfo or datetime.UTC)
    return (moment - _MJD_ZERO) / datetime.timedelta(days=1)


def check_epochs(series: Series) -> None:
    mjd, origin = series.columns["mjd"], series.origin
    if (row := first_row(np.isnan(mjd))) is not None:
        raise origin.error("the date is blank", "Fill it in, or remove the row", row)
    if (row := first_row((mjd < _EARLIEST) | (mjd > _LATEST))) is not None:
        raise origin.error(
            f"the MJD is {mjd[row]:.10g}, outside the years 1900 to 2200",
            "Give Modified Julian Dates, which are JD - 2400000.5",
            row,
        )
    calendar = series.get("calendar")
    same_day = (np.floor(mjd) == calendar) & ("hour" not in series.columns)
    if (row := first_row((np.abs(mjd - calendar) > _ROUNDING) & ~same_day)) is not None:
        raise origin.error(
            f"the dates conflict: {calendar_date(calendar[row])} is MJD "
            f"{calendar[row]:.10g}, but the MJD given is {mjd[row]:.10g}",
            FETCH_AGAIN,
            row,
        )
    latest = np.maximum.accumulate(mjd)
    if (row := first_row(mjd < latest - series.overlap)) is not None:
        raise origin.error(
            f"the dates are out of order: {calendar_date(mjd[row])} (MJD "
            f"{mjd[row]:.10g}) follows MJD {latest[row]:.10g}",
            "Sort the rows by date, and remove any that overlap",
            row,
        )


def utc_epochs(series: Series) -> Array:
    mjd = series.columns["mjd"]
    if series.scale == "utc":
        return mjd
    if series.scale == "ut1" and "ut1_utc" in series.columns:
        return mjd - np.nan_to_num(series.columns["ut1_utc"]).clip(-DAY, DAY) / DAY
    lead: Array | float = TT_MINUS_TAI if series.scale == "tt" else 0.0
    if series.scale == "ut1":
        lead = np.nan_to_num(series.get("ut1_tai")).clip(-DAY, DAY)
    return utc_history().to_utc(mjd - lead / DAY)
