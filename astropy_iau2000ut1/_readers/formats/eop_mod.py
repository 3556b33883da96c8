"""EOP-MOD, versions 2.0 and 2.1: the ``usno_finals.erp`` of Calc/Solve, DiFX and CASA.

The first line gives the first Julian date, the step, the number of rows, the kind of UT1
and the epochs' scale. Rows have the pole in 0.1″ and UT1 − TAI in microseconds.
"""

import re

import numpy as np

from ..._parsing.text import CORRECT_LINE
from ..._support.constants import ARCSEC, MJD_ZERO, Array
from ..dates import mjd_of_iso
from ..parsed import TIDE_FREE, ParsedSeries
from ..text.lines import Document, Line, Lines
from ..text.rows import normalised_words, positions_of, read_fields, split_fields

_LABEL = re.compile(r"\W*EOP-MOD\W+VER", re.I)
_LAYOUT = "mjd xp yp ut1 xp_error yp_error ut1_error - - -"
# The format's description has TAI where the first line names no scale.
_SCALES = {
    "UNDEF": "tai",
    "TAI": "tai",
    "UTC": "utc",
    "TT": "tt",
    "TDT": "tt",
    "TDB": "tt",
}
_LAST_OBSERVED = re.compile(r"LAST DATE WITH REAL DATA ?: ?(\d{4})\W(\d\d?)\W(\d\d?)")


def recognises(document: Document) -> bool:
    return any(map(_LABEL.match, document.lines[:20].texts()))


def read(document: Document) -> list[ParsedSeries]:
    files = document.lines.parts(lambda line: _LABEL.match(line.text))
    document.check_table_count(len(files))
    return [_read_one(document, lines) for lines in files]


def _read_one(document: Document, lines: Lines) -> ParsedSeries:
    count, ut1_role, scale = _first_line(document, lines[0])
    is_comment = lines[1:].marks(lambda line: line.is_comment)
    rows = lines[1:][~is_comment]
    if len(rows) < count:
        sign = (
            f"it has {len(rows)} of the {count} rows that line {lines[0].number} counts"
        )
        raise document.cut_off(lines[-1], sign)
    width, positions = len(_LAYOUT.split()), positions_of(_LAYOUT)
    columns = read_fields(document, rows, width, positions, last_field_unused=True)
    columns["mjd"] -= MJD_ZERO
    columns[ut1_role] = columns.pop("ut1") / 1e6
    columns["ut1_error"] /= 1e6
    for role in ("xp", "yp", "xp_error", "yp_error"):
        columns[role] *= ARCSEC / 10
    return ParsedSeries(
        document.provenance_of(rows),
        columns | _flags(lines[1:][is_comment], columns["mjd"]),
        scale=scale,
    )


def _first_line(document: Document, line: Line) -> tuple[int, str, str]:
    """The number of rows, the role of UT1, and the scale."""
    fields = split_fields(line.text.upper())
    if len(fields) < 7 or not re.fullmatch("[0-9]{1,9}", fields[5]):
        raise document.error(line, "the header is cut off or damaged", CORRECT_LINE)
    count, kind, scale = int(fields[5]), fields[6], "".join(fields[7:8]) or "UNDEF"
    if kind.startswith(("UT1R", "UT1S")):
        raise document.error(line, *TIDE_FREE)
    if scale not in _SCALES:
        raise document.error(
            line,
            f"the epochs are in {scale[:20]}, and only UTC, TAI, TT and TDB are read",
            "Write the file with its epochs in TAI",
        )
    return count, "ut1_utc" if kind == "UT1-UTC" else "ut1_tai", _SCALES[scale]


def _flags(comments: Lines, mjd: Array) -> dict[str, Array]:
    """Flag the rows after the last date with real data, if a comment gives it."""
    if found := _LAST_OBSERVED.search(
        " ".join(map(normalised_words, comments.texts()))
    ):
        return {"predicted": np.floor(mjd) > mjd_of_iso(["-".join(found.groups())])}
    return {}
