"""Arrays of times, each held as a day and whole nanoseconds since its midnight.

Integers keep a range exact, and make the time printed in a row the one that was computed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from astropy.time import Time

from .._dates.written_times import SECOND, WHOLE_DAY, ClockTime, day_length
from .._support.constants import MJD_ZERO, Array

_MJD_ZERO_DATE = np.datetime64("1858-11-17")
_UNIT_OF_DECIMALS = {0: "s", 3: "ms", 6: "us", 9: "ns"}


def decimals_of(nanoseconds: Any) -> int:
    """Return how many decimals of a second show all of these exactly: 0, 3, 6 or 9."""
    return next((n for n in (0, 3, 6) if not np.any(nanoseconds % 10 ** (9 - n))), 9)


@dataclass(frozen=True)
class ClockTimes:
    """Times in one scale: MJDs, and the nanoseconds since each midnight."""

    day: Array
    nanosecond: Array
    scale: str

    @classmethod
    def from_list(cls, times: Sequence[ClockTime], scale: str) -> Self:
        day, nanosecond = np.array(times, dtype=np.int64).T
        return cls(day, nanosecond, scale)

    @classmethod
    def from_time(cls, time: Time, decimals: int = 9) -> Self:
        """Round to some decimals of a second, in the time's own scale."""
        days, rest = np.divmod(np.atleast_1d(time.jd1) - MJD_ZERO, 1)
        carry, fraction = np.divmod(rest + time.jd2, 1)
        day = (days + carry).astype(np.int64)
        length = day_length(day, time.scale)
        tick = 10 ** (9 - decimals)
        rounded = np.rint(fraction * length / tick).astype(np.int64) * tick
        carry, nanosecond = np.divmod(rounded, length)
        return cls(day + carry, nanosecond, time.scale)

    def at(self, row: int) -> ClockTime:
        return ClockTime(int(self.day[row]), int(self.nanosecond[row]))

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, rows: slice | Array) -> Self:
        return type(self)(self.day[rows], self.nanosecond[rows], self.scale)

    def as_time(self) -> Time:
        fraction = self.nanosecond / day_length(self.day, self.scale)
        return Time(self.day + MJD_ZERO, fraction, format="jd", scale=self.scale)

    def iso(self, decimals: int = 9) -> list[str]:
        """Return ISO 8601 texts, cut to some decimals of a second."""
        # NumPy has no leap seconds, so one is written as second 59 and then changed.
        leaping = self.nanosecond >= WHOLE_DAY
        ticks = (self.nanosecond - leaping * SECOND) // 10 ** (9 - decimals)
        # The date is formatted separately: NumPy's nanoseconds span only six centuries.
        dates = np.datetime_as_string(
            _MJD_ZERO_DATE + self.day.astype("timedelta64[D]")
        )
        clocks = time_of_day(ticks, decimals)
        for row in np.flatnonzero(leaping):
            clocks[row] = clocks[row].replace("23:59:59", "23:59:60")
        return [f"{d}T{clock}" for d, clock in zip(dates.tolist(), clocks, strict=True)]


def time_of_day(ticks: Array, decimals: int) -> list[str]:
    """Format as hh:mm:ss a count of ticks, each 10**-decimals of a second."""
    moments = ticks.astype(f"datetime64[{_UNIT_OF_DECIMALS[decimals]}]")
    return [text[11:] for text in np.datetime_as_string(moments).tolist()]
