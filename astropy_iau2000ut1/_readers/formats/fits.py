"""A user's table as FITS."""

import io

from ..columns.tables import series_from_table
from ..series import Series
from ..text.lines import Document
from ._astropy import parsed

NAME = "FITS"

_BLOCK = 2880


def recognises(document: Document) -> bool:
    return document.content.startswith(b"SIMPLE  =")


def read(document: Document) -> list[Series]:
    content, origin = document.content, document.origin
    # Padding is lost in a cut, and whatever follows the last block is only filling.
    if content[len(content) - len(content) % _BLOCK :].strip(b"\0\x1a\r\n"):
        raise origin.error("the FITS file is cut off", "Download the file again")
    table = parsed(io.BytesIO(content), "fits", origin, astropy_native=True)
    return [series_from_table(table, origin)]
