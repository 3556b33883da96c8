"""Conversion of calendar dates to MJDs, and the checks on a series' epochs."""

from collections.abc import Iterable

import erfa
import numpy as np

from .._dates.date_forms import DateOrder, UnreadableTime, date_order_of
from .._dates.written_times import ClockTime, day_length, read_time
from .._eop.utc import calendar_date, utc_history
from .._support.constants import DAY, TT_MINUS_TAI, Array
from .parsed import ParsedSeries, Provenance, first_row

_EARLIEST, _LATEST = 15_020, 124_593  # 1900 and 2200
_ROUNDING = 0.011  # days: the IERS gives MJDs to two decimals
_LEADS_ON_TAI = {"tai": 0.0, "tt": TT_MINUS_TAI / DAY}  # days
_BLOCK_ROWS = 65_536


def mjd_of_calendar(
    year: Array, month: Array, day: Array, provenance: Provenance
) -> Array:
    """The MJD at 0 h of each date. An impossible date is an error."""
    parts = np.array([year, month, day])
    whole = ((parts == np.floor(parts)) & (np.abs(parts) < 1e4)).all(axis=0)
    _, mjd, status = erfa.ufunc.cal2jd(*np.where(whole, parts, 0).astype(np.intc))
    if (row := first_row(status != 0)) is not None:
        date = "-".join(f"{part:g}" for part in parts[:, row])
        raise provenance.bad_value(f"{date} is not a calendar date", row)
    return mjd


def with_century(year: Array, mjd: Array) -> Array:
    """Complete each two-digit year with the century that is nearest to the MJD."""
    century = 100 * np.rint((1858.88 + mjd / 365.2425 - year) / 100)
    return np.where(year < 100, year + np.nan_to_num(century), year)


def mjd_of_iso(dates: Iterable[str], scale: str = "utc") -> Array:
    """MJDs in ``scale`` of dates in any unambiguous form, and NaN for other texts.

    01/02/2024 is read only if other dates of the column show which is the day.
    """
    texts = list(dates)
    orders = {date_order_of(text.strip()) for text in texts} - {None}
    order = orders.pop() if len(orders) == 1 else None
    mjd = np.full(len(texts), np.nan)
    for first in range(0, len(texts), _BLOCK_ROWS):
        rows = slice(first, first + _BLOCK_ROWS)
        mjd[rows] = _mjd_of_block(texts[rows], scale, order)
    return mjd


def why_not_a_date(text: str, scale: str = "utc") -> str:
    """The cause and the remedy, for a text that `mjd_of_iso` turned into NaN."""
    try:
        _epoch(text, scale, None)
    except UnreadableTime as reason:
        return str(reason)
    raise AssertionError(f"{text!r} is a date")


def _epoch(text: str, scale: str, order: DateOrder) -> tuple[ClockTime, str]:
    """Parse one date, and return it with its time scale."""
    reading, named = read_time(text, scale, order)
    if named != scale and not {named, scale} <= {"utc", *_LEADS_ON_TAI}:
        raise UnreadableTime(f"it is in {named.upper()}; give it in {scale.upper()}")
    return reading, named


def _mjd_of_block(texts: list[str], scale: str, order: DateOrder) -> Array:
    by_scale: dict[str, list[tuple[int, int, int]]] = {}
    for row, text in enumerate(texts):
        try:
            reading, named = _epoch(text, scale, order)
        except UnreadableTime:
            continue
        by_scale.setdefault(named, []).append((row, *reading))
    mjd = np.full(len(texts), np.nan)
    for named, found in by_scale.items():
        rows, day, nanosecond = np.array(found, dtype=np.int64).T
        mjd[rows] = _rescaled(day + nanosecond / day_length(day, named), named, scale)
    return mjd


def _rescaled(mjd: Array, source: str, target: str) -> Array:
    """Convert MJDs between UTC, TAI and TT."""
    if source == target:
        return mjd
    history = utc_history()
    tai = history.to_tai(mjd) if source == "utc" else mjd - _LEADS_ON_TAI[source]
    return history.to_utc(tai) if target == "utc" else tai + _LEADS_ON_TAI[target]


def check_epochs(series: ParsedSeries) -> None:
    """Refuse epochs that are blank, out of range or order, or unlike their dates."""
    mjd, provenance = series.columns["mjd"], series.provenance
    if (row := first_row(np.isnan(mjd))) is not None:
        raise provenance.error(
            "the date is blank", "Fill it in, or remove the row", row
        )
    if (row := first_row((mjd < _EARLIEST) | (mjd > _LATEST))) is not None:
        raise provenance.error(
            f"the MJD is {mjd[row]:.10g}, outside the years 1900 to 2200",
            "Give Modified Julian Dates, which are JD - 2400000.5",
            row,
        )
    calendar = series.get("calendar")
    same_day = (np.floor(mjd) == calendar) & ("hour" not in series.columns)
    if (row := first_row((np.abs(mjd - calendar) > _ROUNDING) & ~same_day)) is not None:
        raise provenance.bad_value(
            f"the dates conflict: {calendar_date(calendar[row])} is MJD "
            f"{calendar[row]:.10g}, but the MJD given is {mjd[row]:.10g}",
            row,
        )
    latest = np.maximum.accumulate(mjd)
    if (row := first_row(mjd < latest - series.overlap)) is not None:
        raise provenance.error(
            f"the dates are out of order: {calendar_date(mjd[row])} (MJD "
            f"{mjd[row]:.10g}) follows MJD {latest[row]:.10g}",
            "Sort the rows by date, and remove any that overlap",
            row,
        )


def utc_epochs(series: ParsedSeries) -> Array:
    """The series' epochs as MJDs in UTC."""
    mjd = series.columns["mjd"]
    if series.scale == "utc":
        return mjd
    if series.scale == "ut1" and "ut1_utc" in series.columns:
        return mjd - np.nan_to_num(series.columns["ut1_utc"]).clip(-DAY, DAY) / DAY
    lead: Array | float = TT_MINUS_TAI if series.scale == "tt" else 0.0
    if series.scale == "ut1":
        lead = np.nan_to_num(series.get("ut1_tai")).clip(-DAY, DAY)
    return utc_history().to_utc(mjd - lead / DAY)
