"""IERS Bulletin A, the weekly text of the Rapid Service.

Up to seven tables, each under a line that names its columns: rapid and final values,
predictions, and rapid and final offsets from IAU 1980 and from IAU 2000A.
"""

import re

import numpy as np

from ..._parsing.text import CORRECT_LINE
from ..._support.constants import ARCSEC, MILLIARCSEC, Array
from ..parsed import ParsedSeries
from ..text.lines import Document, Line, Lines
from ..text.rows import is_row_among_prose, normalised_words
from ._bulletins import has_title, is_title, read_table, starts_with

_TITLE = re.compile("IERSBULLETINA")
_NAMES = re.compile(r"MJD (X|DPSI|DX)\b")
_DX_TITLE = re.compile("IAU2000A CELESTIAL")
_DATE = "year month day mjd"
# Keyed by a table's heading. On a shared epoch, a later table here is preferred.
_LAYOUTS = {
    "MJD X(ARCSEC) Y(ARCSEC) UT1-UTC(SEC)": f"{_DATE} xp yp ut1_utc",
    "MJD X ERROR Y ERROR UT1-UTC ERROR": f"{_DATE} xp xp_error yp yp_error ut1_utc ut1_error",
    "MJD X Y UT1-UTC": f"{_DATE} xp yp ut1_utc",
    "MJD DPSI ERROR DEPS ERROR": "mjd dpsi dpsi_error deps deps_error",
    "MJD DPSI DEPS": "mjd dpsi deps",
    "MJD DX ERROR DY ERROR": "mjd dx dx_error dy dy_error",
    "MJD DX DY": "mjd dx dy",
}
_PREDICTIONS = next(iter(_LAYOUTS))
_UNITS = {"xp": ARCSEC, "yp": ARCSEC}
_UNITS |= dict.fromkeys(("dpsi", "deps", "dx", "dy"), MILLIARCSEC)
# "S x,y = 0.00068 (MJD-56568)**0.80   S t = 0.00025 (MJD-56568)**0.75"
_ACCURACY = r"S {} ?= ?(\d*\.\d+) ?\(MJD ?- ?(\d+)\) ?\*\* ?(\d*\.\d+)"
_DX_IS_GIVEN = 52_700  # by March 2003, in a table that follows that of dψ and dε


def recognises(document: Document) -> bool:
    return has_title(document, _TITLE)


def read(document: Document) -> list[ParsedSeries]:
    issues = document.lines.parts(lambda line: is_title(line, _TITLE))
    document.check_table_count(len(issues))
    return [series for lines in issues for series in _read_issue(document, lines)]


def _read_issue(document: Document, lines: Lines) -> list[ParsedSeries]:
    tables: list[tuple[str, ParsedSeries]] = []
    nutation_rows: list[int] = []
    parts = lines.parts(lambda line: starts_with(line, _NAMES))
    document.check_table_count(len(parts))
    for part in parts:
        names = _known_names(document, part[0])
        if part[-1] != lines[-1] and not part.marks(is_row_among_prose).any():
            continue  # a week without such values
        rows, columns = read_table(document, part, _LAYOUTS[names], _UNITS)
        columns["predicted"] = np.full(len(rows), names == _PREDICTIONS)
        if names == _PREDICTIONS:
            columns |= _accuracies(lines, columns["mjd"])
        if "dpsi" in columns:
            nutation_rows += rows.numbers.tolist()
        tables.append((names, ParsedSeries(document.provenance_of(rows), columns)))
    if not tables:
        raise document.cut_off(lines[-1], "the bulletin has none of its tables")
    _check_no_row_is_lost(document, lines)

    last = tables[-1][1].columns
    has_dx = any("dx" in series.columns for _, series in tables)
    if "dpsi" in last and not has_dx and last["mjd"][0] > _DX_IS_GIVEN:
        _check_end(document, lines)
    tables.sort(key=lambda table: list(_LAYOUTS).index(table[0]))
    used = [s for _, s in tables if not (has_dx and "dpsi" in s.columns)]
    used[0].skipped_lines = nutation_rows
    return used


def _known_names(document: Document, line: Line) -> str:
    """The heading of a table, as a key of `_LAYOUTS`."""
    names = normalised_words(line.text).replace(" (", "(")
    if names in _LAYOUTS:
        return names
    if line == document.lines[-1]:
        raise document.cut_off(line, "it ends in the heading of a table")
    raise document.error(
        line,
        "the table has other columns than those of Bulletin A that are read",
        "Use the same bulletin as CSV or XML, or a finals file",
    )


def _check_no_row_is_lost(document: Document, lines: Lines) -> None:
    """Refuse rows above the first heading, which would not be read."""
    for line in lines:
        if starts_with(line, _NAMES):
            return
        if is_row_among_prose(line):
            raise document.error(line, "the table has no heading", CORRECT_LINE)


def _check_end(document: Document, lines: Lines) -> None:
    """Refuse a bulletin that was cut off between its tables of dψ and of dX."""
    after_rows = lines[int(np.flatnonzero(lines.marks(is_row_among_prose))[-1]) + 1 :]
    if len(after_rows) < 2 or after_rows.where(
        lambda line: starts_with(line, _DX_TITLE)
    ):
        raise document.cut_off(lines[-1], "dX and dY should follow dpsi and deps")


def _accuracies(lines: Lines, mjd: Array) -> dict[str, Array]:
    """The uncertainties of the predictions, from the bulletin's own formulae."""
    prose = " ".join(normalised_words(text) for text in lines.texts() if "**" in text)
    errors: dict[str, Array] = {}
    for symbol, roles, unit in (("X ?Y", ("xp", "yp"), ARCSEC), ("T", ("ut1",), 1.0)):
        if found := re.search(_ACCURACY.format(symbol), prose.replace(",", ".")):
            factor, start, power = map(float, found.groups())
            with np.errstate(over="ignore"):  # refused later, as too large
                sizes = factor * unit * np.maximum(mjd - start, 0) ** power
            errors |= {f"{role}_error": sizes for role in roles}
    return errors
