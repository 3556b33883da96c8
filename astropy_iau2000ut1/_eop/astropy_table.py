"""astropy's active IERS table, read without its lookups, which may go to the network."""

import threading
from functools import cache
from typing import Any

import astropy
import astropy.units as u
import numpy as np
from astropy.utils import iers, minversion

from .._constants import Array
from .records import Records
from .table import Table
from .utc import utc_history

# Before astropy 7, opening the default table downloads it.
_OPENING_DOWNLOADS = not minversion(astropy, "7.0.dev")
_SAMPLED = ("MJD", "PM_x", "PM_y", "dX_2000A", "dY_2000A")
_SAMPLES = 16

_lock = threading.RLock()
_latest: tuple[iers.IERS, Any, Table] | None = None


def active_table() -> iers.IERS:
    if _OPENING_DOWNLOADS:  # pragma: no cover
        return _active_table_offline()
    return iers.earth_orientation_table.get()


def _active_table_offline() -> iers.IERS:  # pragma: no cover
    """The user's table; else the one astropy has fetched; else the bundled one."""
    with _lock:
        fetched, iers.IERS_Auto.iers_table = iers.IERS_Auto.iers_table, None
        try:
            with iers.conf.set_temp("auto_download", False):
                table = iers.earth_orientation_table.get()
            is_default = iers.IERS_Auto.iers_table is not None
        finally:
            iers.IERS_Auto.iers_table = fetched
        if not (is_default and iers.conf.auto_download):
            return table
        return _bundled_table() if fetched is None else fetched


@cache
def _bundled_table() -> iers.IERS:  # pragma: no cover
    return iers.IERS_Auto.read(file=iers.IERS_A_FILE)


def _column(table: iers.IERS, unit: u.UnitBase, *names: str) -> Array:
    """The first of the named columns that the table has, with NaN for blanks."""
    for name in names:
        if name in table.colnames:
            column = table[name]
            if hasattr(column, "filled"):
                column = column.filled(np.nan)
            return np.array(column.to_value(unit), dtype=float)
    return np.full(len(table), np.nan)


def _predicted(table: iers.IERS, *flags: str) -> Array:
    marks = [np.asarray(table[flag]) == "P" for flag in flags if flag in table.colnames]
    return np.any([np.zeros(len(table), dtype=bool), *marks], axis=0)


def _columns(table: iers.IERS) -> dict[str, Array]:
    return {
        "mjd": _column(table, u.day, "MJD"),
        "ut1_utc": _column(table, u.s, "UT1_UTC"),
        "xp": _column(table, u.rad, "PM_x"),
        "yp": _column(table, u.rad, "PM_y"),
        "dx": _column(table, u.rad, "dX_2000A"),
        "dy": _column(table, u.rad, "dY_2000A"),
        "lod": _column(table, u.s, "LOD", "LOD_A"),
        "dx_error": _column(table, u.rad, "e_dX_2000A", "e_dX_2000A_A"),
        "dy_error": _column(table, u.rad, "e_dY_2000A", "e_dY_2000A_A"),
        "predicted": _predicted(table, "UT1Flag", "PolPMFlag"),
        "offsets_predicted": _predicted(table, "NutFlag"),
    }


def _records(table: iers.IERS) -> Records:
    """The table, with C04 for the dates before it."""
    own, c04 = _columns(table), _columns(iers.IERS_B.open())
    if np.isfinite(own["ut1_utc"]).sum() < 2:
        raise ValueError(
            "astropy's active IERS table has fewer than two values of UT1-UTC; set a "
            "longer one with astropy.utils.iers.earth_orientation_table"
        )
    # astropy copies C04's values into its table, but not their errors nor the LOD.
    _, rows, c04_rows = np.intersect1d(own["mjd"], c04["mjd"], return_indices=True)
    copied = own["ut1_utc"][rows] == c04["ut1_utc"][c04_rows]
    for name in ("lod", "dx_error", "dy_error"):
        own[name][rows[copied]] = c04[name][c04_rows[copied]]
    earlier = c04["mjd"] < own["mjd"][0]
    joined: dict[str, Any] = {
        name: np.concatenate([c04[name][earlier], own[name]]) for name in own
    }
    return Records(label="astropy's IERS table", **joined)


def _fingerprint(table: iers.IERS) -> tuple[Any, ...]:
    """Changes when the table does: astropy refreshes it in place.

    It is taken at every call, so all columns but UT1 are only sampled.
    """
    column = table.columns.get
    ut1 = np.asarray(column("UT1_UTC"), dtype=float).view(np.int64)
    step = len(ut1) // _SAMPLES + 1
    return np.add.reduce(ut1), [
        memoryview(other)[::-step].tobytes()
        for other in map(column, _SAMPLED)
        if other is not None
    ]


def current_table() -> Table:
    global _latest
    with _lock:
        source, history = active_table(), utc_history()
        key = (_fingerprint(source), history)
        if _latest is None or _latest[0] is not source or _latest[1] != key:
            _latest = (source, key, Table(_records(source), history))
        return _latest[2]


def is_astropys_lookup(utc: Array, ut1_utc: Array) -> bool:
    """Whether these values of UT1 − UTC are from astropy's active or default table."""
    for table in (active_table(), iers.IERS_Auto.iers_table):
        if table is None:
            continue
        dates, values = table["MJD"].to_value(u.day), table["UT1_UTC"].to_value(u.s)
        row = np.clip(dates.searchsorted(utc, side="right") - 1, 0, len(dates) - 2)
        change = values[row + 1] - values[row]
        along = np.maximum((utc - dates[row]) / (dates[row + 1] - dates[row]), 0)
        expected = np.where(
            along < 1, values[row] + along * (change - np.rint(change)), values[-1]
        )
        if (np.abs(ut1_utc - expected) < 1e-10).all():
            return True
    return False
