"""Times as a clock shows them: a day, and whole nanoseconds since its midnight.

Integers make a range exact, and the time printed in a row the very one computed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from astropy.time import Time

from .._dates.written_times import SECOND, WHOLE_DAY, Reading, day_length
from .._support.constants import MJD_ZERO, Array

_MJD_ZERO_DATE = np.datetime64("1858-11-17")
_UNIT_OF_DECIMALS = {0: "s", 3: "ms", 6: "us", 9: "ns"}


def decimals_of(nanoseconds: Any) -> int:
    """How many decimals of a second show all of these exactly: 0, 3, 6 or 9."""
    return next((n for n in (0, 3, 6) if not np.any(nanoseconds % 10 ** (9 - n))), 9)


@dataclass(frozen=True)
class Readings:
    day: Array
    nanosecond: Array
    scale: str

    @classmethod
    def of(cls, readings: Sequence[Reading], scale: str) -> Self:
        day, nanosecond = np.array(readings, dtype=np.int64).T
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

    def reading(self, row: int) -> Reading:
        return Reading(int(self.day[row]), int(self.nanosecond[row]))

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, rows: slice | Array) -> Self:
        return type(self)(self.day[rows], self.nanosecond[rows], self.scale)

    def as_time(self) -> Time:
        fraction = self.nanosecond / day_length(self.day, self.scale)
        return Time(self.day + MJD_ZERO, fraction, format="jd", scale=self.scale)

    def iso(self, decimals: int = 9) -> list[str]:
        # NumPy knows no leap seconds: one is written as second 59, and then renamed.
        leaping = self.nanosecond >= WHOLE_DAY
        ticks = (self.nanosecond - leaping * SECOND) // 10 ** (9 - decimals)
        # Apart, because NumPy's nanoseconds span only six centuries.
        dates = np.datetime_as_string(
            _MJD_ZERO_DATE + self.day.astype("timedelta64[D]")
        )
        faces = time_of_day(ticks, decimals)
        for row in np.flatnonzero(leaping):
            faces[row] = faces[row].replace("23:59:59", "23:59:60")
        return [f"{d}T{face}" for d, face in zip(dates.tolist(), faces, strict=True)]


def time_of_day(ticks: Array, decimals: int) -> list[str]:
    """As hh:mm:ss, from a count of the last decimal place of the second."""
    moments = ticks.astype(f"datetime64[{_UNIT_OF_DECIMALS[decimals]}]")
    return [text[11:] for text in np.datetime_as_string(moments).tolist()]
