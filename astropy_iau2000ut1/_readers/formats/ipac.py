"""A user's table in IPAC's format."""

import re

from ..series import Series
from ..text.lines import Document
from ._astropy import LINES_SEARCHED, check_size_of_text, read_fixed_width

NAME = "IPAC"

_TYPES = re.compile(r"\s*(\| *(double|float|real|long|int|char) *)+\|\s*")


def _row_of_names(document: Document) -> int | None:
    below = document.lines[1:LINES_SEARCHED].texts()
    return next((at for at, text in enumerate(below) if _TYPES.fullmatch(text)), None)


def recognises(document: Document) -> bool:
    return _row_of_names(document) is not None


def read(document: Document) -> list[Series]:
    check_size_of_text(document, NAME)
    lines = document.lines[_row_of_names(document) :]
    return read_fixed_width(document, lines, "ascii.ipac")
