"""The ``finals`` and ``finals2000A`` files of the IERS Rapid Service."""

import re
from typing import NamedTuple

import numpy as np

from .._constants import ARCSEC, MILLIARCSEC
from .dates import mjd_of_calendar, with_century
from .lines import Document, Line
from .numbers import parse_columns
from .rows import check_widths, header_and_rows
from .series import FETCH_AGAIN, Series, first_row


class _Field(NamedTuple):
    start: int
    stop: int
    decimals: int = 0
    unit: float = 1.0


_FIELDS = {
    "year": _Field(0, 2),
    "month": _Field(2, 4),
    "day": _Field(4, 6),
    "mjd": _Field(6, 15, 2),
    "pole_flag": _Field(15, 17),
    "xp": _Field(17, 27, 6, ARCSEC),
    "xp_error": _Field(27, 36, 6, ARCSEC),
    "yp": _Field(36, 46, 6, ARCSEC),
    "yp_error": _Field(46, 55, 6, ARCSEC),
    "ut1_flag": _Field(55, 58),
    "ut1_utc": _Field(58, 68, 7),
    "ut1_error": _Field(68, 78, 7),
    "lod": _Field(78, 86, 4, 1e-3),
    "lod_error": _Field(86, 93, 4, 1e-3),
    "offsets_flag": _Field(93, 96),
    "dx": _Field(96, 106, 3, MILLIARCSEC),
    "dx_error": _Field(106, 115, 3, MILLIARCSEC),
    "dy": _Field(115, 125, 3, MILLIARCSEC),
    "dy_error": _Field(125, 134, 3, MILLIARCSEC),
    "xp_b": _Field(134, 144, 6, ARCSEC),
    "yp_b": _Field(144, 154, 6, ARCSEC),
    "ut1_utc_b": _Field(154, 165, 7),
    "dx_b": _Field(165, 175, 3, MILLIARCSEC),
    "dy_b": _Field(175, 185, 3, MILLIARCSEC),
}
_WIDTH = 185
# A line stops only after a whole group of fields.
_LINE_ENDS = [
    _FIELDS[role].stop
    for role in ("mjd", "ut1_error", "lod_error", "dy_error", "ut1_utc_b", "dy_b")
]
_DATE = re.compile(r"\s*(\d[ \d]\d[ \d]\d|\d\d[ \d]\d[ \d]\d) \d{5}[.,]\d\d(?!\d)")
_ROW = re.compile(r"[\s\d]{5,}\s\d{5}[.,]\d\d\s+[IP]\s", re.I)
_SPREADSHEET_ROW = re.compile(
    r"\d\d?([;,\t])\d\d?\1\d\d?\1\d{5}([.,]\d*)?\1[IP]\1", re.I
)


def is_finals(row: str) -> bool:
    if cells := _SPREADSHEET_ROW.match(row):
        return row.count(cells[1]) == len(_FIELDS) - 1
    return _ROW.match(row) is not None


def read_finals(document: Document) -> Series:
    _, rows = header_and_rows(document.lines)
    origin = document.origin_of(rows)
    if separated := _SPREADSHEET_ROW.match(rows[0].text):
        cells = _separated_cells(document, rows, separated[1])
    else:
        cells = _fixed_cells(document, rows)

    is_predicted = {}
    for role in ("pole_flag", "ut1_flag", "offsets_flag"):
        flags = np.array([cell.strip().upper() for cell in cells.pop(role)])
        if (row := first_row(~np.isin(flags, ["I", "P", ""]))) is not None:
            cause = f"a flag is {str(flags[row])!r}, where I or P is expected"
            raise origin.error(cause, FETCH_AGAIN, row)
        is_predicted[role] = flags == "P"
    columns = {
        role: values * _FIELDS[role].unit
        for role, values in parse_columns(cells, origin).items()
    }
    blank = np.isnan(columns["ut1_utc"])
    if (row := first_row(blank[:-1] & ~blank[1:])) is not None:
        cause = "the line has no UT1-UTC, though later lines have"
        raise origin.error(cause, FETCH_AGAIN, row)

    year = with_century(columns["year"], columns["mjd"])
    columns["calendar"] = mjd_of_calendar(
        year, columns["month"], columns["day"], origin
    )
    columns["predicted"] = is_predicted["pole_flag"] | is_predicted["ut1_flag"]
    columns["offsets_predicted"] = is_predicted["offsets_flag"]
    return Series(origin, columns, offsets_named=False)


def _separated_cells(
    document: Document, rows: list[Line], separator: str
) -> dict[str, list[str]]:
    fields = [line.text.split(separator) for line in rows]
    check_widths(document, rows, fields, len(_FIELDS))
    return {role: [row[at] for row in fields] for at, role in enumerate(_FIELDS)}


def _aligned(text: str) -> str:
    """The years 2000 to 2009 begin with a blank, which trimming a line removes."""
    text = text.expandtabs().rstrip()
    if date := _DATE.match(text):
        return text[date.start(1) :].rjust(len(text) - date.start(1) + 6 - len(date[1]))
    return text


def _fixed_cells(document: Document, rows: list[Line]) -> dict[str, list[str]]:
    texts = [_aligned(line.text) for line in rows]
    _check_last_line(document, rows, texts)
    lengths = np.array([len(text) for text in texts])
    padded = "".join(text[:_WIDTH].ljust(_WIDTH) for text in texts).replace(",", ".")
    grid = np.frombuffer(padded.encode("ascii", "replace"), "S1").reshape(-1, _WIDTH)
    # A shifted or shortened number would still parse, so each must sit in its place.
    misplaced = ~np.isin(lengths, _LINE_ENDS)
    for start, stop, decimals, _ in _FIELDS.values():
        if decimals:
            placed = (grid[:, stop - decimals - 1] == b".") & (
                grid[:, stop - 1] != b" "
            )
            misplaced |= ~placed & (grid[:, start:stop] != b" ").any(axis=1)
    if (row := first_row(misplaced)) is not None:
        raise document.error(
            rows[row],
            "the line does not keep to the fixed columns of a finals file",
            FETCH_AGAIN,
        )
    return {
        role: [text[field.start : field.stop] for text in texts]
        for role, field in _FIELDS.items()
    }


def _check_last_line(document: Document, rows: list[Line], texts: list[str]) -> None:
    last = rows[-1]
    if len(texts[-1]) < _WIDTH and len(texts[-1]) not in _LINE_ENDS:
        raise document.cut_off(last, f"the line stops at column {len(texts[-1])}")
    if last.number == document.unended and len(rows) > 1:
        # Either the fields stop early, or the blanks that pad every line do.
        above = rows[-2].text
        unpadded = last.text.endswith(" ") and len(last.text) < len(above)
        if unpadded or (len(texts[-1]) < len(texts[-2]) and len(last.text) < _WIDTH):
            raise document.seems_cut_off(last)
