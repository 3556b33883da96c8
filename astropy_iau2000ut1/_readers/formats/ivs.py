"""VLBI series in the IVS layout, versions 2 and 3, and Paris Observatory's form of it."""

import re
from dataclasses import replace

import numpy as np

from ..._parsing.text import CORRECT_LINE
from ..parsed import ParsedSeries
from ..text.lines import Document, Line
from ..text.rows import (
    LONGEST_HEADER,
    header_and_first_row,
    header_and_rows,
    split_fields,
    usual_width,
)
from ._vlbi import (
    ESTIMATES,
    FEWEST_FIELDS,
    FIELDS_WITH_RATES,
    STAR_COMMENT,
    SeriesHeader,
    begins_with_mjd,
    has_uncommented_header,
    read_estimates,
)

_KEYWORD_ROLES = {"XPOL": "xp", "YPOL": "yp", "DUT1": "ut1", "LOD": "lod"}
_KEYWORD_ROLES |= {"DX": "dx", "DY": "dy", "DPSI": "dx", "DEPS": "dy"}
_VERSION_3 = re.compile(r"\s*%=IVS-EOP", re.I)
_OVERLAP_OF_VERSION_3 = 2.0  # days: it lists simultaneous sessions epoch by epoch


def _is_version_3(document: Document) -> bool:
    return any(map(_VERSION_3.match, document.lines[:50].texts()))


def _is_not_star_comment(line: Line) -> bool:
    return not STAR_COMMENT.match(line.text)


def recognises(document: Document) -> bool:
    if _is_version_3(document):
        return True
    top = document.lines[:LONGEST_HEADER]
    _, row = header_and_first_row(
        top.where(_is_not_star_comment) if "*" in document.head else top
    )
    return begins_with_mjd(split_fields(row)) and not has_uncommented_header(document)


def read(document: Document) -> list[ParsedSeries]:
    return [(_read_version_3 if _is_version_3(document) else _read_version_2)(document)]


def _read_version_2(document: Document) -> ParsedSeries:
    lines = document.lines
    _, rows = header_and_rows(lines.where(_is_not_star_comment))
    comments = lines[lines.numbers < rows[0].number].texts()
    network = "".join(split_fields(rows[-1].text)[-1:])  # two characters a station
    if (
        rows[-1].number == document.unterminated_line
        and network.isalpha()
        and len(network) % 2
    ):
        raise document.seems_cut_off(rows[-1])

    # Version 2.2 specifies TAI.
    description = SeriesHeader(
        "tt" if "GETPAR_EOP" in "".join(comments).upper() else "tai"
    )
    # A database's name marks Paris Observatory's form.
    if "".join(split_fields(rows[0].text)[11:12]).startswith("$"):
        description.units[ESTIMATES["lod"][0]] = "ms"
    description.parse_fields(comments)
    description.parse_units_and_model(comments)
    width = max(usual_width(rows), FEWEST_FIELDS)
    return read_estimates(document, rows, width, description)


def _marker_positions(document: Document, mark: str) -> list[int]:
    """The indices of the lines that hold a marker such as +DATA."""
    marks = document.lines.marks(lambda line: line.text.strip(' \t;,"').upper() == mark)
    if not marks.any():
        raise document.cut_off(document.lines[-1], f"{mark} is missing")
    return list(map(int, np.flatnonzero(marks)))


def _read_version_3(document: Document) -> ParsedSeries:
    lines = document.lines
    (start, *others), (stop, *_) = (
        _marker_positions(document, "+DATA"),
        _marker_positions(document, "-DATA"),
    )
    rows = lines[start + 1 : stop].where(lambda x: x.text.lstrip()[:1] not in "#*!")
    if not rows:
        raise document.error(lines[start], "the block is empty", "Use another file")
    if others:
        raise document.error(
            lines[others[0]],
            "a second block of data begins",
            "Keep each series in a file of its own, and read the files together",
        )
    description = SeriesHeader("tai")
    for line in lines[:start]:
        _parse_keyword(description, document, line)
    # Some writers give EOP_ESTIMATED the constraint's unit, so the row of units wins.
    description.parse_units_and_model(lines[lines.numbers < rows[0].number].texts())
    series = read_estimates(
        document,
        rows,
        FIELDS_WITH_RATES,
        description,
        _split_version_3,
    )
    return replace(series, overlap=_OVERLAP_OF_VERSION_3)


def _split_version_3(text: str) -> list[str]:
    """The fields of a row, without the network and the comment that may follow."""
    return split_fields(text)[:FIELDS_WITH_RATES]


def _parse_keyword(description: SeriesHeader, document: Document, line: Line) -> None:
    """Apply one line of a version 3 header to the description."""
    keyword, *values = split_fields(line.text.upper()) or [""]
    if keyword.startswith("%=IVS-EOP"):
        scales = [value for value in values if value in ("UTC", "TAI", "TT", "TDT")]
        if not scales:
            raise document.error(
                line, "the epochs' time scale is not UTC, TAI or TT", CORRECT_LINE
            )
        description.scale = scales[-1].lower().replace("tdt", "tt")
    elif keyword == "NUTATION_TYPE" and values:
        description.names_nutation = {"EQU": True, "CIO": False}.get(values[0][:3])
    elif keyword == "ROTATION_TYPE" and values:
        description.ut1_role = {"UT1-UTC": "ut1_utc", "UT1-TAI": "ut1_tai"}.get(
            values[0][:7]
        )
    elif keyword == "EOP_ESTIMATED" and len(values) >= 3:
        name, _, form = values[0].partition("_")
        if name in _KEYWORD_ROLES and not form.startswith("DER"):  # a rate
            description.units[ESTIMATES[_KEYWORD_ROLES[name]][0]] = values[2]
