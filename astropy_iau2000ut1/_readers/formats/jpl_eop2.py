"""JPL's EOP2: a Fortran namelist with epochs in TAI, TAI − UT1 in ms and angles in mas."""

import re

import numpy as np

from ..._support.constants import MILLIARCSEC, Array
from ..dates import mjd_of_iso
from ..parsed import TIDE_FREE, ParsedSeries
from ..text.lines import Document, Line, Lines
from ..text.rows import normalised_words, positions_of, read_fields, split_fields

_KEYWORD = re.compile(r'[\s"]*EOP2\w*\s*=', re.I)
_START = re.compile(r'[\s"]*EOP2\s*=', re.I)
_END = re.compile(r'[\s"]*[$&]\s*END[\s",;]*', re.I)
_LAYOUT = (
    "mjd xp yp tai_ut1 xp_error yp_error ut1_error - - - dx dy dx_error dy_error -"
)
_LAST = r"LAST {} (?:DATUM|DATA POINT) (\d{{4}}-\d\d-\d\d)"
_MODELS = {"2006": "IAU2006A"}  # IAU 2000A is the default


def recognises(document: Document) -> bool:
    return any(map(_KEYWORD.match, document.lines[:100].texts()))


def read(document: Document) -> list[ParsedSeries]:
    lines = document.lines
    starts = np.flatnonzero(lines.marks(lambda line: _START.match(line.text))).tolist()
    ends = np.flatnonzero(lines.marks(lambda line: _END.fullmatch(line.text))).tolist()
    if not starts or len(ends) < len(starts):
        missing = "$END" if starts else "EOP2="
        raise document.cut_off(lines[-1], f"{missing} is missing")
    document.check_table_count(len(starts))
    return [
        _read_one(document, lines[top:start], lines[start + 1 : end])
        for top, start, end in zip([0, *ends], starts, ends, strict=False)
    ]


def _fields(text: str) -> list[str]:
    """Split a row, without the comment that follows a dollar sign."""
    return [each for each in split_fields(text.partition("$")[0]) if each != '"']


def _is_row(line: Line) -> bool:
    return not (line.is_comment or line.text.lstrip(' \t"').startswith("$"))


def _read_one(document: Document, header: Lines, body: Lines) -> ParsedSeries:
    header_text = " ".join(map(normalised_words, header.texts()))
    if re.search(r"EOP2UT1 ?= ?'? ?UT1[RS]", header_text):
        raise document.provenance.error(*TIDE_FREE)
    rows = body.where(_is_row)
    width, positions = len(_LAYOUT.split()), positions_of(_LAYOUT)
    columns = read_fields(document, rows, width, positions, _fields)
    columns["ut1_tai"] = columns.pop("tai_ut1") / -1e3
    columns["ut1_error"] /= 1e3
    for role in ("xp", "yp", "dx", "dy"):
        columns[role] *= MILLIARCSEC
        columns[f"{role}_error"] *= MILLIARCSEC
    model = re.search(r"EOP2PNM ?= ?'? ?IAU ?(\d{4})", header_text)
    return ParsedSeries(
        document.provenance_of(rows),
        columns | _flags(header_text, columns["mjd"]),
        scale="tai",
        offsets_model=_MODELS.get(model[1]) if model else None,
    )


def _flags(header_text: str, mjd: Array) -> dict[str, Array]:
    """Flag the rows after the last observed dates that the header gives."""
    return {
        flag: np.floor(mjd) > mjd_of_iso([found[1]])
        for flag, name in (("predicted", "UTPM"), ("offsets_predicted", "DX DY"))
        if (found := re.search(_LAST.format(name), header_text))
    }
