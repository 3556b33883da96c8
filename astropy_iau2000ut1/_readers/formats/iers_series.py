"""The IERS's "universal" format for the series of its analysis centres.

It has the first 29 fields of an IVS series, but the offsets are in arcseconds, the epochs
in UTC, and there is a number where the IVS names the session.
"""

import re

import numpy as np

from ..parsed import ParsedSeries
from ..text.lines import Document
from ..text.rows import first_data_line, header_and_rows, is_number, split_fields
from ._vlbi import (
    ESTIMATES,
    FIELDS_WITH_RATES,
    SeriesHeader,
    begins_with_mjd,
    has_uncommented_header,
    read_estimates,
    unit_of_offsets,
)

_ROWS_TRIED = 50


def recognises(document: Document) -> bool:
    lines = document.lines
    start = first_data_line(lines)
    rows = [split_fields(text) for text in lines[start : start + _ROWS_TRIED].texts()]
    if not rows or not begins_with_mjd(rows[0]) or len(rows[0]) != FIELDS_WITH_RATES:
        return False
    if re.search(r"IVS-EOP|GETPAR_EOP", document.head, re.I) or has_uncommented_header(
        document
    ):
        return False
    whole = [row for row in rows if len(row) == FIELDS_WITH_RATES and is_number(row[0])]
    if not all(is_number(field) for field in rows[0]):
        return False
    errors = [row[ESTIMATES["dy"][1]].replace(",", ".") for row in whole]
    return unit_of_offsets(np.array(list(filter(is_number, errors)), float)) != "mas"


def read(document: Document) -> list[ParsedSeries]:
    header, rows = header_and_rows(document.lines)
    description = SeriesHeader("utc")
    description.parse_fields(header.texts())
    description.parse_units_and_model(header.texts())
    return [read_estimates(document, rows, FIELDS_WITH_RATES, description)]
