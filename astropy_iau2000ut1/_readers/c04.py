"""The IERS C04 series: editions 05, 08 and 14 in one layout, and 20 in another."""

import re

import numpy as np

from .._constants import ARCSEC
from .dates import mjd_of_calendar
from .lines import Document
from .rows import check_widths, header_and_rows, read_fields, split_fields
from .series import Series

# By the number of fields; a dash marks one that is not used.
_LAYOUTS = {
    16: "year month day mjd xp yp ut1_utc lod dx dy - - - - dx_error dy_error",
    21: "year month day hour mjd xp yp ut1_utc dx dy - - lod - - - dx_error dy_error",
}
_ANGLES = ("xp", "yp", "dx", "dy", "dx_error", "dy_error")
_AS_NUTATION = {"dx": "dpsi", "dy": "deps"}
_AS_NUTATION |= {"dx_error": "dpsi_error", "dy_error": "deps_error"}
_DATE = re.compile(r"\d{4} \d\d? \d\d? (\d\d? )?\d{5}\b")


def is_c04(row: str) -> bool:
    return _DATE.match(" ".join(split_fields(row))) is not None


def read_c04(document: Document) -> Series:
    header, rows = header_and_rows(document.lines)
    origin = document.origin_of(rows)
    fields = [split_fields(line.text) for line in rows]
    width = 21 if len(fields[0][3]) <= 2 else 16  # an hour, or the MJD
    check_widths(document, rows, fields, width)
    roles = _LAYOUTS[width].split()
    positions = {role: at for at, role in enumerate(roles) if role != "-"}
    columns = read_fields(document, rows, fields, positions)
    for role in _ANGLES:
        columns[role] *= ARCSEC

    date = mjd_of_calendar(columns["year"], columns["month"], columns["day"], origin)
    columns["calendar"] = date + columns.get("hour", 0) / 24
    if width == 16 and _is_at_noon(document, len(header)):
        # The older layout has room for whole MJDs only.
        columns["mjd"] += 0.5 * (columns["mjd"] == np.floor(columns["mjd"]))

    titles = " ".join(line.lower() for line in header if "mjd" in line.lower())
    names_nutation = "dpsi" in titles
    if names_nutation:
        columns = {_AS_NUTATION.get(role, role): each for role, each in columns.items()}
    named = names_nutation or re.search(r"\bdx\b", titles) is not None
    return Series(origin, columns, offsets_named=named)


def _is_at_noon(document: Document, header_length: int) -> bool:
    stated = {
        int(hour): line
        for line in document.lines[:header_length]
        for hour in re.findall(r"\b(00?|12) ?h\W+UTC", line.text, re.I)
    }
    if len(stated) > 1:
        raise document.error(
            stated[12],
            f"the header says 12h UTC here, and 0h UTC on line {stated[0].number}",
            "Remove the one that is not the hour of the rows",
        )
    return 12 in stated
