"""Which dates a table does not cover, and how wrong its stand-ins are likely to be."""

import numpy as np

from .._constants import Array
from .coverage import Shortfall
from .delta_t import likely_error
from .table import Table
from .track import SLACK, Track
from .utc import calendar_date

# Errors are in seconds of the Earth's rotation.
_MEAN_POLE_ERROR = 0.02
_OFFSETS_ERROR = 2e-5
_UT1_DRIFT = 1e-3  # a day
_UT1_UTC_LIMIT = 0.9

_OTHER_DATA = "Give EOP.read a file that covers these times"
_NEWER_DATA = (
    "Update astropy-iers-data, give EOP.read a newer file, or use EOP.constant"
)
_OWN_VALUES = "If you know better values, use EOP.constant"


def _title(table: Table) -> str:
    first, last = table.history.to_utc(np.array([table.ut1.first, table.ut1.last]))
    return (
        f"the Earth orientation data ({table.records.label}), which cover "
        f"{calendar_date(first)} to {calendar_date(last)}"
    )


def in_ut1(table: Table, date: Array) -> list[Shortfall]:
    found = _gaps(table, table.ut1, date, "UT1", 1e-5, _UT1_UTC_LIMIT)
    if table.ut1.spans(date):
        return found
    before, after = table.ut1.beyond(date)
    historical = date < table.history_ends - SLACK
    if historical.any():
        kind = (
            "Before 1962, TT-UT1 comes from a historical model and a UTC time is read "
            "as UT1"
        )
        found.append(
            Shortfall(_title(table), kind, _OWN_VALUES, likely_error(date.min()))
        )
    if (before := before & ~historical).any():
        kind = "Before their start, the first UT1-UTC is used"
        found.append(
            _held(table, kind, _OTHER_DATA, date[before].min(), table.ut1.first)
        )
    if after.any():
        kind = "After their end, the last UT1-UTC is used"
        found.append(_held(table, kind, _NEWER_DATA, table.ut1.last, date.max()))
    return found


def _held(table: Table, kind: str, remedy: str, start: float, stop: float) -> Shortfall:
    leaps = np.ptp(table.history.lead_of_tai(np.array([start, stop])))
    error = min(_UT1_DRIFT * (stop - start) + leaps, _UT1_UTC_LIMIT)
    return Shortfall(_title(table), kind, remedy, error)


def in_pole(table: Table, date: Array) -> list[Shortfall]:
    track = table.pole
    found = _gaps(table, track, date, "polar motion", 3e-7, _MEAN_POLE_ERROR)
    if track is None or not track.spans(date):
        kind = "Where they give no polar motion, a mean pole is used"
        found.append(Shortfall(_title(table), kind, _OTHER_DATA, _MEAN_POLE_ERROR))
    return found


def in_offsets(table: Table, date: Array) -> list[Shortfall]:
    """Within the table, blank offsets at either end are continued without a word."""
    found = _gaps(table, table.offsets, date, "the pole offsets", 1e-7, _OFFSETS_ERROR)
    if not table.ut1.spans(date):
        kind = "The pole offsets are extrapolated"
        found.append(Shortfall(_title(table), kind, _OTHER_DATA, _OFFSETS_ERROR))
    return found


def _gaps(
    table: Table,
    track: Track | None,
    date: Array,
    what: str,
    growth: float,
    limit: float,
) -> list[Shortfall]:
    """A gap's error is about ``growth`` times the square of its days, up to ``limit``."""
    if (
        track is None
        or not track.has_gaps
        or not (widest := track.gap_widths(date).max())
    ):
        return []
    kind = f"A gap in {what} is bridged by a straight line"
    return [Shortfall(_title(table), kind, _OTHER_DATA, min(growth * widest**2, limit))]
