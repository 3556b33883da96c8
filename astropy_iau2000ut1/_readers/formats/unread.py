"""Formats that are known and not read, so that an intact file is refused by its name."""

import re
from typing import NamedTuple

from ..._support.errors import EOPFormatError
from ..columns.named import TIDE_FREE
from ..series import Series
from ..text.lines import Document
from ..text.rows import first_data_line, header_and_first_row

NAME = ""

_USE_A_SERIES = "Use a finals or C04 file"


class _Unread(NamedTuple):
    name: str
    mark: str  # a pattern for one of the first lines
    remedy: str = _USE_A_SERIES


# Marks that no readable file has.
_CERTAIN = (
    _Unread(
        "an HTML page, such as a server sends for an error or a login",
        r"^(?!#).*?<(!doctype html|html|head|body|title|h1|pre|table|div)\b",
        "Download the data file itself",
    ),
    _Unread(
        "SINEX, which is not read", r"^\W*%=SNX", "Use the solution's ERP or IVS file"
    ),
    _Unread("VEX, which is not read", r"^\W*VEX_rev\s*=|^\s*\$EOP\s*;"),
    _Unread(
        "tempo's ut1.dat, which has no polar motion and is not read",
        r"^\W*\(A3,2X,I5,6\(I7",
    ),
    _Unread(
        "Bulletin B in its layout from before 2009, which is not read",
        r"^\W*(1\W+EARTH\W+ORIENTATION\W+PARAMETERS\W+IERS\W+evaluation"
        r"|Final\W+Bulletin\W+B\W+values\W*$)",
        "Use C04 for those years",
    ),
    _Unread(
        "JPL's older EOP format, which is not read",
        r"^\W*EOP(LBL|UT1|TYP)\s*=",
        "Use JPL's EOP2 file",
    ),
)
# Marks that count only if no format takes the file.
_LIKELY = (
    _Unread(
        "Bulletin B in a layout that is not read", r"^\W*(IERS\W+)?BULLETIN\W+B\W+\d"
    ),
    _Unread("Bulletin C or D, which holds no series", r"^\W*Bulletin\W+[CD]\W+\d"),
    _Unread(
        "a table of leap seconds, which holds no Earth orientation",
        r"TAI-UTC\s*=.*MJD|MJD.*TAI-UTC|^\d{10}\s+\d\d\s+#|UTC\s*-\s*TAI\s*$",
    ),
    _Unread(
        "the IERS series C01, which is not read", r"\bEOP\W*(IERS\W*)?(\d\d )?C ?01\b"
    ),
    _Unread(
        "C04 in its layout from before 2007, which is not read",
        r"^\s*(\d{4}\s+)?(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)\s+\d\d?\s+\d{5}",
        "Use a later edition, which has the same years",
    ),
    _Unread(
        "a pole file of the Bernese software, which is not read",
        r"NUTATION MODEL.*SUBDAILY POLE MODEL",
        "Use the same solution in the IGS's ERP format",
    ),
)
_TIDE_FREE = re.compile(r"\bUT1?[RS]\s*[-_]\s*(UTC|TAI)|TAI\s*-\s*UT1[RS]\b", re.I)
_WHOLE_UT1 = re.compile(r"UT1?\s*[-_]?\s*(UTC|TAI)|TAI\s*[-_]\s*UT1\b|dUT1\b", re.I)


def recognises(document: Document) -> bool:
    return _refusal(document, _CERTAIN) is not None or _is_tide_free(document)


def read(document: Document) -> list[Series]:
    raise _refusal(document, _CERTAIN) or document.origin.error(*TIDE_FREE)


def unknown_format(document: Document, names: list[str]) -> EOPFormatError:
    lines = document.lines
    line = lines[first_data_line(lines) % len(lines)]
    return _refusal(document, _LIKELY) or document.error(
        line,
        f"{line.text.strip()[:60]!r} is not Earth orientation data in a known format",
        f"Check that this is the right file. The formats read are {'; '.join(names)}",
    )


def _refusal(document: Document, formats: tuple[_Unread, ...]) -> EOPFormatError | None:
    head = document.head
    for name, mark, remedy in formats:
        # Each mark keeps to one line.
        if found := re.search(mark.replace(r"\W", r"[^\w\n]"), head, re.I | re.M):
            line = head.count("\n", 0, found.end() - 1) + 1
            return document.origin.error_at_line(line, f"the file is {name}", remedy)
    return None


def _is_tide_free(document: Document) -> bool:
    header = "\n".join(header_and_first_row(document.lines)[0])
    return bool(_TIDE_FREE.search(header)) and not _WHOLE_UT1.search(header)
