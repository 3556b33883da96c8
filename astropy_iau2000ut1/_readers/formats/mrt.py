"""A user's table in the machine-readable format of the AAS journals and the CDS."""

from ..series import Series
from ..text.lines import Document
from ._astropy import LINES_SEARCHED, check_size_of_text, read_fixed_width

NAME = "MRT"


def recognises(document: Document) -> bool:
    texts = document.lines[:LINES_SEARCHED].texts()
    return any(text.strip().startswith("Byte-by-byte Description") for text in texts)


def read(document: Document) -> list[Series]:
    check_size_of_text(document, NAME)
    return read_fixed_width(document, document.lines, "ascii.cds")
