"""Deferred warnings: collect them during a call, and emit one of each kind at its end."""

import copy
import sys
import warnings
from collections.abc import Sequence
from contextvars import ContextVar
from operator import attrgetter
from types import FrameType
from typing import Any, NamedTuple, Self, TypeAlias

import astropy.units as u

from .constants import ARCSEC_PER_SECOND, current_mjd
from .errors import EOPRangeError, EOPRangeWarning, StaleEOPWarning

# A warning is attributed to the first caller outside these packages.
_PASSED_THROUGH = ("astropy_iau2000ut1", "astropy", "contextlib")
# The likely errors, in seconds, to which a message rounds up.
_STEPS = (
    *(digit * 10.0**power for power in range(-6, -1) for digit in (1, 2, 5)),
    *(0.1, 0.2, 0.5, 0.9, 2.0, 5.0, 10.0),
)


class Shortfall(NamedTuple):
    """One way in which the Earth orientation data fall short for some dates of a call."""

    data: str  # the data and their range
    kind: str  # which dates, and what is used for them
    remedy: str
    error: float  # the likely size, in seconds of the Earth's rotation
    # For dates among stale predictions, the MJD of the first of those.
    predictions_start: float | None = None


# A deferred warning: a shortfall, or a warning object that has a ``likely_error``.
Note: TypeAlias = Shortfall | Warning

_gathering: ContextVar["Notes | None"] = ContextVar("gathering", default=None)


class Notes:
    """A context that collects the note with the largest error of each kind, silently."""

    def __init__(self) -> None:
        self._largest: dict[Any, Any] = {}

    def __enter__(self) -> Self:
        self._token = _gathering.set(self)
        return self

    def __exit__(self, *exception: object) -> None:
        _gathering.reset(self._token)

    def add(self, note: Note) -> None:
        size = attrgetter("error" if isinstance(note, Shortfall) else "likely_error")
        kind = kind_of(note)
        self._largest[kind] = max(note, self._largest.get(kind, note), key=size)

    def all(self) -> tuple[Note, ...]:
        return tuple(self._largest.values())


class one_warning(Notes):
    """Collect the notes of a block of code, and warn when the outermost such block ends."""

    def __exit__(self, *exception: object) -> None:
        _gathering.reset(self._token)
        if self._largest and exception[0] is None:
            tell(self.all())


def kind_of(note: Note) -> object:
    """The key under which notes are merged."""
    return (note.data, note.kind) if isinstance(note, Shortfall) else type(note)


def tell(notes: Sequence[Note]) -> None:
    """Emit the notes as warnings, or add them to the `Notes` context that is open."""
    if (gathering := _gathering.get()) is not None:
        for note in notes:
            gathering.add(note)
        return
    shortfalls = [note for note in notes if isinstance(note, Shortfall)]
    # A copy, since a cached note that was raised would keep its traceback.
    found = [copy.copy(note) for note in notes if isinstance(note, Warning)]
    if shortfalls:
        found.append(_eop_warning(shortfalls))
    for warning in found:
        warnings.warn(warning, stacklevel=_callers_level())


def is_about_staleness(note: Note) -> bool:
    return isinstance(note, Shortfall) and note.predictions_start is not None


def report(shortfalls: list[Shortfall], outside: str) -> None:
    """Warn of missing data, raise or do nothing, as the ``outside`` option asks.

    Stale predictions are still data, so they never raise.
    """
    if not shortfalls or outside == "ignore":
        return
    missing = [each for each in shortfalls if not is_about_staleness(each)]
    if outside == "raise" and missing:
        way_out = 'To go on, use eop.replace(outside="warn")'
        raise _described(EOPRangeError, "Some times lie outside", missing, way_out)
    if outside == "stale":
        shortfalls = list(filter(is_about_staleness, shortfalls))
    tell(shortfalls)


def _eop_warning(shortfalls: list[Shortfall]) -> Warning:
    """One warning for all of a call's shortfalls."""
    stale = next(filter(is_about_staleness, shortfalls), None)
    if stale is None or stale.predictions_start is None:
        way_out = 'To accept this quietly, use eop.replace(outside="ignore")'
        return _described(
            EOPRangeWarning, "Some times lie outside", shortfalls, way_out
        )
    # New data are the first remedy for the other shortfalls too.
    shortfalls = [each._replace(remedy=stale.remedy) for each in (stale, *shortfalls)]
    age = current_mjd() - stale.predictions_start
    opening = f"Some times need predictions that are {int(age)} days old, from"
    way_out = "To accept this quietly, set astropy.utils.iers.conf.auto_max_age = None"
    warning = _described(StaleEOPWarning, opening, shortfalls, way_out)
    warning.age = age * u.day
    return warning


def _described(
    kind: type, opening: str, shortfalls: list[Shortfall], way_out: str
) -> Any:
    """A warning or an error of the class ``kind``, with its message and attributes."""
    data = " and ".join(dict.fromkeys(each.data for each in shortfalls))
    reasons = tuple(dict.fromkeys(each.kind for each in shortfalls))
    worst = max(shortfalls, key=attrgetter("error"))
    sentences = [
        f"{opening} {data}",
        *reasons,
        likely_error_of_rotation(_stepped(worst.error)),
        worst.remedy,
        way_out,
    ]
    return kind(
        ". ".join(sentences) + ".",
        likely_error=worst.error * u.s,
        data=data,
        reasons=reasons,
        remedy=worst.remedy,
    )


def _stepped(seconds: float) -> float:
    """Rounded up coarsely, since Python shows a warning again whenever its text changes."""
    return next((step for step in _STEPS if step >= seconds * (1 - 1e-9)), seconds)


def likely_error_of_rotation(seconds: float) -> str:
    """The sentence that states an error, in arcseconds and in seconds."""
    return (
        f"The likely error is up to {rounded(seconds * ARCSEC_PER_SECOND)} arcsec, "
        f"or {rounded(seconds)} s of rotation"
    )


def rounded(size: float, digits: int = 2) -> str:
    """A number as text, rounded to some significant digits."""
    return f"{float(f'{size:.{digits}g}'):.10g}"


def _callers_level() -> int:
    """The stack level, from the caller of this function, of the user's own code."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while (
        frame and frame.f_globals.get("__name__", "").split(".")[0] in _PASSED_THROUGH
    ):
        level, frame = level + 1, frame.f_back
    return level
