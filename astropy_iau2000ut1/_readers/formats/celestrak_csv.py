"""CelesTrak's EOP as CSV, which states no units."""

from ..columns.delimited import find_header, read_delimited
from ..series import Series
from ..text.lines import Document

NAME = "CelesTrak's CSV"

_NAMES = {"mjd", "x", "y", "ut1utc", "lod", "dpsi", "deps", "dx", "dy", "dat"}
_UNITS = dict.fromkeys(("xp", "yp", "dpsi", "deps", "dx", "dy"), "arcsec")
_UNITS |= {"ut1_utc": "s", "lod": "s"}


def recognises(document: Document) -> bool:
    header = find_header(document)
    return header is not None and header.keys >= _NAMES


def read(document: Document) -> list[Series]:
    header = find_header(document)
    assert header is not None
    return [read_delimited(document, header, lambda _: _UNITS)]
