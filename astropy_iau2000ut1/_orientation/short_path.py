"""Calls of a few epochs, answered from a `Day` once enough of them have come to it.

Making a `Day` costs as much as several such calls, so the first ones go to the general
code. Their results are kept, so that a repeated call gives the same bits.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._eop import freshness
from .._eop.sources import Spliced, load_for_days, offsets_source
from .._numerics.cache import STORE
from .._numerics.epochs import Epochs
from .._support.constants import MJD_ZERO, Array
from .._support.notes import Note, Notes, one_warning, tell
from .days import Day
from .instants import Instants, evaluate
from .job import Job

MOST_EPOCHS = 256
_MOST_DAYS = 8
_IN_PLAIN_NUMBERS = 8
# Costs, in calls of one epoch by the general code.
_COST_OF_DAY = 4.0
_COST_OF_ARRAY = 3.0
_ANSWER_OVERHEAD = 500


class _Page(NamedTuple):
    """What the store holds for one day. It is replaced, never changed."""

    day: Day | None
    spent: float
    answers: dict[Hashable, tuple[Array, tuple[Note, ...]]]
    nbytes: int

    @classmethod
    def of(cls, day: Day | None, spent: float, answers: dict[Hashable, Any]) -> "_Page":
        size = sum([2 * each[0].nbytes + _ANSWER_OVERHEAD for each in answers.values()])
        return cls(day, spent, answers, size + (0 if day is None else day.nbytes))


_BLANK = _Page.of(None, 0.0, {})


def owner_of(job: Job, name: Hashable, days: Sequence[int] = ()) -> Hashable | None:
    """The cache key of a result, without its epochs; None if a user's code decides it."""
    source = job.source
    data = load_for_days(source, job.options, days)
    if data.identity is None:
        return None
    identity: Hashable = data.identity, freshness.cache_key(data, days)
    if type(source) is Spliced:
        other, options = offsets_source(source, job.options)
        offsets = load_for_days(other, options, days)
        if offsets.identity is None:
            return None
        staleness = freshness.cache_key(offsets, days)
        identity = identity, offsets.identity, staleness, options
    return name, job.epochs.scale, job.rates, job.options, identity


def evaluate_angles(
    job: Job,
    name: Hashable,
    function: Callable[[Instants], Any],
    shape: tuple[int, ...] = (),
    by_component: bool = False,
) -> Array:
    """`evaluate`, for angles or rotations that are smooth within a day.

    ``name`` tells the function from all others.
    """
    epochs = job.epochs
    count = len(epochs.jd1)
    if not 0 < count <= MOST_EPOCHS or epochs.ut1_utc is not None:
        return evaluate(job, function, shape, by_component)
    call = Call.of(epochs)
    if len(call.days) > _MOST_DAYS or (owner := owner_of(job, name, call.days)) is None:
        return evaluate(job, function, shape, by_component)

    page = STORE.get(owner, call.days[0]) or _BLANK
    if page.day is not None and len(call.days) == 1 and call.key not in page.answers:
        result, notes = call.from_days([page.day]), page.day.notes
    else:
        result, notes = _answer(
            job, owner, call, lambda at: evaluate(at, function, shape)
        )
    if result is None:
        return evaluate(job, function, shape)
    if notes:
        with one_warning():
            tell(notes)
    return result.reshape((count, *shape))


def day_and_fraction(first: float, second: float) -> tuple[int, float]:
    """`Epochs.day_and_fraction` of one MJD in two plain numbers."""
    day = math.floor(first + second)
    fraction = (first - day) + second
    return (day, fraction) if fraction >= 0 else (day - 1, fraction + 1)


class Call(NamedTuple):
    """The epochs of a call, by day."""

    days: list[int]  # ascending
    # For each epoch; in lists if so few that plain numbers are quicker than arrays.
    dates: Any
    fractions: Any
    key: Hashable

    @classmethod
    def of(cls, epochs: Epochs) -> "Call":
        if len(epochs.jd1) == 1:
            day, fraction = day_and_fraction(
                epochs.jd1.item() - MJD_ZERO, epochs.jd2.item()
            )
            days = [day]
            return cls(days, days, [fraction], fraction)
        if len(epochs.jd1) <= _IN_PLAIN_NUMBERS:
            first, second = (epochs.jd1 - MJD_ZERO).tolist(), epochs.jd2.tolist()
            pairs = tuple(map(day_and_fraction, first, second))
            days, fractions = map(list, zip(*pairs, strict=True))
            return cls(sorted(set(days)), days, fractions, pairs)
        dates, parts = epochs.day_and_fraction()
        days = sorted(map(int, set(dates.tolist())))
        return cls(days, dates, parts, dates.tobytes() + parts.tobytes())

    def from_days(self, made: list[Day]) -> Array | None:
        """The outputs, epoch after epoch; None if the general code must serve any."""
        if type(self.fractions) is list:
            if len(self.fractions) == 1:
                return made[0].one(self.fractions[0])
            rows = []
            for date, fraction in zip(self.dates, self.fractions, strict=True):
                if (row := made[self.days.index(date)].one(fraction)) is None:
                    return None
                rows.append(row)
            return np.concatenate(rows)
        if len(made) == 1:
            return made[0].several(self.fractions)
        result = None
        for date, day in zip(self.days, made, strict=True):
            chosen = self.dates == date
            if (values := day.several(self.fractions[chosen])) is None:
                return None
            if result is None:
                result = np.empty((len(self.dates), values.shape[1]), values.dtype)
            result[chosen] = values
        return result


def _answer(
    job: Job, owner: Hashable, call: Call, compute: Callable[[Job], Array]
) -> tuple[Array | None, tuple[Note, ...]]:
    """As given before; or from the general code; or from days that are now worth making."""
    pages = {day: STORE.get(owner, day) or _BLANK for day in call.days}
    first = call.days[0]
    if call.key in pages[first].answers:
        result, notes = pages[first].answers[call.key]
        return result.copy(), notes

    if any(page.day is None and page.spent < _COST_OF_DAY for page in pages.values()):
        with Notes() as gathered:
            result = compute(job)
        cost = 1.0 if len(result) == 1 else _COST_OF_ARRAY / len(pages)
        for day, page in pages.items():
            answers = page.answers
            if day == first:
                answers = answers | {call.key: (result.copy(), gathered.all())}
            STORE.put(owner, day, _Page.of(page.day, page.spent + cost, answers))
        return result, gathered.all()

    made = [page.day or Day(job, day, compute) for day, page in pages.items()]
    for (day, page), found in zip(pages.items(), made, strict=True):
        if page.day is None:
            STORE.put(owner, day, _Page.of(found, page.spent, page.answers))
    return call.from_days(made), tuple(note for day in made for note in day.notes)
