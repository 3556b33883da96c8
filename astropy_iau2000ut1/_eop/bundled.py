"""A fast reader for the two IERS files that astropy uses, ``finals2000A`` and C04.

It gives the column names and the numbers of astropy's default table, which astropy takes
over a second to load.
"""

import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import astropy.units as u
import numpy as np
from astropy.utils import iers

from .._support.constants import Array

# An IERS table, or a dictionary with the same columns.
Columns: TypeAlias = Any

# A line of a ReadMe: first byte, last byte, format, unit and name.
_FIELD = re.compile(r"^ *(\d+)(?:- *(\d+))? +([AFI])[\d.]+ +(\S+) +(\w+)", re.MULTILINE)
_UNITS = {"d": u.day, "s": u.s, "ms": u.ms, "arcsec": u.arcsec, "marcsec": u.mas}
_SPACE, _ZERO = b" 0"
_WIDEST = 256  # bytes in a line

# For each flag, the columns that it describes and their counterparts in Bulletin B.
_GROUPS = {
    "UT1Flag": {"UT1_UTC": "UT1_UTC_B"},
    "PolPMFlag": {"PM_x": "PM_X_B", "PM_y": "PM_Y_B"},
    "NutFlag": {"dX_2000A": "dX_2000A_B", "dY_2000A": "dY_2000A_B"},
}


def _lines(text: bytes) -> Array:
    """The bytes of a file after its comments, with a row for each line."""
    start = 0
    while text.startswith(b"#", start):
        start = text.index(b"\n", start) + 1
    width = text.index(b"\n", start) + 1 - start
    if (len(text) - start) % width == 0:
        lines = np.frombuffer(text, np.uint8, offset=start).reshape(-1, width)
        if (lines[:, -1] == ord("\n")).all():
            return lines
    # A server may have stripped the trailing blanks.
    padded = [line[:_WIDEST].ljust(_WIDEST) for line in text[start:].splitlines()]
    return np.frombuffer(b"".join(padded), np.uint8).reshape(-1, _WIDEST)


def _read(text: bytes, readme: str) -> dict[str, Any]:
    """The columns that a ReadMe of astropy's describes."""
    lines = _lines(text)
    columns = {}
    for first, last, kind, unit, name in _FIELD.findall(
        Path(readme).read_text("utf-8")
    ):
        field = lines[:, int(first) - 1 : int(last or first)].T
        if kind == "A":
            columns[name] = np.maximum(field[0], _SPACE).astype(np.uint32).view("U1")
        elif unit in _UNITS:
            columns[name] = _numbers(field.copy()) << _UNITS[unit]
    return columns


def _numbers(field: Array) -> Array:
    """Parse a fixed-point column, given with a row for each character position.

    Blanks give NaN. The digits are read as an integer and divided by a power of ten,
    which rounds exactly as `float` does.
    """
    digits = field - np.uint8(_ZERO)
    is_digit, is_point, is_minus = digits < 10, field == ord("."), field == ord("-")
    (point,) = np.flatnonzero(is_point.any(axis=1))
    if not (is_digit | is_point | is_minus | (field == _SPACE)).all():
        raise ValueError("a column holds something other than numbers")
    digits *= is_digit
    whole = np.zeros(field.shape[1])
    for place in np.delete(digits, point, axis=0):
        whole *= 10
        whole += place
    whole /= np.where(is_minus.any(axis=0), -1, 1) * 10.0 ** (len(field) - point - 1)
    whole[~is_point[point]] = np.nan
    return whole


@cache
def _bundled_c04() -> Columns:
    return _read(Path(iers.IERS_B_FILE).read_bytes(), iers.IERS_B_README)


def c04() -> Columns:
    """The C04 series that ``IERS_B.open`` would give."""
    opened = iers.IERS_B.iers_table
    if opened is None:
        # If a later release changes the file's format, fall back on astropy's reader.
        with suppress(ValueError):
            return _bundled_c04()
    return iers.IERS_B.open()


@cache
def default_columns() -> Columns:
    """The columns of astropy's default table, as it is installed."""
    return finals_columns(Path(iers.IERS_A_FILE).read_bytes())


def finals_columns(text: bytes) -> Columns:
    """A ``finals2000A`` file, with C04's values where it has those of Bulletin B."""
    table, final = _read(text, iers.IERS_A_README), c04()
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
