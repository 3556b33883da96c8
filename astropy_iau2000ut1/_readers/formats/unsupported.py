"""Formats that are recognised but not read, so that the error can name them."""

import re
from typing import NamedTuple, NoReturn

from ..._support.errors import EOPFormatError
from ..columns.delimited import check_partial_header, is_named_table
from ..parsed import TIDE_FREE, ParsedSeries
from ..text.lines import Document
from ..text.rows import first_data_line, header_and_first_row

_USE_A_SERIES = "Use a finals or C04 file"


class _Unsupported(NamedTuple):
    """A format that is not read: its description, its signature, and what to use."""

    name: str
    signature: str  # a pattern for one of the first lines
    remedy: str = _USE_A_SERIES


# Signatures that no readable file has.
_CERTAIN = (
    _Unsupported(
        "an HTML page, such as a server sends for an error or a login",
        r"^(?!#).*?<(!doctype html|html|head|body|title|h1|pre|table|div)\b",
        "Use the data file itself, or save the table as ECSV",
    ),
    _Unsupported(
        "SINEX, which is not read", r"^\W*%=SNX", "Use the solution's ERP or IVS file"
    ),
    _Unsupported("VEX, which is not read", r"^\W*VEX_rev\s*=|^\s*\$EOP\s*;"),
    _Unsupported(
        "tempo's ut1.dat, which has no polar motion and is not read",
        r"^\W*\(A3,2X,I5,6\(I7",
    ),
    _Unsupported(
        "Bulletin B in its layout from before 2009, which is not read",
        r"^\W*(1\W+EARTH\W+ORIENTATION\W+PARAMETERS\W+IERS\W+evaluation"
        r"|Final\W+Bulletin\W+B\W+values\W*$)",
        "Use C04 for those years",
    ),
    _Unsupported(
        "JPL's older EOP format, which is not read",
        r"^\W*EOP(LBL|UT1|TYP)\s*=",
        "Use JPL's EOP2 file",
    ),
    _Unsupported(
        "a poleut1 table of GNSS software, which is not read",
        r"^\W*\+pole&ut1",
        "Use the finals or ERP file from which it was made",
    ),
    _Unsupported(
        "in Calc/Solve's GETPAR_EOB format, which is not read",
        r"^\W*GETPAR_EOB\W+format",
        "Use the same solution's IVS series (.eops or .eoxy)",
    ),
)
# Signatures that a readable file may have too. They count only if reading has failed.
_LIKELY = (
    _Unsupported(
        "the IERS series C01, which is not read",
        r"\bEOP\W*(IERS\W*)?(\d\d )?C ?01\b",
        "Use C04, which is daily and begins in 1962",
    ),
    _Unsupported(
        "C04 in its layout from before 2007, which is not read",
        r"^\s*(\d{4}\s+)?(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)\s+\d\d?\s+\d{5}",
        "Use a later edition, which has the same years",
    ),
    _Unsupported(
        "a pole file of the Bernese software, which is not read",
        r"NUTATION MODEL.*SUBDAILY POLE MODEL",
        "Use the same solution in the IGS's ERP format",
    ),
)
# Signatures that a damaged file may have too. They count only if no format is detected.
_POSSIBLE = (
    _Unsupported(
        "Bulletin B in a layout that is not read", r"^\W*(IERS\W+)?BULLETIN\W+B\W+\d"
    ),
    _Unsupported("Bulletin C or D, which holds no series", r"^\W*Bulletin\W+[CD]\W+\d"),
    _Unsupported(
        "a table of leap seconds, which holds no Earth orientation",
        r"TAI-UTC\s*=.{0,200}MJD|MJD.{0,200}TAI-UTC|^\d{10}\s+\d\d\s+#|UTC\s*-\s*TAI\s*$",
    ),
)
_JSON_START = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')
_JSON_END = re.compile(r"[\]}]\s*\Z")
_TIDE_FREE = re.compile(r"\bUT1?[RS]\s*[-_]\s*(UTC|TAI)|TAI\s*-\s*UT1[RS]\b", re.I)
_WHOLE_UT1 = re.compile(r"UT1?\s*[-_]?\s*(UTC|TAI)|TAI\s*[-_]\s*UT1\b|dUT1\b", re.I)


def recognises(document: Document) -> bool:
    return _certain_error(document) is not None


def refuse(document: Document) -> list[ParsedSeries]:
    error = _certain_error(document)
    assert error is not None
    raise error


def _certain_error(document: Document) -> EOPFormatError | None:
    """The error for a file that is surely in a format that is not read."""
    # The end is checked too, because a table may have a line of JSON as its title.
    if _JSON_START.match(document.head) and _JSON_END.search(document.text[-200:]):
        return document.provenance.error(
            "the file is JSON, which is not read",
            "Write the table as ECSV, as iau2000ut1 eop does with -o eop.ecsv; or load "
            "it into an astropy Table with units, and pass that to EOP.from_table",
        )
    if error := _refusal(document, _CERTAIN):
        return error
    return document.provenance.error(*TIDE_FREE) if _is_tide_free(document) else None


def lookalike_error(document: Document) -> EOPFormatError | None:
    """For a file that a reader has refused: the error that names its real format, if any.

    The headers of these formats resemble a row of column names, or one of C04.
    """
    error = _refusal(document, _LIKELY)
    return None if error is None or is_named_table(document) else error


def refuse_unknown_format(document: Document, names: list[str]) -> NoReturn:
    """Raise the most specific error for a file that is in none of the formats named."""
    if error := _refusal(document, _LIKELY):
        raise error
    check_partial_header(document)
    lines = document.lines
    line = lines[first_data_line(lines) % len(lines)]
    raise _refusal(document, _POSSIBLE) or document.error(
        line,
        f"{line.text.strip()[:60]!r} is not Earth orientation data in a known format",
        "Check that this is the right file. A table of your own needs a row of names, "
        "such as mjd, ut1_utc [s], xp [arcsec], yp [arcsec]. The formats read are "
        + ", ".join(names),
    )


def _refusal(
    document: Document, formats: tuple[_Unsupported, ...]
) -> EOPFormatError | None:
    """The error that names the first of these formats whose signature is found."""
    head = document.head
    for name, signature, remedy in formats:
        # Each signature keeps to one line.
        if found := re.search(signature.replace(r"\W", r"[^\w\n]"), head, re.I | re.M):
            line = head.count("\n", 0, found.end() - 1) + 1
            return document.provenance.error_at_line(
                line, f"the file is {name}", remedy
            )
    return None


def _is_tide_free(document: Document) -> bool:
    """Whether the header names UT1R or UT1S, and no column of UT1 itself."""
    header = "\n".join(header_and_first_row(document.lines)[0])
    return bool(_TIDE_FREE.search(header)) and not _WHOLE_UT1.search(header)
