"""IERS Bulletin B, the monthly text of the Earth Orientation Centre, since 2009.

Section 1 has the final values and their preliminary extension, which the IERS's own CSV
and XML call predictions. Section 3 has the length of day. Section 2 repeats the offsets
as dψ and dε.
"""

import re

from ..._support.constants import MILLIARCSEC
from ..parsed import ParsedSeries
from ..text.lines import Document, Lines
from ..text.rows import split_fields
from ._bulletins import read_table, starts_with

_SECTION = re.compile(r"\d ?- ?[A-Z]")
_VALUES = re.compile(r"1 ?- ?DAILY FINAL VALUES OF X")
_LENGTH_OF_DAY = re.compile(r"\d ?- ?EARTH ANGULAR VELOCITY")
_NUTATION = re.compile(r"2 ?- ?[A-Z ]*CELESTIAL POLE OFFSETS")
_NUTATION_WIDTH = 8
_EXTENSION = re.compile("PRELIMINARY EXTENSION")
_LAYOUT = "year month day mjd xp yp ut1_utc dx dy"
_LAYOUT += " xp_error yp_error ut1_error dx_error dy_error"
_LAYOUT_OF_LOD = "year month day mjd lod - - -"
_UNITS = {"ut1": 1e-3, "lod": 1e-3} | dict.fromkeys(
    ("xp", "yp", "dx", "dy"), MILLIARCSEC
)


def recognises(document: Document) -> bool:
    return any(starts_with(line, _VALUES) for line in document.lines[:100])


def read(document: Document) -> list[ParsedSeries]:
    found = []
    sections = document.lines.parts(lambda line: starts_with(line, _SECTION))
    document.check_table_count(len(sections))
    for section in sections:
        if starts_with(section[0], _VALUES):
            found.append(_values(document, section))
        elif starts_with(section[0], _LENGTH_OF_DAY):
            rows, columns = read_table(document, section, _LAYOUT_OF_LOD, _UNITS)
            found.append(ParsedSeries(document.provenance_of(rows), columns))
        elif found and starts_with(section[0], _NUTATION):
            rows = section.where(lambda x: len(split_fields(x.text)) == _NUTATION_WIDTH)
            found[-1].skipped_lines += rows.numbers.tolist()
    return found


def _values(document: Document, section: Lines) -> ParsedSeries:
    """Read section 1, in which the preliminary extension is flagged as predicted."""
    rows, columns = read_table(document, section, _LAYOUT, _UNITS)
    marks = section.where(lambda line: starts_with(line, _EXTENSION))
    last_final = marks[0].number if marks else rows[-1].number
    columns["predicted"] = columns["offsets_predicted"] = rows.numbers > last_final
    return ParsedSeries(document.provenance_of(rows), columns)
