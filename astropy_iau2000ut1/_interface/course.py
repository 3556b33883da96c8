"""One result of the Earth's rotation along plain seconds from an epoch."""

import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from .._numerics.cache import STORE
from .._orientation.days import Day
from .._orientation.instants import evaluate
from .._orientation.job import Job
from .._orientation.short_path import MOST_EPOCHS, Call, day_and_fraction, owner_of
from .._support.constants import DAY, MJD_ZERO, Array
from .._support.notes import Note, Notes, kind_of, one_warning, tell
from .times import Timeline

_FARTHEST = 4e6 * DAY
# An array that spreads over more days than this goes to the general code.
_MOST_DAYS = 2


class Course:
    """One result as a function of seconds of TAI from an epoch."""

    def __init__(
        self,
        job: Job,
        name: Hashable,
        function: Callable[[Any], Any],
        shape: tuple[int, ...],
        told: set[Any],
    ) -> None:
        self._job, self._function, self._shape, self._told = job, function, shape, told
        self._first, self._second = (
            job.epochs.jd1.item() - MJD_ZERO,
            job.epochs.jd2.item(),
        )
        self._owner = owner_of(job, ("loop", name))
        self._latest: tuple[int, Any] = (-(2**62), None)

    def __call__(self, t: Any) -> Array:
        if type(t) is not float:
            if not isinstance(t, float | int):
                return self._of_array(seconds(t))
            t = float(t)
        if -_FARTHEST < t < _FARTHEST:
            days, rest = divmod(t, DAY)
            date, fraction = day_and_fraction(
                self._first + days, self._second + rest / DAY
            )
            latest, day = self._latest
            if date != latest:
                day = self._day(date)
            if day is not None and (values := day.one(fraction)) is not None:
                if day.notes:
                    self._tell(day.notes)
                return values.reshape(self._shape)
        return self._of_array(np.asarray(t), by_days=False)

    def _compute(self, job: Job) -> Array:
        return evaluate(job, self._function, self._shape)

    def _day(self, date: int) -> Day | None:
        day = None
        if self._owner is not None and (day := STORE.get(self._owner, date)) is None:
            day = Day(self._job, date, self._compute)
            STORE.put(self._owner, date, day)
        self._latest = date, day
        return day

    def _of_array(self, t: Array, by_days: bool = True) -> Array:
        if (np.abs(t) >= _FARTHEST).any():
            raise ValueError(
                "t is more than 10,000 years from the epoch; give it in seconds since then"
            )
        days, rest = np.divmod(t, DAY)
        jd1, jd2 = self._first + MJD_ZERO + days, self._second + rest / DAY
        timeline = Timeline.of_dates("tai", jd1, jd2)
        epochs, values = timeline.epochs, None
        if by_days and 0 < len(epochs) <= MOST_EPOCHS and self._owner is not None:
            call = Call.of(epochs)
            if len(call.days) <= _MOST_DAYS:
                made: Any = [self._day(date) for date in call.days]
                values = call.from_days(made)
                notes = tuple(note for day in made for note in day.notes)
        if values is None:
            with Notes() as gathered:
                values = self._compute(self._job.at(epochs))
            notes = gathered.all()
        self._tell(notes)
        return timeline.shaped(values.reshape(len(epochs), *self._shape))

    def _tell(self, notes: tuple[Note, ...]) -> None:
        """A loop is told of each kind once, and again when the error has doubled."""
        fresh = [note for note in notes if _grade(note) not in self._told]
        if fresh:
            with one_warning():
                tell(fresh)
            self._told.update(map(_grade, fresh))


def _grade(note: Any) -> tuple[Any, int]:
    size = note.error if hasattr(note, "error") else note.likely_error.value
    return kind_of(note), math.frexp(size)[1]


def seconds(t: Any) -> Array:
    return plain(t, "t", "seconds since the epoch, such as (time - epoch).sec")


def plain(values: Any, name: str, wanted: str) -> Array:
    if type(values) is np.ndarray and values.dtype.kind == "f":
        return values.astype(float, copy=False)
    if not hasattr(values, "unit") and not hasattr(values, "mask"):
        numbers = np.asarray(values)
        if numbers.dtype.kind in "fiu":
            return numbers.astype(float)
    raise TypeError(
        f"{name} must be plain numbers, not {type(values).__name__}; give {wanted}"
    )
