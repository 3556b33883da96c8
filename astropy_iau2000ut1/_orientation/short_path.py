"""Calls of a few epochs, answered from a `Day` once enough of them have come to it.

Making a `Day` costs as much as several such calls, so the first ones go to the general
code. Their results are kept, so that a repeated call gives the same bits.
"""

import math
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np

from .._constants import MJD_ZERO, Array
from .._eop.coverage import Note, Notes, one_warning, tell
from .._eop.sources import Spliced
from .._eop.utc import utc_history
from .._series.cache import STORE
from .days import Day
from .instants import Instants, evaluate
from .job import Job

MOST_EPOCHS = 256
_MOST_DAYS = 8
# Costs, in calls of one epoch by the general code.
_COST_OF_DAY = 4.0
_COST_OF_ARRAY = 3.0
_ANSWER_OVERHEAD = 500


class _Page(NamedTuple):
    """What the store holds for one day. It is replaced, never changed."""

    day: Day | None = None
    spent: float = 0.0
    answers: dict[Hashable, tuple[Array, tuple[Note, ...]]] = {}  # noqa: RUF012

    @property
    def nbytes(self) -> int:
        kept = sum(
            2 * each[0].nbytes + _ANSWER_OVERHEAD for each in self.answers.values()
        )
        return kept + (0 if self.day is None else self.day.nbytes)


_BLANK = _Page()


def owner_of(job: Job, name: Hashable) -> Hashable | None:
    """All that decides a result besides its epochs; None if a user's code does."""
    source = job.source
    data = source.load()
    identity = data.identity
    if isinstance(source, Spliced) and identity is not None:
        other = source.offsets.load().identity
        identity = None if other is None else (identity, other, source.interpolation)
    if identity is None:
        return None
    return name, job.epochs.scale, job.rates, job.options, identity, utc_history()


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
    if (
        not 0 < count <= MOST_EPOCHS
        or epochs.ut1_utc is not None
        or (owner := owner_of(job, name)) is None
    ):
        return evaluate(job, function, shape, by_component)
    if count > 1:
        return _several(job, owner, lambda job: evaluate(job, function, shape), shape)

    day, fraction = day_and_fraction(epochs.jd1.item() - MJD_ZERO, epochs.jd2.item())
    page = STORE.get(owner, day)
    if page is not None and page.day is not None and fraction not in page.answers:
        values = page.day.one(fraction)
        if values is not None:
            if page.day.notes:
                tell(page.day.notes)
            return values.reshape((1, *shape))
    return _several(job, owner, lambda job: evaluate(job, function, shape), shape)


def day_and_fraction(first: float, second: float) -> tuple[int, float]:
    """`Epochs.day_and_fraction` of one MJD in two plain numbers."""
    day = math.floor(first + second)
    fraction = (first - day) + second
    return (day, fraction) if fraction >= 0 else (day - 1, fraction + 1)


def _several(
    job: Job, owner: Hashable, compute: Callable[[Job], Array], shape: tuple[int, ...]
) -> Array:
    epochs = job.epochs
    if len(epochs) == 1:
        day, fraction = day_and_fraction(
            epochs.jd1.item() - MJD_ZERO, epochs.jd2.item()
        )
        days, cost = [day], 1.0
        call: Any = fraction
    else:
        dates, fractions = epochs.day_and_fraction()
        days = sorted(map(int, set(dates.tolist())))
        if len(days) > _MOST_DAYS:
            return compute(job)
        call, cost = dates.tobytes() + fractions.tobytes(), _COST_OF_ARRAY / len(days)

    pages = [STORE.get(owner, day) or _BLANK for day in days]
    if call in pages[0].answers:
        result, notes = pages[0].answers[call]
    elif any(page.day is None and page.spent < _COST_OF_DAY for page in pages):
        with Notes() as gathered:
            result = compute(job)
        notes = gathered.all()
        answers = pages[0].answers | {call: (result, notes)}
        for day, page in zip(days, pages, strict=True):
            kept = answers if day == days[0] else page.answers
            STORE.put(owner, day, _Page(page.day, page.spent + cost, kept))
    else:
        made = [
            _day(job, owner, *each, compute) for each in zip(days, pages, strict=True)
        ]
        if len(epochs) == 1:
            found = made[0].one(fraction)
        else:
            found = from_days(dict(zip(days, made, strict=True)), dates, fractions)
        if found is None:
            return compute(job)
        result = found.reshape(-1, *shape)
        notes = tuple(note for day in made for note in day.notes)
    if notes:
        with one_warning():
            tell(notes)
    return result.copy()


def _day(
    job: Job, owner: Hashable, day: int, page: _Page, compute: Callable[[Job], Array]
) -> Day:
    if page.day is not None:
        return page.day
    made = Day(job, day, compute)
    STORE.put(owner, day, page._replace(day=made))
    return made


def from_days(days: dict[int, Day], dates: Array, fractions: Array) -> Array | None:
    """Shape (epochs, outputs); None if the general code must serve any epoch."""
    if len(days) == 1:
        return next(iter(days.values())).several(fractions)
    result = None
    for date, day in days.items():
        chosen = dates == date
        if (values := day.several(fractions[chosen])) is None:
            return None
        if result is None:
            result = np.empty((len(dates), values.shape[1]), values.dtype)
        result[chosen] = values
    return result
