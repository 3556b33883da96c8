"""The IERS files that come with astropy, read forty times faster than astropy reads them.

The result has the column names and the numbers of astropy's default table.
"""

import re
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import astropy.units as u
import numpy as np
from astropy.utils import iers

from .._constants import Array

# An IERS table, or a dictionary with the same columns.
Columns: TypeAlias = Any

# A line of a ReadMe: first byte, last byte, format, unit and name.
_FIELD = re.compile(r"^ *(\d+)(?:- *(\d+))? +([AFI])[\d.]+ +(\S+) +(\w+)", re.MULTILINE)
_UNITS = {"d": u.day, "s": u.s, "ms": u.ms, "arcsec": u.arcsec, "marcsec": u.mas}
_SPACE = ord(" ")

# Each flag, with the columns that it describes: their names, and Bulletin B's.
_GROUPS = {
    "UT1Flag": {"UT1_UTC": "UT1_UTC_B"},
    "PolPMFlag": {"PM_x": "PM_X_B", "PM_y": "PM_Y_B"},
    "NutFlag": {"dX_2000A": "dX_2000A_B", "dY_2000A": "dY_2000A_B"},
}


def _read(file: str, readme: str) -> dict[str, Any]:
    lines = Path(file).read_bytes().splitlines()
    rows = np.array([line for line in lines if line.strip() and line[:1] != b"#"])
    characters = np.maximum(rows.view(np.uint8).reshape(len(rows), -1), _SPACE)
    columns = {}
    for first, last, kind, unit, name in _FIELD.findall(
        Path(readme).read_text("utf-8")
    ):
        field = characters[:, int(first) - 1 : int(last or first)]
        if kind == "A":
            columns[name] = field[:, 0].astype(np.uint32).view("U1")
        elif unit in _UNITS:
            columns[name] = _numbers(field) << _UNITS[unit]
    return columns


def _numbers(field: Array) -> Array:
    given = (field != _SPACE).any(axis=1)
    numbers = np.full(len(field), np.nan)
    numbers[given] = field[given].view(f"S{field.shape[1]}")[:, 0].astype(float)
    return numbers


@cache
def _bundled_c04() -> Columns:
    return _read(iers.IERS_B_FILE, iers.IERS_B_README)


def c04() -> Columns:
    """The C04 series that ``IERS_B.open`` would give."""
    opened = iers.IERS_B.iers_table
    return _bundled_c04() if opened is None else opened


@cache
def default_columns() -> Columns:
    """The rapid series, with C04's values where it has a Bulletin B."""
    table, final = _read(iers.IERS_A_FILE, iers.IERS_A_README), c04()
    filled = np.isfinite(table["UT1_UTC_A"]) & (table["PolPMFlag_A"] != " ")
    table = {name: column[filled] for name, column in table.items()}
    dates = table["MJD"].value
    with_b = dates[: np.flatnonzero(np.isfinite(table["UT1_UTC_B"]))[-1] + 1]
    _, rows, final_rows = np.intersect1d(
        with_b, final["MJD"].value, return_indices=True
    )
    for flag, names in _GROUPS.items():
        for name, b in names.items():
            table[b][rows] = final[name][final_rows]
        is_final = np.isfinite([table[b].value for b in names.values()]).all(axis=0)
        table[flag] = np.where(is_final, "B", table[f"{flag}_A"])
        for name, b in names.items():
            table[name] = np.where(is_final, table[b], table[f"{name}_A"])
    return table
