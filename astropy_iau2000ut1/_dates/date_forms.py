"""Split a written date and time of day into fields.

Only unambiguous forms are accepted. Texts must be in upper case, with single spaces.
"""

import datetime
import re
from functools import cache
from typing import Literal, NamedTuple, TypeAlias

SCALES = ("utc", "tai", "tt", "ut1", "tdb", "tcg", "tcb")
NUMBER = r"[+-]?(?:\d{1,30}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,2})?"

DateOrder: TypeAlias = Literal["day first", "month first"] | None

_MONTHS = (
    *("JANUARY", "FEBRUARY", "MARCH", "APRIL", "MAY", "JUNE", "JULY", "AUGUST"),
    *("SEPTEMBER", "OCTOBER", "NOVEMBER", "DECEMBER"),
)
_WEEKDAYS = (
    *("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"),
)
_SCALE_OF_WORD = {scale.upper(): scale for scale in SCALES}
_SCALE_OF_WORD |= {"Z": "utc", "GMT": "utc", "TDT": "tt"}

_YEAR = r"(?P<year>\d{4})"
_MONTH_NAME = rf"(?P<name>(?:{'|'.join(name[:3] for name in _MONTHS)})[A-Z]*)"
_DAY = r"(?P<day>\d\d?)"
_NTH_DAY = rf"{_DAY}(?:ST|ND|RD|TH)?"
_DECIMAL_DAY = rf"{_DAY}(?P<fraction>\.\d{{1,40}})?"
_GAP = r"[-/., ]{0,2}"
_YEAR_LAST = rf"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?{_YEAR}"
_DATES = (
    rf"{_YEAR}[-/. ](?P<month>\d\d?)[-/. ]{_DECIMAL_DAY}(?!\d)",
    # 20240320 or 20240320030000; a column of floats adds the .0.
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)(?:\.0$|(?=(?:\d{{4}}|\d{{6}})?(?!\d)))",
    rf"{_YEAR}{_GAP}{_MONTH_NAME}{_GAP}{_DECIMAL_DAY}(?!\d)",
    rf"{_NTH_DAY}{_GAP}{_MONTH_NAME}{_GAP}{_YEAR}(?!\d)",
    rf"{_MONTH_NAME}{_GAP}{_NTH_DAY}[-/., ]{{1,2}}{_YEAR}(?!\d)",
    rf"{_YEAR}[-/: ](?P<yday>\d{{3}})(?P<fraction>\.\d{{1,40}})?(?!\d)",
    rf"{_YEAR}(?P<yday>\d{{3}})(?=T\d)",  # seven digits alone could be a Julian date
    rf"{_YEAR}Y(?P<yday>\d{{1,3}})D",  # VEX
    rf"{_YEAR}-?W(?P<week>\d\d)-?(?P<weekday>\d)(?!\d)",
    rf"{_YEAR}:(?P<month>\d\d):(?P<day>\d\d)(?= \d\d:)",  # Exif
    rf"{_YEAR_LAST}(?!\d)",
)
_WEEKDAY = rf"((?:{'|'.join(name[:3] for name in _WEEKDAYS)})[A-Z]*)[., ]+"
# As C's ctime and the command date print it: MAR 20 03:00:00 UTC 2024.
_YEAR_AFTER_CLOCK = r"([A-Z]{3} \d\d?) (\d\d?:\d\d.*) (\d{4})"
# After a comma, bare digits could be decimals; after a hyphen, hh:mm could be a zone.
_CLOCK = r"""
    (?:
        (?: \ ?T\ ? | [,;]?\ (?:AT\ )? | [_:] | [/,;](?=\d\d?:) | -(?=\d\d:\d\d:) )?
        (?P<hour>\d\d?)
        (?:
            (?: [:\ ] | H\ ? | (?<=\d\d)(?=\d\d) ) (?P<minute>\d\d?)
            (?:
                (?: [:\ ] | M\ ? | (?<=\d\d)(?=\d\d) ) (?P<second>\d\d?)
                (?: [.,](?P<decimals>\d{0,40}) )? S?
            | M )?
        | H )?
        (?: \ ?(?P<half>[AP])\.?M\.? )?
        (?:
            \ ?(?:UTC|GMT)?\ ?(?P<sign>[+-])
            (?P<zone_hours>[01]?\d|2[0-3]) (?: :?(?P<zone_minutes>[0-5]\d) )?
        )?
    )?
    (?: \ ?\(?(?P<word>[A-Z]{1,5}|UT\d)\)? )?
"""
_EXAMPLES = "2024-03-20, 2024-03-20T03:00:00, '20 Mar 2024', 2024:080 or MJD60389.125"


@cache
def _compiled(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Compile a pattern when it is first needed: most runs use only one form."""
    return re.compile(pattern, flags | re.ASCII)


class UnreadableTime(ValueError):
    """A text is not an unambiguous time. The message gives the reason, without the text."""


class ImpossibleTime(UnreadableTime):
    """A time has a known form but does not exist, such as 30 February."""


class Fields(NamedTuple):
    """The parts of a written time."""

    date: datetime.date
    fraction: str  # of the day, as ".125", in place of a time of day
    minute: int  # since midnight, with the zone's offset removed
    second: int
    decimals: str  # of the second
    scale: str | None  # if the text names one, or a zone


def fields_of(text: str, order: DateOrder = None) -> Fields:
    """Split a time into fields. ``order`` decides how 01/02/2024 is read."""
    weekday = None
    if text[:1].isalpha():
        if named := _compiled(_WEEKDAY).match(text):
            weekday, text = _number_of(named[1], _WEEKDAYS), text[named.end() :]
        if parts := _compiled(_YEAR_AFTER_CLOCK).fullmatch(text):
            text = f"{parts[1]} {parts[3]} {parts[2]}"
    for form in _DATES:
        if (day := _compiled(form).match(text)) and (
            clock := _compiled(_CLOCK, re.VERBOSE).fullmatch(text, day.end())
        ):
            break
    else:
        raise UnreadableTime(_advice(text))

    written = day.groupdict()
    date, fraction = _date(written, order), written.get("fraction") or ""
    if weekday not in (None, date.isoweekday()):
        raise ImpossibleTime(f"{date} is a {_WEEKDAYS[date.weekday()].title()}")
    if fraction and clock["hour"]:
        raise UnreadableTime(
            "give a fraction of the day or a time of day, but not both"
        )
    second, decimals = int(clock["second"] or 0), clock["decimals"] or ""
    return Fields(date, fraction, _minute(clock), second, decimals, _scale(clock))


def date_order_of(text: str) -> DateOrder:
    """Return whether the day or the month is first, if a date like 20/03/2024 shows it."""
    if not (match := _compiled(_YEAR_LAST).match(text)):
        return None
    first, second = int(match["first"]), int(match["second"])
    if (first > 12) == (second > 12):
        return None
    return "day first" if first > 12 else "month first"


def scale_named(word: str) -> str:
    """Return the time scale that a word such as TT or Z stands for."""
    if word in _SCALE_OF_WORD:
        return _SCALE_OF_WORD[word]
    if word == "UT":
        raise UnreadableTime("it is ambiguous, since UT may be UTC or UT1; write which")
    raise UnreadableTime(
        f"{word} is none of the scales {', '.join(SCALES).upper()}, and the names of "
        "zones are ambiguous; give a zone as an offset, such as +02:00"
    )


def _number_of(word: str, names: tuple[str, ...]) -> int:
    """Return the number, from 1, of a month or weekday, whose name may be cut short."""
    for number, name in enumerate(names, start=1):
        if name.startswith(word):
            return number
    raise UnreadableTime(f"{word.title()} is no English name of a month or a day")


def _date(written: dict[str, str], order: DateOrder) -> datetime.date:
    year = int(written["year"])
    if "first" in written:
        month, day = _month_and_day(
            year, int(written["first"]), int(written["second"]), order
        )
    elif "name" in written:
        month, day = _number_of(written["name"], _MONTHS), int(written["day"])
    else:
        month, day = int(written.get("month", 1)), int(written.get("day", 1))
    try:
        if "week" in written:
            week, weekday = int(written["week"]), int(written["weekday"])
            return datetime.date.fromisocalendar(year, week, weekday)
        date = datetime.date(year, month, day)
    except ValueError as error:
        raise ImpossibleTime(str(error)) from None
    if "yday" not in written:
        return date
    days = date.replace(month=12, day=31).timetuple().tm_yday
    if not 1 <= int(written["yday"]) <= days:
        raise ImpossibleTime(f"the days of {year} are numbered 001 to {days}")
    return date + datetime.timedelta(int(written["yday"]) - 1)


def _month_and_day(
    year: int, first: int, second: int, order: DateOrder
) -> tuple[int, int]:
    """Decide which of the two numbers before a year is the month."""
    if first == second or not (1 <= first <= 12 and 1 <= second <= 12):
        return min(first, second), max(first, second)
    if order is None:
        raise UnreadableTime(
            f"it is ambiguous, and may be {first} {_MONTHS[second - 1].title()} or "
            f"{second} {_MONTHS[first - 1].title()}; write "
            f"{year:04}-{second:02}-{first:02} or {year:04}-{first:02}-{second:02}"
        )
    return (second, first) if order == "day first" else (first, second)


def _minute(clock: re.Match[str]) -> int:
    """Return the minutes since midnight, with the zone's offset removed."""
    hour, minute = int(clock["hour"] or 0), int(clock["minute"] or 0)
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ImpossibleTime("with AM or PM, the hour must be in 1..12")
        hour = hour % 12 + 12 * (clock["half"] == "P")
    if hour > 23:
        raise ImpossibleTime("the hour must be in 0..23")
    if minute > 59:
        raise ImpossibleTime("the minute must be in 0..59")
    zone = 60 * int(clock["zone_hours"] or 0) + int(clock["zone_minutes"] or 0)
    return 60 * hour + minute + (zone if clock["sign"] == "-" else -zone)


def _scale(clock: re.Match[str]) -> str | None:
    """Return the scale that follows a time of day, if any. A zone implies UTC."""
    named = scale_named(clock["word"]) if clock["word"] else None
    if not clock["sign"]:
        return named
    if named not in (None, "utc"):
        raise UnreadableTime(f"a zone's offset means UTC, and not {clock['word']}")
    return "utc"


def _advice(text: str) -> str:
    """Explain why a text matched no form."""
    month = r"(?:\d\d?|[A-Z]{3,9})"
    if re.fullmatch(NUMBER, text):
        return (
            "a bare number is ambiguous, so say what it is: "
            f"MJD{text}, JD{text} or the epoch J{text}"
        )
    if re.match(r"\d\d?:\d\d", text):
        return "it has no date; join it to its date with a T, or put the two in quotes"
    if re.match(
        rf"(?:\d\d?[-/. ]{month}|{month}[-/. ]\d\d?,?)[-/. ]\d\d(?![\d:])", text
    ):
        return (
            "it is ambiguous, since a year of two digits has no century and may be "
            "taken for the day; write all four"
        )
    if re.fullmatch(rf"\d{{4}}[-/ ]{month}|{month}[-/ ]\d{{4}}", text):
        return "it is ambiguous, since it names a whole month; add the day"
    return f"write it like {_EXAMPLES}"
