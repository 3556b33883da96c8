"""The times of a run, listed or in a range, handed out a block at a time."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from itertools import chain
from typing import Any

import numpy as np
from astropy.utils.console import ProgressBar

from .._dates.written_times import SECOND, WHOLE_DAY, Reading
from .._eop.utc import utc_history
from .clock import Readings, decimals_of

BLOCK_ROWS = 16_384
_WHOLE_LEAPS_START = 41_317  # 1972-01-01
_LONGER_THAN_ANY_RANGE = Fraction(10_000 * 366 * WHOLE_DAY)


class Schedule(ABC):
    scale: str
    count: int | None  # None if that is known only at the end
    decimals: int  # of a second, enough to show every time so far exactly

    @abstractmethod
    def blocks(self) -> Iterator[Readings]:
        """At least one, and each of no more than `BLOCK_ROWS`."""


class Listed(Schedule):
    """Times that come in batches, each asked for only when the last is done with."""

    def __init__(self, batches: Iterator[Readings], count: int | None = None) -> None:
        first = next(batches)
        self.scale, self.count, self.decimals = first.scale, count, 0
        self._batches = chain([first], batches)

    def blocks(self) -> Iterator[Readings]:
        for batch in self._batches:
            self.decimals = max(self.decimals, decimals_of(batch.nanosecond))
            for first in range(0, len(batch), BLOCK_ROWS):
                yield batch[first : first + BLOCK_ROWS]


class Stepped(Schedule):
    """Steps on the clock's face, so that an hourly range stays on the hour.

    A step that divides a second keeps its place on the face through a leap second too,
    and so it visits that second. Any other step passes over it.
    """

    count: int

    def __init__(
        self, start: Reading, stop: Reading, step: Fraction, scale: str
    ) -> None:
        self.scale = scale
        self._start, self._step = start, min(step, _LONGER_THAN_ANY_RANGE)
        self._visits_leaps = scale == "utc" and SECOND % step == 0
        if not self._visits_leaps:
            stop = Reading(stop.day, min(stop.nanosecond, WHOLE_DAY - 1))
        span = self._position(stop) - self._position(start)
        # Half a nanosecond, because the stop was rounded to a whole one.
        self.count = max((span + Fraction(1, 2)) // step, 0) + 1
        self.decimals = max(
            decimals_of(start.nanosecond),
            decimals_of(step) if self.count > 1 else 0,
        )

    def blocks(self) -> Iterator[Readings]:
        for first in range(0, self.count, BLOCK_ROWS):
            yield self.readings(range(first, min(first + BLOCK_ROWS, self.count)))

    def sample(self) -> Readings:
        """One block's worth, evenly spread over all the times."""
        return self.readings(range(0, self.count, -(-self.count // BLOCK_ROWS)))

    def iso(self, row: int) -> str:
        return self.readings(range(row, row + 1)).iso(self.decimals)[0]

    def _leaps_before(self, day: Any) -> Any:
        """Nanoseconds that the range counts and the calendar does not."""
        if not self._visits_leaps:
            return 0
        seconds = utc_history().tai_minus_utc(np.maximum(day, _WHOLE_LEAPS_START))
        return seconds.astype(np.int64) * SECOND

    def _position(self, reading: Reading) -> int:
        leaps = int(self._leaps_before(reading.day))
        return reading.day * WHOLE_DAY + reading.nanosecond + leaps

    def readings(self, rows: range) -> Readings:
        # Days, nanoseconds and their fractions apart: none overflows or loses a digit.
        first = self._position(self._start) + rows.start * self._step
        first_day, first_rest = divmod(first, WHOLE_DAY)
        step_days, step_rest = divmod(rows.step * self._step, WHOLE_DAY)
        index = np.arange(len(rows), dtype=np.int64)
        fraction = float(first_rest % 1) + index * float(step_rest % 1)
        carry, counted = np.divmod(
            int(first_rest)
            + index * int(step_rest)
            + np.rint(fraction).astype(np.int64),
            WHOLE_DAY,
        )
        day = first_day + index * step_days + carry

        day_before = counted < self._leaps_before(day)
        day -= day_before
        nanosecond = counted + day_before * WHOLE_DAY - self._leaps_before(day)
        if rows.start == 0:  # the start may be a leap second that the steps pass over
            day[0], nanosecond[0] = self._start
        return Readings(day, nanosecond, self.scale)


@contextmanager
def tracked(schedule: Schedule, hidden: bool = False) -> Iterator[Iterator[Readings]]:
    """The blocks, with a progress bar on standard error if they are known to be many."""
    if hidden or sys.stderr is None or (schedule.count or 0) <= BLOCK_ROWS:
        yield schedule.blocks()
        return

    def blocks() -> Iterator[Readings]:
        done = 0
        for readings in schedule.blocks():
            yield readings
            done += len(readings)
            bar.update(done)

    with ProgressBar(
        schedule.count, file=sys.stderr
    ) as bar:  # silent but on a terminal
        yield blocks()
