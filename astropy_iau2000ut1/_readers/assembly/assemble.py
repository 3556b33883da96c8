"""Checking one `ParsedSeries`, and converting it to `Records`."""

from typing import Any

import numpy as np

from ..._eop.records import Records
from ..._eop.utc import utc_history
from ..._support.constants import ARCSEC, Array
from ..columns.export import UNITS, rounded_for_export
from ..dates import check_epochs, utc_epochs
from ..parsed import ParsedSeries, first_row
from .offsets import pole_offsets
from .plausibility import (
    LENGTH_OF_DAY,
    check_not_too_small,
    check_polar_motion,
    check_size,
)
from .repeats import merged_by_weight, without_repeats
from .ut1 import check_ut1, with_later_leap_seconds

_VALUES = ("ut1_utc", "xp", "yp", "dx", "dy", "lod")
_OVERFLOW_LIMIT = (
    1e100  # beyond this, arithmetic would overflow before the later checks ran
)
# The IERS marks a prediction by an uncertainty of 0.999 or 1, in arcseconds or seconds.
_PLACEHOLDER = 0.9989, 1.0001


def assemble(series: ParsedSeries) -> Records:
    """Check and convert a series. `join_records` checks that it has enough rows."""
    _check_magnitudes(series)
    check_epochs(series)
    _flag_placeholders(series)
    mjd = utc_epochs(series)
    (ut1_utc,), ut1_is_final = _prefer_bulletin_b(series, "ut1_utc")
    if "ut1_utc" not in series.columns:
        ut1_utc = series.get("ut1_tai") + utc_history().tai_minus_utc_at(mjd)
    (xp, yp), pole_is_final = _prefer_bulletin_b(series, "xp", "yp")
    check_polar_motion(series, mjd, xp, yp)
    check_not_too_small(series, mjd, ut1_utc, "UT1-UTC", "s")
    flagged = (series.get("predicted") == 1) & ~(ut1_is_final & pole_is_final)
    ut1_utc, predicted = with_later_leap_seconds(series, mjd, ut1_utc, flagged)
    check_ut1(series, mjd, ut1_utc, predicted)
    check_size(series, LENGTH_OF_DAY, series.get("lod"))
    offsets = pole_offsets(series, mjd)

    columns = {"mjd": mjd, "ut1_utc": ut1_utc, "xp": xp, "yp": yp}
    columns["lod"], columns["predicted"] = series.get("lod"), predicted
    columns["dx"], columns["dy"] = offsets.values
    columns["dx_error"], columns["dy_error"] = offsets.errors
    columns["offsets_predicted"] = np.isfinite(columns["dx"]) & (
        offsets.predicted | (predicted & ~flagged)
    )
    for role, values in (("ut1_error", ut1_utc), ("xp_error", xp), ("yp_error", yp)):
        columns[role] = np.where(np.isnan(values), np.nan, np.abs(series.get(role)))
    if series.from_vlbi:
        columns = merged_by_weight(columns | {"lod_error": series.get("lod_error")})
    else:
        columns = without_repeats(columns, series.provenance)

    filled = np.any([np.isfinite(columns[role]) for role in _VALUES], axis=0)
    kept: dict[str, Any] = {
        role: _stored_column(role, columns.pop(role)[filled]) for role in UNITS
    }
    return Records(
        label=series.provenance.label,
        predicted=columns["predicted"][filled],
        offsets_predicted=columns["offsets_predicted"][filled],
        offsets_model=None if offsets.converted else series.offsets_model,
        converted_offsets=offsets.converted or series.converted_offsets,
        from_vlbi=series.from_vlbi,
        **kept,
    )


def _stored_column(role: str, values: Array) -> Array:
    if np.isnan(values).all():  # a column that the source lacks need take no room
        return np.broadcast_to(np.nan, values.shape)
    return rounded_for_export(role, values)


def _check_magnitudes(series: ParsedSeries) -> None:
    """Refuse an empty series, or values so large that arithmetic would overflow."""
    if not len(series.columns["mjd"]):
        raise series.provenance.error("there are no rows of data", "Give at least two")
    for role, values in series.columns.items():
        if (row := first_row(np.abs(values) > _OVERFLOW_LIMIT)) is not None:
            raise series.provenance.error(
                f"{role} is {values[row]:.3g}, which is too large",
                "Correct the value, or leave it blank",
                row,
            )


def _flag_placeholders(series: ParsedSeries) -> None:
    """Turn the uncertainties that only mark a prediction into flags."""
    if series.from_vlbi:
        return
    least, most = _PLACEHOLDER
    for flag, roles in (
        ("predicted", ("ut1", "xp", "yp")),
        ("offsets_predicted", ("dx", "dy", "dpsi", "deps")),
    ):
        for role in roles:
            errors = series.get(f"{role}_error")
            marked = errors > least * ARCSEC
            if role == "ut1":
                marked = (errors > least) & (errors < most)
            if marked.any():
                series.columns[flag] = (series.get(flag) == 1) | marked
                series.columns[f"{role}_error"] = np.where(marked, np.nan, errors)


def _prefer_bulletin_b(series: ParsedSeries, *roles: str) -> tuple[list[Array], Array]:
    """Bulletin B's values in rows that have them all, and a mask of those rows."""
    is_final = np.all([np.isfinite(series.get(f"{r}_b")) for r in roles], axis=0)
    if not is_final.any():
        return [series.get(role) for role in roles], is_final
    return [
        np.where(is_final, series.get(f"{role}_b"), series.get(role)) for role in roles
    ], is_final
