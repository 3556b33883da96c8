"""What a call needed that the data did not hold, and the one warning that says so."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import NamedTuple, TypeVar

import astropy.units as u

from .._errors import EOPRangeError, EOPRangeWarning

_ARCSEC_PER_SECOND = 15.04
_PASSED_THROUGH = ("astropy_iau2000ut1", "astropy", "contextlib")

Problem = TypeVar("Problem", EOPRangeWarning, EOPRangeError)


class Shortfall(NamedTuple):
    """Dates of one kind that some data do not cover."""

    data: str  # the data and their range
    kind: str  # which dates, and what stands in
    remedy: str
    error: float  # the likely size, in seconds of the Earth's rotation


_pending: ContextVar[dict[tuple[str, str], Shortfall] | None] = ContextVar(
    "pending", default=None
)


def _described(
    kind: type[Problem], shortfalls: list[Shortfall], way_out: str
) -> Problem:
    data = " and ".join(dict.fromkeys(each.data for each in shortfalls))
    reasons = tuple(dict.fromkeys(each.kind for each in shortfalls))
    worst = max(shortfalls, key=lambda each: each.error)
    sentences = [
        f"Some times lie outside {data}",
        *reasons,
        f"The likely error is up to {_rounded(worst.error * _ARCSEC_PER_SECOND)} arcsec, "
        f"or {_rounded(worst.error)} s of rotation",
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


def _rounded(size: float) -> str:
    return f"{float(f'{size:.2g}'):g}"


def _callers_level() -> int:
    """The stack level, from the caller of this function, of the user's own code."""
    level = 1
    frame: FrameType | None = sys._getframe(1)
    while (
        frame and frame.f_globals.get("__name__", "").split(".")[0] in _PASSED_THROUGH
    ):
        level, frame = level + 1, frame.f_back
    return level


@contextmanager
def one_warning() -> Iterator[None]:
    """Gather all that is reported within, and warn once at the outermost exit."""
    if _pending.get() is not None:
        yield
        return
    pending: dict[tuple[str, str], Shortfall] = {}
    token = _pending.set(pending)
    try:
        yield
    finally:
        _pending.reset(token)
    if pending:
        way_out = 'To accept this quietly, use eop.replace(outside="ignore")'
        warnings.warn(
            _described(EOPRangeWarning, list(pending.values()), way_out),
            stacklevel=_callers_level(),
        )


def report(shortfalls: list[Shortfall], outside: str) -> None:
    """Act on missing data as the ``outside`` option says."""
    if not shortfalls or outside == "ignore":
        return
    if outside == "raise":
        way_out = 'To go on, use eop.replace(outside="warn")'
        raise _described(EOPRangeError, shortfalls, way_out)
    with one_warning():
        pending = _pending.get()
        assert pending is not None
        for shortfall in shortfalls:
            key = (shortfall.data, shortfall.kind)
            pending[key] = max(
                shortfall, pending.get(key, shortfall), key=lambda s: s.error
            )
