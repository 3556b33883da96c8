"""The options that choose times, and the schedule that they describe."""

import argparse
from collections.abc import Sequence
from fractions import Fraction
from functools import cache

from astropy.time import Time

from .._interface.eop import EOP
from .clock import SECOND, WHOLE_DAY, Reading
from .messages import UsageError
from .schedule import Listed, Schedule, Stepped
from .spelling import converted, is_julian_epoch, parse_step, parse_time

_SCALES = ("utc", "tai", "tt", "ut1", "tdb", "tcg", "tcb")
_MILLISECOND = SECOND // 1000
_ROUND_STEPS = (WHOLE_DAY, 3600 * SECOND, 60 * SECOND)
_FEWEST_STEPS = 100

TIME_HELP = """\
times:
  2024-03-20   2024-03-20T03:00:00.5   '2024-03-20 03:00'   2016-12-31T23:59:60Z
  MJD60389.125   JD2460389.625   J2024.5 (in TT, unless --scale is given)   now
"""


def add_time_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("range of times")
    group.add_argument("--start", metavar="TIME", help="the first time")
    group.add_argument(
        "--stop", metavar="TIME", help="the end, included if it falls on a step"
    )
    group.add_argument("--step", help="with a unit, such as 30s, 10min, 1h or 1d")
    parser.add_argument(
        "--scale",
        type=str.lower,
        choices=_SCALES,
        metavar="SCALE",
        help=f"of the times given and printed: {', '.join(_SCALES)} (default: utc)",
    )


def listed_times(texts: Sequence[str], scale: str | None, eop: EOP) -> Schedule:
    return Listed(*_read(texts, scale, eop))


def stepped_times(
    start: str, stop: str, step: str | None, scale: str | None, eop: EOP
) -> Schedule:
    (first, last), scale = _read([start, stop], scale, eop)
    if last < first:
        raise UsageError(f"the stop, {stop}, is before the start, {start}")
    size = _round_step(first, last) if step is None else parse_step(step)
    return Stepped(first, last, size, scale)


def _round_step(start: Reading, stop: Reading) -> Fraction:
    span = (stop.day - start.day) * WHOLE_DAY + stop.nanosecond - start.nanosecond
    fitting = (step for step in _ROUND_STEPS if span >= _FEWEST_STEPS * step)
    return Fraction(next(fitting, SECOND))


def _read(
    texts: Sequence[str], given_scale: str | None, eop: EOP
) -> tuple[list[Reading], str]:
    """The times in one scale, and that scale."""
    scale = given_scale or ("tt" if all(map(is_julian_epoch, texts)) else "utc")

    @cache  # one instant, however often it is named
    def now() -> Reading:
        day, nanosecond = converted(Time.now(), scale, eop)
        return Reading(day, nanosecond - nanosecond % _MILLISECOND)

    def read(text: str) -> Reading:
        if text.strip().lower() == "now":
            return now()
        if given_scale is None and scale == "utc" and is_julian_epoch(text):
            in_tt = Listed([parse_time(text, "tt")], "tt").sample().as_time()
            return converted(in_tt[0], scale, eop)
        return parse_time(text, scale)

    return [read(text) for text in texts], scale
