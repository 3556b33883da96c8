"""From what a reader found to checked `Records`."""

from typing import Any

import numpy as np

from .._constants import Array
from .._eop.records import Records
from .._eop.utc import utc_history
from .dates import check_epochs, utc_epochs
from .offsets import pole_offsets
from .plausibility import LENGTH_OF_DAY, check_polar_motion, check_size, check_ut1
from .repeats import merged_by_weight, without_repeats
from .series import Series, first_row

_VALUES = ("ut1_utc", "xp", "yp", "dx", "dy", "lod")
_FLAGS = ("predicted", "offsets_predicted")
_ABSURD = 1e100  # beyond this, arithmetic would overflow before a check could speak


def assemble(series: Series) -> Records:
    _check_magnitudes(series)
    check_epochs(series)
    mjd = utc_epochs(series)
    (ut1_utc,), ut1_is_final = _best(series, "ut1_utc")
    if "ut1_utc" not in series.columns:
        ut1_utc = series.get("ut1_tai") + utc_history().tai_minus_utc_at(mjd)
    (xp, yp), pole_is_final = _best(series, "xp", "yp")
    check_polar_motion(series, mjd, xp, yp)
    check_ut1(series, mjd, ut1_utc)
    check_size(series, LENGTH_OF_DAY, series.get("lod"))
    (dx, dy), (dx_error, dy_error), converted = pole_offsets(series, mjd)
    offsets_are_final = _best(series, "dx", "dy")[1] | _best(series, "dpsi", "deps")[1]

    columns = {"mjd": mjd, "ut1_utc": ut1_utc, "xp": xp, "yp": yp, "dx": dx, "dy": dy}
    columns |= {"lod": series.get("lod"), "dx_error": dx_error, "dy_error": dy_error}
    columns["predicted"] = (series.get("predicted") == 1) & ~(
        ut1_is_final & pole_is_final
    )
    columns["offsets_predicted"] = (
        (series.get("offsets_predicted") == 1) & ~offsets_are_final & np.isfinite(dx)
    )
    columns = _one_row_an_epoch(series, columns)
    _check_length(series, columns)

    filled = np.isfinite([columns[role] for role in _VALUES]).any(axis=0)
    kept: dict[str, Any] = {
        role: columns[role][filled]
        for role in ("mjd", *_VALUES, "dx_error", "dy_error", *_FLAGS)
    }
    return Records(
        label=series.origin.label,
        offsets_model=None if converted else series.offsets_model,
        converted_offsets=converted,
        **kept,
    )


def _check_magnitudes(series: Series) -> None:
    if not len(series.columns["mjd"]):
        raise series.origin.error("there are no rows of data", "Give at least two")
    for role, values in series.columns.items():
        if (row := first_row(np.abs(values) > _ABSURD)) is not None:
            raise series.origin.error(
                f"{role} is {values[row]:.3g}, which is too large",
                "Correct the value, or leave it blank",
                row,
            )


def _best(series: Series, *roles: str) -> tuple[Array, Array]:
    """Bulletin B where it has all of these, else the series' own; and where that is."""
    own = np.array([series.get(role) for role in roles])
    final = np.array([series.get(f"{role}_b") for role in roles])
    is_final = np.isfinite(final).all(axis=0)
    return np.where(is_final, final, own), is_final


def _one_row_an_epoch(series: Series, columns: dict[str, Array]) -> dict[str, Array]:
    if not series.from_vlbi:
        return without_repeats(columns, series.origin)
    errors = {
        f"{role}_error": series.get(f"{role}_error") for role in ("xp", "yp", "lod")
    }
    return merged_by_weight(
        columns | errors | {"ut1_utc_error": series.get("ut1_error")}
    )


def _check_length(series: Series, columns: dict[str, Array]) -> None:
    needed = {"UT1": columns["ut1_utc"]}
    if not series.from_vlbi:  # the VLBI Intensives measure UT1 alone
        needed["polar motion"] = columns["xp"] + columns["yp"]
    for name, values in needed.items():
        if (count := np.isfinite(values).sum()) < 2:
            raise series.origin.error(
                f"{name} is given at {'only one' if count else 'no'} epoch",
                "Give at least two, or use EOP.constant for one set of values",
            )
