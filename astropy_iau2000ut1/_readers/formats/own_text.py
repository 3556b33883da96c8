"""A user's table as text, with a row of names."""

from ..columns.delimited import find_header, read_delimited
from ..series import Series
from ..text.lines import Document

NAME = "text that names its columns mjd, ut1_utc, xp and yp"


def recognises(document: Document) -> bool:
    return find_header(document) is not None


def read(document: Document) -> list[Series]:
    header = find_header(document)
    assert header is not None
    return [read_delimited(document, header)]
