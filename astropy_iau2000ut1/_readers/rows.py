"""Rows of fields in a published order, parted by blanks or by a spreadsheet."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from .._constants import Array
from .lines import Document, Line
from .numbers import parse_columns
from .series import FETCH_AGAIN

_LEADING_MJD = re.compile(r"\s*\d{5}[.,]\d+\s")
_QUOTED = re.compile(r'"([^"]*)"')


def split_fields(text: str) -> list[str]:
    if '"' in text:
        text = _QUOTED.sub(lambda quoted: quoted[1].replace(",", "."), text)
    if ";" in text:
        return text.replace(";", " ").split()
    if "," in text and ("." in text or len(text.split()) == 1):
        return text.replace(",", " ").split()
    return text.split()


def holds_data(line: Line) -> bool:
    """True of a damaged row as well, which must not pass for part of the header."""
    start = line.text[:80]
    if line.is_comment or "(" in start or ":" in start:
        return False
    digits, letters = sum(map(str.isdigit, start)), sum(map(str.isalpha, start))
    return digits >= max(20, 2 * letters) or bool(_LEADING_MJD.match(start))


def first_data_line(lines: Sequence[Line]) -> int:
    """Its index, or the number of lines if there is none."""
    return next((i for i, line in enumerate(lines) if holds_data(line)), len(lines))


def header_and_rows(lines: Sequence[Line]) -> tuple[list[str], list[Line]]:
    """The text above the data; and the rows, without comments or the header repeated."""
    start = first_data_line(lines)
    header = [line.text.strip() for line in lines[:start]]
    known = set(header)
    return header, [
        line
        for line in lines[start:]
        if not line.is_comment and line.text.strip() not in known
    ]


def check_widths(
    document: Document,
    rows: Sequence[Line],
    fields: Sequence[Sequence[str]],
    width: int,
) -> None:
    for line, row in zip(rows, fields, strict=True):
        if len(row) != width:
            count = f"the line has {len(row)} fields where {width} are expected"
            if len(row) < width and line is document.lines[-1]:
                raise document.cut_off(line, count)
            raise document.error(line, count, FETCH_AGAIN)
    document.check_last_number(rows[-1], fields)


def usual_width(fields: Sequence[Sequence[str]]) -> int:
    return Counter(map(len, fields)).most_common(1)[0][0]


def read_fields(
    document: Document,
    rows: Sequence[Line],
    fields: Sequence[Sequence[str]],
    positions: Mapping[str, int],
) -> dict[str, Array]:
    cells = {role: [row[at] for row in fields] for role, at in positions.items()}
    return parse_columns(cells, document.origin_of(rows))
