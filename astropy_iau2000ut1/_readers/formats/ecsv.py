"""A user's table as ECSV."""

from ..._parsing.ecsv import ECSV_START, LineError, tidy_ecsv
from ..columns.tables import series_from_table
from ..series import Origin, Series
from ..text.lines import Document
from ._astropy import LINES_SEARCHED, check_size_of_text, parsed

NAME = "ECSV"


def recognises(document: Document) -> bool:
    return any(map(ECSV_START.match, document.lines[:LINES_SEARCHED].texts()))


def read(document: Document) -> list[Series]:
    check_size_of_text(document, NAME)
    origin = document.origin
    try:
        text, lines = tidy_ecsv(document.lines, document.unended)
    except LineError as error:
        raise origin.error_at_line(error.line, error.cause, error.remedy) from error
    table = parsed(text, "ascii.ecsv", origin, guess=False)
    return [series_from_table(table, Origin(origin.label, lines))]
