"""1σ of a table's values: its own where it has data, and an estimate elsewhere."""

from typing import Any

import numpy as np

from .._support.constants import ARCSEC, ARCSEC_PER_SECOND, Array
from . import stand_ins
from .table import Moment, Table
from .track import SLACK, Track

_RADIANS = ARCSEC_PER_SECOND * ARCSEC


def _own(table: Table, values: Array, errors: Array, date: Array) -> Array:
    """Linear between the epochs that have a value; NaN beside one with no error."""
    given = np.isfinite(values)
    knots, errors = table.knots[given], errors[given]
    if not knots.size:
        return np.full(date.shape, np.nan)
    nearest = np.minimum(knots.searchsorted(date - SLACK), len(knots) - 1)
    on_epoch = np.abs(knots[nearest] - date) <= SLACK
    return np.where(on_epoch, errors[nearest], np.interp(date, knots, errors))


def _sigma(
    own: Array, track: Track | None, date: Array, gap: stand_ins.Gap, beyond: Any
) -> Array:
    """``own``, the gap's bound and ``beyond`` are all in seconds of rotation."""
    if track is None:
        return np.full(date.shape, beyond / stand_ins.SIGMAS)
    widths = track.gap_widths(date)
    outside = np.logical_or(*track.beyond(date))
    estimate = np.where(outside, beyond, gap.bound(widths)) / stand_ins.SIGMAS
    # An estimate adds to the error of the data that it starts from.
    return np.where(outside | (widths > 0), np.hypot(estimate, np.nan_to_num(own)), own)


def of_ut1(table: Table, at: Moment) -> Array:
    records, date = table.records, at.date
    if "ut1_utc" in table.overridden:
        return np.full(date.shape, np.nan)
    own = _own(table, records.ut1_utc, records.ut1_error, date)
    beyond = stand_ins.ut1_bound(table, date, at.options)
    return _sigma(own, table.ut1, date, stand_ins.UT1_GAP, beyond)


def _of_angles(
    table: Table,
    lookup: str,
    names: tuple[str, str],
    track: Track | None,
    date: Array,
    gap: stand_ins.Gap,
    beyond: float,
) -> list[Array]:
    if lookup in table.overridden:
        return [np.full(date.shape, np.nan)] * 2
    fields = vars(table.records)
    own = [_own(table, fields[name], fields[f"{name}_error"], date) for name in names]
    return [
        _sigma(each / _RADIANS, track, date, gap, beyond) * _RADIANS for each in own
    ]


def of_pole(table: Table, at: Moment) -> list[Array]:
    names, gap = ("xp", "yp"), stand_ins.POLE_GAP
    return _of_angles(
        table, "pm_xy", names, table.pole, at.date, gap, stand_ins.MEAN_POLE
    )


def of_offsets(table: Table, at: Moment) -> list[Array]:
    if table.offsets is None:
        return [np.full(at.date.shape, np.nan)] * 2
    names, gap = ("dx", "dy"), stand_ins.OFFSETS_GAP
    return _of_angles(
        table, "dcip_xy", names, table.offsets, at.date, gap, stand_ins.OFFSETS
    )
