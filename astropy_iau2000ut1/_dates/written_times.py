"""Read a written date, day number or epoch, to the nanosecond."""

import datetime
import re
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._eop.utc import UtcHistory, utc_history
from .._support.constants import J2000, MJD_ZERO, YEAR
from .date_forms import (
    NUMBER,
    DateOrder,
    Fields,
    ImpossibleTime,
    UnreadableTime,
    fields_of,
    scale_named,
)

SECOND = 10**9  # nanoseconds
WHOLE_DAY = 86_400 * SECOND

_MINUTE = 60 * SECOND
_MJD_ZERO_ORDINAL = datetime.date(1858, 11, 17).toordinal()
_LONGEST = 200  # characters
_DASHES = str.maketrans("‐‑–−", "----")
_COUNTED = re.compile(
    rf"(?P<kind>MJD|JD|J|B) ?[:=]? ?(?P<number>{NUMBER})(?: ?\(?(?P<word>[A-Z]+1?)\)?)?",
    re.ASCII,
)
# The MJD at which each count is zero, and the days in its unit. The Besselian epoch
# is that of Lieske 1979.
_BESSELIAN_YEAR = Fraction("365.242198781")
_COUNTS = {
    "MJD": (Fraction(0), Fraction(1)),
    "JD": (-Fraction(MJD_ZERO), Fraction(1)),
    "J": (Fraction(J2000) - 2000 * Fraction(YEAR), Fraction(YEAR)),
    "B": (Fraction("15019.81352") - 1900 * _BESSELIAN_YEAR, _BESSELIAN_YEAR),
}


class ClockTime(NamedTuple):
    """A day and a time of day, in some time scale."""

    day: int  # MJD
    nanosecond: int  # since midnight; 86,400 s or more during a leap second


def day_length(day: Any, scale: str) -> Any:
    """Return the length of days in nanoseconds, with any leap second or step of UTC."""
    return _utc_day_length(day, utc_history()) if scale == "utc" else WHOLE_DAY


def _utc_day_length(day: Any, history: UtcHistory) -> Any:
    step = history.tai_minus_utc(day + 1) - history.tai_minus_utc(day, 1.0)
    return WHOLE_DAY + np.rint(step * SECOND).astype(np.int64)


_cached_utc_day_length = lru_cache(maxsize=64)(_utc_day_length)


def _length_of(day: int, scale: str) -> int:
    """Return `day_length` for a single day, from a cache."""
    return (
        int(_cached_utc_day_length(day, utc_history())) if scale == "utc" else WHOLE_DAY
    )


def _normalised(text: str) -> str:
    """Return the text in upper case, with plain hyphens and single spaces."""
    text = " ".join(text.upper().split())
    return text if text.isascii() else text.translate(_DASHES)


def read_time(
    text: str, scale: str | None = None, order: DateOrder = None
) -> tuple[ClockTime, str]:
    """Return a time and its scale, or raise `UnreadableTime`.

    The scale is the one in the text, or else ``scale``. If neither gives one, it is TT
    for an epoch such as J2000, and UTC otherwise.
    """
    text = _normalised(text)
    if len(text) > _LONGEST:
        raise UnreadableTime("it is far longer than any time")
    if counted := _COUNTED.fullmatch(text):
        usual = "tt" if counted["kind"] in ("J", "B") else "utc"
        scale = scale_named(counted["word"]) if counted["word"] else scale or usual
        zero, unit = _COUNTS[counted["kind"]]
        day, fraction = divmod(zero + unit * Fraction(counted["number"]), 1)
        _check_years(day, "; check whether MJD, JD and J were mixed up")
        reading = _within_day(day, fraction, scale)
    else:
        fields = fields_of(text, order)
        scale = fields.scale or scale or "utc"
        reading = _from_calendar(fields, scale)
    _check_years(reading.day)
    return reading, scale


def _check_years(day: int, advice: str = "") -> None:
    if not 1 <= day + _MJD_ZERO_ORDINAL <= datetime.date.max.toordinal():
        raise UnreadableTime(f"it is outside the years 1 to 9999{advice}")


def _within_day(day: int, fraction: Fraction, scale: str) -> ClockTime:
    """Convert a fraction of a day. As in astropy, a leap second is part of that day."""
    length = _length_of(day, scale)
    nanosecond = round(fraction * length)
    return ClockTime(day, nanosecond) if nanosecond < length else ClockTime(day + 1, 0)


def _from_calendar(fields: Fields, scale: str) -> ClockTime:
    """Convert calendar fields, and check that the second exists in that minute."""
    day = fields.date.toordinal() - _MJD_ZERO_ORDINAL
    if fields.fraction:
        return _within_day(day, Fraction(fields.fraction), scale)
    day, start = divmod(day * WHOLE_DAY + fields.minute * _MINUTE, WHOLE_DAY)
    is_last = start + _MINUTE == WHOLE_DAY
    length = _length_of(day, scale) - start if is_last else _MINUTE
    into = fields.second * SECOND + int(fields.decimals[:9].ljust(9, "0"))
    if into >= length:
        raise ImpossibleTime(
            f"that minute of {scale.upper()} has {length / SECOND:g} seconds"
        )
    into += fields.decimals[9:10] >= "5"
    if is_last and into == length:
        return ClockTime(day + 1, 0)
    return ClockTime(day, start + into)
