"""One module for each format, and which of them a file is in, from its content alone."""

from importlib import import_module
from typing import Protocol, cast

from ..series import Series
from ..text.lines import Document

_BINARY = ("fits", "hdf5", "parquet")
_XML = ("votable", "iers_xml")
# Tried in this order: from those that mark themselves to those known only by their rows.
_MODULES = (
    *_BINARY,
    *_XML,
    "unread",
    "ecsv",
    "bulletin_a",
    "bulletin_b",
    "ipac",
    "mrt",
    "eop_mod",
    "jpl_eop2",
    "igs_erp",
    "celestrak",
    "finals",
    "iers_series",
    "ivs",
    "c04",
    "iers_csv",
    "celestrak_csv",
    "own_text",
)


class Format(Protocol):
    """What each of those modules has."""

    NAME: str  # for the list of the formats that are read

    def recognises(self, document: Document) -> bool: ...

    def read(self, document: Document) -> list[Series]:
        """Of several series, a later one wins on an epoch that they share."""


FORMATS = [cast(Format, import_module(f".{name}", __name__)) for name in _MODULES]
BINARY_FORMATS = FORMATS[: len(_BINARY)]
XML_FORMATS = [FORMATS[_MODULES.index(name)] for name in _XML]


def format_of(document: Document) -> Format | None:
    return next((each for each in FORMATS if each.recognises(document)), None)
