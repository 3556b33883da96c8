"""Which dates a table does not cover, and how wrong its stand-ins are likely to be."""

from .._support.constants import Array
from .._support.notes import Shortfall, rounded
from . import stand_ins
from .table import Moment, Table
from .track import SLACK, Track
from .utc import calendar_date

_OTHER_DATA = "Give EOP.read a file that covers these times"
_NEWER_DATA = (
    "Update astropy-iers-data, give EOP.read a newer file, or use EOP.constant"
)
_OWN_VALUES = "If you know better values, use EOP.constant"


def _title(table: Table) -> str:
    first, last = table.history.to_utc(table.ut1.knots[[0, -1]])
    return (
        f"the Earth orientation data ({table.records.label}), which cover "
        f"{calendar_date(first)} to {calendar_date(last)}"
    )


def in_ut1(table: Table, at: Moment) -> list[Shortfall]:
    if "ut1_utc" in table.overridden:
        return []
    date = at.date.real
    found = _gaps(table, table.ut1, date, "UT1", stand_ins.UT1_GAP)
    if table.ut1.spans(date):
        return found
    before, after = table.ut1.beyond(date)
    historical = date < table.history_ends - SLACK
    free = date > table.forecast.start + SLACK
    modelled = free & (at.options.future == "model")
    kinds = (
        (
            historical,
            "Before 1962, TT-UT1 comes from a historical model and a UTC time is read "
            "as UT1",
            _OWN_VALUES,
        ),
        (
            before & ~historical,
            "Before their start, the first UT1-UTC is used",
            _OTHER_DATA,
        ),
        (after & ~modelled, "After their end, the last UT1-UTC is used", _NEWER_DATA),
        (
            modelled,
            "With no more leap seconds, TT-UT1 is led from the last UT1-UTC to its "
            "long-term trend",
            _NEWER_DATA,
        ),
    )
    errors = stand_ins.ut1_bound(table, date, at.options)
    return found + [
        Shortfall(_title(table), kind, remedy, float(errors[dates].max()))
        for dates, kind, remedy in kinds
        if dates.any()
    ]


def in_astropys_clocks(
    table: Table, seconds_off: float, share: float, earliest: float
) -> Shortfall:
    """astropy asks for UT1 − UTC alone, which cannot carry the historical ΔT.

    ``share`` is the rotation, in seconds, that a second of that is worth to the result.
    """
    kind = (
        f"There astropy's Time takes UT1 = UTC, which puts its TT up to "
        f"{rounded(seconds_off, 3)} s from this package's; convert with from_ut1"
    )
    remedy = "Use from_ut1 and to_ut1 in place of the Time's own scales"
    error = share * seconds_off + float(stand_ins.historical_bound(earliest))
    return Shortfall(_title(table), kind, remedy, error)


def in_pole(table: Table, at: Moment) -> list[Shortfall]:
    track = None if "pm_xy" in table.overridden else table.pole
    found = _gaps(table, track, at.date.real, "polar motion", stand_ins.POLE_GAP)
    if table.lacks_pole(at):
        kind = "Where they give no polar motion, a mean pole is used"
        found.append(Shortfall(_title(table), kind, _OTHER_DATA, stand_ins.MEAN_POLE))
    return found


def in_offsets(table: Table, at: Moment) -> list[Shortfall]:
    """Within the table, blank offsets at either end are continued without a word."""
    if "dcip_xy" in table.overridden:
        return []
    date = at.date.real
    found = _gaps(table, table.offsets, date, "the pole offsets", stand_ins.OFFSETS_GAP)
    if not table.ut1.spans(date):
        kind = "The pole offsets are extrapolated"
        found.append(Shortfall(_title(table), kind, _OTHER_DATA, stand_ins.OFFSETS))
    return found


def _gaps(
    table: Table, track: Track | None, date: Array, what: str, gap: stand_ins.Gap
) -> list[Shortfall]:
    if (
        track is None
        or not track.has_gaps
        or not (widest := track.gap_widths(date).max())
    ):
        return []
    kind = f"A gap in {what} is bridged by a straight line"
    return [Shortfall(_title(table), kind, _OTHER_DATA, float(gap.bound(widest)))]
