"""The options that choose times, and the schedule that they describe."""

import argparse
from fractions import Fraction

from .._dates.date_forms import SCALES
from .._dates.written_times import SECOND, WHOLE_DAY, Reading
from .._interface.eop import EOP
from .messages import UsageError
from .schedule import Stepped
from .spelling import TimeReader
from .steps import parse_step

_ROUND_STEPS = (WHOLE_DAY, 3600 * SECOND, 60 * SECOND)
_FEWEST_STEPS = 100

TIME_HELP = """\
times, in these or any other unambiguous form:
  2024-03-20   2024-03-20T03:00:00.5   '2024/03/20 05:00+02'   '20 Mar 2024'
  20240320T030000Z   2024:080:03:00:00   '2024-03-20 03:00 TT'   now   today
  MJD60389.125   JD2460389.625   J2024.5 (in TT, unless --scale is given)
"""


def add_time_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("range of times")
    group.add_argument("--start", metavar="TIME", help="the first time")
    group.add_argument(
        "--stop", metavar="TIME", help="the end, included if it falls on a step"
    )
    group.add_argument(
        "--step", help="with a unit, such as 30s, 10min, '6 hours' or 1d"
    )
    parser.add_argument(
        "--scale",
        type=str.lower,
        choices=SCALES,
        metavar="SCALE",
        help=f"of the times given and printed: {', '.join(SCALES)} (default: utc)",
    )


def stepped_times(
    start: str, stop: str, step: str | None, scale: str | None, eop: EOP
) -> Stepped:
    ends = TimeReader(scale, eop).read([start, stop])
    first, last = ends.reading(0), ends.reading(1)
    if last < first:
        raise UsageError(f"the stop, {stop}, is before the start, {start}")
    size = _round_step(first, last) if step is None else parse_step(step)
    return Stepped(first, last, size, ends.scale)


def _round_step(start: Reading, stop: Reading) -> Fraction:
    span = (stop.day - start.day) * WHOLE_DAY + stop.nanosecond - start.nanosecond
    fitting = (step for step in _ROUND_STEPS if span >= _FEWEST_STEPS * step)
    return Fraction(next(fitting, SECOND))
