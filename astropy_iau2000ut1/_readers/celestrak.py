"""CelesTrak's EOP text, which STK also uses."""

import re

import numpy as np

from .._constants import ARCSEC
from .dates import mjd_of_calendar
from .lines import Document, Line
from .rows import (
    check_widths,
    holds_data,
    read_fields,
    split_fields,
)
from .series import Series

_ROLES = "year month day mjd xp yp ut1_utc lod dpsi deps dx dy tai_utc"
_ANGLES = ("xp", "yp", "dpsi", "deps", "dx", "dy")
_BLOCK = re.compile(r'[\s"]*(BEGIN|END)[\s;,]+(OBSERVED|PREDICTED|NGA_\w+)', re.I)
_COUNT = re.compile(r'[\s"]*NUM_\w+_POINTS', re.I)
_BARE_ROW = re.compile(r"\d{4} \d\d? \d\d? \d{5}( \S+){8} \d\d?")


def has_celestrak_blocks(document: Document) -> bool:
    return any(_BLOCK.match(line.text) for line in document.lines[:500])


def is_celestrak(row: str) -> bool:
    return _BARE_ROW.fullmatch(" ".join(split_fields(row))) is not None


def read_celestrak(document: Document) -> Series:
    rows, predicted = _rows(document)
    origin = document.origin_of(rows)
    if not rows:
        raise origin.error("there are no rows of data", "Download the file again")
    fields = [split_fields(line.text) for line in rows]
    positions = {role: at for at, role in enumerate(_ROLES.split())}
    check_widths(document, rows, fields, len(positions))
    columns = read_fields(document, rows, fields, positions)
    for role in _ANGLES:
        columns[role] *= ARCSEC
    columns["calendar"] = mjd_of_calendar(
        columns["year"], columns["month"], columns["day"], origin
    )
    columns["predicted"] = columns["offsets_predicted"] = np.array(predicted)
    return Series(origin, columns)


def _rows(document: Document) -> tuple[list[Line], list[bool]]:
    """The lines of data, and whether each is in the block of predictions."""
    rows: list[Line] = []
    predicted: list[bool] = []
    block, awaited = "", False
    for line in document.lines:
        if mark := _BLOCK.match(line.text):
            block, awaited = (
                mark[2].upper() if mark[1].upper() == "BEGIN" else "",
                False,
            )
        elif _COUNT.match(line.text):
            awaited = True
        elif line.is_comment or block.startswith("NGA"):
            continue
        elif block or rows or holds_data(line):
            rows.append(line)
            predicted.append(block == "PREDICTED")
            awaited = False
    if block or awaited:
        sign = f"END {block} is missing" if block else "the rows announced are missing"
        raise document.cut_off(document.lines[-1], sign)
    return rows, predicted
