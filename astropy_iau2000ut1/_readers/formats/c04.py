"""The IERS C04 series: editions 05, 08 and 14 in one layout, and 20 in another."""

import re

import numpy as np

from ..._support.constants import ARCSEC
from ..columns.delimited import is_named_table
from ..dates import mjd_of_calendar
from ..parsed import ParsedSeries
from ..text.lines import Document, Lines
from ..text.rows import (
    header_and_first_row,
    positions_of,
    read_fields,
    split_fields,
    split_joined_files,
)

# By the number of fields.
_LAYOUTS = {
    16: "year month day mjd xp yp ut1_utc lod dx dy "
    "xp_error yp_error ut1_error - dx_error dy_error",
    21: "year month day hour mjd xp yp ut1_utc dx dy - - lod "
    "xp_error yp_error ut1_error dx_error dy_error",
}
_ANGLES = [role + end for role in ("xp", "yp", "dx", "dy") for end in ("", "_error")]
_AS_NUTATION = {"dx": "dpsi", "dy": "deps"}
_AS_NUTATION |= {"dx_error": "dpsi_error", "dy_error": "deps_error"}
_DATE = re.compile(r"\d{4} \d\d? \d\d? (\d\d? )?\d{5}\b")
_NAMES = re.compile(r"MJD.{0,300}UT1\W?UTC", re.I)


def recognises(document: Document) -> bool:
    _, row = header_and_first_row(document.lines)
    fits = _DATE.match(" ".join(split_fields(row))) is not None
    return fits and not is_named_table(document)


def read(document: Document) -> list[ParsedSeries]:
    files = split_joined_files(document.lines, _NAMES.search)
    document.check_table_count(len(files))
    return [_read_one(document, header, rows) for header, rows in files]


def _read_one(document: Document, header: Lines, rows: Lines) -> ParsedSeries:
    provenance = document.provenance_of(rows)
    fourth = "".join(split_fields(rows[0].text)[3:4])
    width = 21 if len(fourth) <= 2 else 16  # an hour, or the MJD
    columns = read_fields(document, rows, width, positions_of(_LAYOUTS[width]))
    # C04 has no flags. `assemble` turns its placeholder uncertainties into flags.
    columns["predicted"] = np.zeros(len(rows), bool)
    for role in _ANGLES:
        columns[role] *= ARCSEC

    date = mjd_of_calendar(
        columns["year"], columns["month"], columns["day"], provenance
    )
    columns["calendar"] = date + columns.get("hour", 0) / 24
    if width == 16 and _is_at_noon(document, header):
        # The older layout has room for whole MJDs only.
        columns["mjd"] += 0.5 * (columns["mjd"] == np.floor(columns["mjd"]))

    titles = " ".join(text.lower() for text in header.texts() if "mjd" in text.lower())
    names_nutation = "dpsi" in titles
    if names_nutation:
        columns = {_AS_NUTATION.get(role, role): each for role, each in columns.items()}
    named = names_nutation or re.search(r"\bdx\b", titles) is not None
    return ParsedSeries(provenance, columns, offsets_named=named)


def _is_at_noon(document: Document, header: Lines) -> bool:
    """Whether the header puts the rows at 12 h UTC."""
    stated = {
        int(hour): line
        for line in header
        for hour in re.findall(r"\b(00?|12) ?h\W+UTC", line.text, re.I)
    }
    if len(stated) > 1:
        raise document.error(
            stated[12],
            f"the header says 12h UTC here, and 0h UTC on line {stated[0].number}",
            "Remove the one that is not the hour of the rows",
        )
    return 12 in stated
