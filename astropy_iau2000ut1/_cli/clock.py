"""Times as a clock shows them: a day, and whole nanoseconds since its midnight.

Integers make a range exact, and the time printed in a row the very one computed.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import erfa
import numpy as np
from astropy.time import Time

from .._constants import MJD_ZERO, Array
from .._eop.utc import utc_history
from .numerals import Part, digits, joined

SECOND = 10**9  # nanoseconds
WHOLE_DAY = 86_400 * SECOND


class Reading(NamedTuple):
    day: int  # MJD
    nanosecond: int  # a whole day or more in a leap second


def day_length(day: Any, scale: str) -> Any:
    """Nanoseconds, with the step of UTC that may end the day."""
    if scale != "utc":
        return WHOLE_DAY
    history = utc_history()
    step = history.tai_minus_utc(day + 1) - history.tai_minus_utc(day, 1.0)
    return WHOLE_DAY + np.rint(step * SECOND).astype(np.int64)


def decimals_of(nanoseconds: Any) -> int:
    """How many decimals of a second show all of these exactly: 0, 3, 6 or 9."""
    return next((n for n in (0, 3, 6) if not np.any(nanoseconds % 10 ** (9 - n))), 9)


@dataclass(frozen=True)
class Readings:
    day: Array
    nanosecond: Array
    scale: str

    def __len__(self) -> int:
        return len(self.day)

    def __getitem__(self, rows: slice) -> Self:
        return type(self)(self.day[rows], self.nanosecond[rows], self.scale)

    def as_time(self) -> Time:
        fraction = self.nanosecond / day_length(self.day, self.scale)
        return Time(self.day + MJD_ZERO, fraction, format="jd", scale=self.scale)

    def iso(self, decimals: int = 9) -> list[str]:
        year, month, day, _ = erfa.jd2cal(MJD_ZERO, self.day)
        date: list[Part] = [digits(year, 4), "-", digits(month, 2), "-", digits(day, 2)]
        return joined([*date, "T", *_clock_face(self.nanosecond, decimals)]).tolist()


def time_of_day(nanosecond: Array, decimals: int) -> list[str]:
    return joined(_clock_face(nanosecond, decimals)).tolist()


def _clock_face(nanosecond: Array, decimals: int) -> list[Part]:
    # A leap second belongs to the last minute.
    minute = np.minimum(nanosecond // (60 * SECOND), 24 * 60 - 1)
    second = digits(nanosecond - minute * (60 * SECOND), 11)
    parts: list[Part] = [digits(minute // 60, 2), ":", digits(minute % 60, 2), ":"]
    return [*parts, second[:2], "." if decimals else "", second[2 : 2 + decimals]]
