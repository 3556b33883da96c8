"""How times and steps are written on the command line."""

import datetime
import re
from fractions import Fraction

import astropy.units as u
from astropy.time import Time

from .._constants import J2000, MJD_ZERO, YEAR
from .._interface.eop import EOP
from .._interface.universal_time import to_ut1
from .clock import SECOND, WHOLE_DAY, Reading, day_length
from .messages import UsageError

_MJD_ZERO_ORDINAL = datetime.date(1858, 11, 17).toordinal()
_NUMBER = r"[+-]?(?:\d{1,30}(?:\.\d{0,40})?|\.\d{1,40})(?:e[+-]?\d{1,2})?"
_COUNTED = re.compile(rf"(MJD|JD|J)[ :=]?({_NUMBER})", re.IGNORECASE)
_ISO = re.compile(
    r"""(?P<year>\d{4})-(?P<month>\d\d?)-(?P<day>\d\d?)
    (?:(?:T|\s+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:\.\d{0,40})?))?
       (?:(?P<sign>[+-])(?P<zone_hours>[01]\d):?(?P<zone_minutes>[0-5]\d))?
    )?(?P<zulu>Z)?""",
    re.IGNORECASE | re.VERBOSE,
)
_STEP = re.compile(rf"({_NUMBER})\s*([a-z]*)", re.IGNORECASE)


def is_julian_epoch(text: str) -> bool:
    counted = _COUNTED.fullmatch(text.strip())
    return counted is not None and counted[1].upper() == "J"


def parse_time(text: str, scale: str) -> Reading:
    text = text.strip()
    if iso := _ISO.fullmatch(text):
        reading = _from_calendar(iso, scale)
    elif counted := _COUNTED.fullmatch(text):
        mjd = _as_mjd(counted[1].upper(), Fraction(counted[2]))
        _check_years(text, mjd // 1)
        reading = _from_mjd(mjd, scale)
    else:
        raise UsageError(f"cannot read the time {text!r}; {_advice(text)}")
    _check_years(text, reading.day)
    return reading


def converted(time: Time, scale: str, eop: EOP) -> Reading:
    """What a clock of another scale shows at that time."""
    # astropy's own conversion to UT1 may download a table.
    time = to_ut1(time, eop=eop) if scale == "ut1" else getattr(time, scale)
    return _from_mjd(_as_mjd("JD", Fraction(time.jd1) + Fraction(time.jd2)), scale)


def parse_step(text: str) -> Fraction:
    """Nanoseconds, exactly as written."""
    unreadable = UsageError(
        f"cannot read the step {text!r}; give a number and a unit of time, such as "
        "30s, 10min, 1h or 1d"
    )
    if not (match := _STEP.fullmatch(text.strip())):
        raise unreadable
    try:
        seconds = u.Unit(match[2]).to(u.s)
    except ValueError:
        raise unreadable from None
    # Fifteen digits recover the decimal that defines the unit.
    step = Fraction(match[1]) * Fraction(f"{seconds:.15g}") * SECOND
    if step < 1:
        raise UsageError(f"the step must be positive and at least 1 ns, not {text!r}")
    return step


def _advice(text: str) -> str:
    if re.fullmatch(_NUMBER, text):
        return f"say what the number is: MJD{text}, JD{text} or the epoch J{text}"
    if re.match(r"\d\d?:\d\d", text):
        return "join it to its date with a T, or put the two in quotes"
    return "write 2024-03-20, 2024-03-20T03:00:00, MJD60389.125, JD2460389.625, J2000 or now"


def _check_years(text: str, day: int) -> None:
    if not 1 <= day + _MJD_ZERO_ORDINAL <= datetime.date.max.toordinal():
        raise UsageError(
            f"the time {text!r} is outside the years 1 to 9999; check whether MJD, JD "
            "and J were mixed up"
        )


def _as_mjd(kind: str, number: Fraction) -> Fraction:
    if kind == "J":
        return Fraction(J2000) + (number - 2000) * Fraction(YEAR)
    return number - Fraction(MJD_ZERO) if kind == "JD" else number


def _from_mjd(mjd: Fraction, scale: str) -> Reading:
    day, fraction = divmod(mjd, 1)
    return _rounded(day, fraction * int(day_length(day, scale)), scale)


def _rounded(day: int, nanosecond: Fraction, scale: str) -> Reading:
    whole = round(nanosecond)
    return (
        Reading(day, whole) if whole < day_length(day, scale) else Reading(day + 1, 0)
    )


def _from_calendar(iso: re.Match[str], scale: str) -> Reading:
    text = iso[0]
    if (iso["zulu"] or iso["sign"]) and scale != "utc":
        raise UsageError(
            f"the time {text!r} has a zone, which means UTC, but the scale is {scale}"
        )
    year, month, day, hour, minute, zone_hours, zone_minutes = (
        int(iso[name] or 0)
        for name in (
            *("year", "month", "day", "hour", "minute"),
            *("zone_hours", "zone_minutes"),
        )
    )
    try:
        ordinal = datetime.datetime(year, month, day, hour, minute).toordinal()
    except ValueError as error:
        raise UsageError(f"there is no time {text!r}: {error}") from None
    zone = (60 * zone_hours + zone_minutes) * (-1 if iso["sign"] == "-" else 1)
    mjd, minute_start = divmod(
        (ordinal - _MJD_ZERO_ORDINAL) * WHOLE_DAY
        + (60 * hour + minute - zone) * 60 * SECOND,
        WHOLE_DAY,
    )
    minute_end = minute_start + 60 * SECOND
    if minute_end == WHOLE_DAY:
        minute_end = int(day_length(mjd, scale))
    nanosecond = minute_start + Fraction(iso["second"] or 0) * SECOND
    if nanosecond >= minute_end:
        raise UsageError(
            f"there is no time {text!r}: that minute of {scale.upper()} has "
            f"{(minute_end - minute_start) / SECOND:g} seconds"
        )
    return _rounded(mjd, nanosecond, scale)
