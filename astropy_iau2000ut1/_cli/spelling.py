"""Times as the command is given them, brought into the one scale of a run."""

from collections.abc import Sequence

import numpy as np
from astropy.time import Time

from .._dates.date_forms import Impossible, Unreadable
from .._dates.written_times import SECOND, Reading, read_time
from .._interface.eop import EOP
from .._interface.universal_time import from_ut1, to_ut1
from .._support.lazy import lazy
from .clock import Readings
from .messages import UsageError

_MILLISECOND = SECOND // 1000
_LONGEST_QUOTE = 60

Stamp = tuple[Reading, str]  # and the scale that it is in


def stamp_of(text: str, scale: str | None) -> Stamp:
    """``scale`` is the one that the user chose for all times, if any."""
    try:
        reading, named = read_time(text, scale)
    except Impossible as reason:
        raise UsageError(f"there is no time {_quoted(text)}: {reason}") from None
    except Unreadable as reason:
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


class TimeReader:
    """Adds ``now`` and ``today`` to the written times, and converts between scales."""

    def __init__(self, scale: str | None, eop: EOP) -> None:
        self.scale, self._eop = scale, eop

    def stamp(self, text: str) -> Stamp:
        word = text.strip().lower()
        if word not in ("now", "today"):
            return stamp_of(text, self.scale)
        day, nanosecond = self._now.reading(0)
        elapsed = nanosecond - nanosecond % _MILLISECOND if word == "now" else 0
        return Reading(day, elapsed), self._now.scale

    def read(self, texts: Sequence[str]) -> Readings:
        """In the scale that all of them are in, or else in UTC."""
        stamps = [self.stamp(text) for text in texts]
        scales = {scale for _, scale in stamps}
        return self.gathered(stamps, scales.pop() if len(scales) == 1 else "utc")

    def gathered(self, stamps: Sequence[Stamp], scale: str) -> Readings:
        readings, scales = zip(*stamps, strict=True)
        found = Readings.of(readings, scale)
        for other in set(scales) - {scale}:
            rows = np.array(scales) == other
            time = Readings(found.day[rows], found.nanosecond[rows], other).as_time()
            moved = self._converted(time, scale)
            found.day[rows], found.nanosecond[rows] = moved.day, moved.nanosecond
        return found

    @lazy
    def _now(self) -> Readings:
        """One instant, however often it is named."""
        return self._converted(Time.now(), self.scale or "utc")

    def _converted(self, time: Time, scale: str) -> Readings:
        # astropy's own conversions of UT1 would take other data, and may download them.
        if time.scale == "ut1":
            return Readings.from_time(from_ut1(time, scale, eop=self._eop))
        if scale == "ut1":
            return Readings.from_time(to_ut1(time, eop=self._eop))
        return Readings.from_time(getattr(time, scale))
