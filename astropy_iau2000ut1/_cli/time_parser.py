"""Parse the times given to the command, and convert them to one scale."""

from collections.abc import Sequence
from functools import cached_property
from typing import cast

import numpy as np
from astropy.time import Time

from .._dates.date_forms import ImpossibleTime, UnreadableTime
from .._dates.written_times import SECOND, ClockTime, read_time
from .._interface.eop import EOP
from .._interface.universal_time import TimeScale, from_ut1, to_ut1
from .clock import ClockTimes
from .messages import UsageError

_MILLISECOND = SECOND // 1000
_LONGEST_QUOTE = 60

ParsedTime = tuple[ClockTime, str]  # a time, and its scale


def parse_time(text: str, scale: str | None) -> ParsedTime:
    """Parse one written time. ``scale`` is the one that the user chose, if any."""
    try:
        reading, named = read_time(text, scale)
    except ImpossibleTime as reason:
        raise UsageError(f"there is no time {_quoted(text)}: {reason}") from None
    except UnreadableTime as reason:
        raise UsageError(f"cannot read the time {_quoted(text)}: {reason}") from None
    if scale not in (None, named):
        raise UsageError(
            f"the time {_quoted(text)} has a zone or scale of its own, which means "
            f"{named.upper()}, but the scale is {scale}; drop the one or the other"
        )
    return reading, named


def _quoted(text: str) -> str:
    text = text.strip()
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


class TimeParser:
    """Parses times, including ``now`` and ``today``, and converts between scales."""

    def __init__(self, scale: str | None, eop: EOP) -> None:
        self.scale, self._eop = scale, eop

    def parse(self, text: str) -> ParsedTime:
        word = text.strip().lower()
        if word not in ("now", "today"):
            return parse_time(text, self.scale)
        day, nanosecond = self._now.at(0)
        elapsed = nanosecond - nanosecond % _MILLISECOND if word == "now" else 0
        return ClockTime(day, elapsed), self._now.scale

    def parse_all(self, texts: Sequence[str]) -> ClockTimes:
        """Parse times into the scale that they share, or else into UTC."""
        parsed = [self.parse(text) for text in texts]
        scales = {scale for _, scale in parsed}
        return self.in_scale(parsed, scales.pop() if len(scales) == 1 else "utc")

    def in_scale(self, parsed: Sequence[ParsedTime], scale: str) -> ClockTimes:
        """Convert parsed times to one scale."""
        times, scales = zip(*parsed, strict=True)
        found = ClockTimes.from_list(times, scale)
        for other in set(scales) - {scale}:
            rows = np.array(scales) == other
            time = ClockTimes(found.day[rows], found.nanosecond[rows], other).as_time()
            moved = self._converted(time, scale)
            found.day[rows], found.nanosecond[rows] = moved.day, moved.nanosecond
        return found

    @cached_property
    def _now(self) -> ClockTimes:
        """The present, read once, so that every ``now`` of a run is the same."""
        return self._converted(Time.now(), self.scale or "utc")

    def _converted(self, time: Time, scale: str) -> ClockTimes:
        # astropy's own conversions of UT1 would take other data, and may download them.
        if time.scale == "ut1":
            converted = from_ut1(time, cast(TimeScale, scale), eop=self._eop)
            return ClockTimes.from_time(converted)
        if scale == "ut1":
            return ClockTimes.from_time(to_ut1(time, eop=self._eop))
        return ClockTimes.from_time(getattr(time, scale))
