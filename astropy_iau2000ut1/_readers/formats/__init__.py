"""One module for each format, and which of them a file is in, from its content alone."""

from importlib import import_module
from typing import Protocol, cast

from ..series import Series
from ..text.lines import Document
from .unread import unknown_format

# Tried in this order: from those that mark themselves to those known only by their rows.
_MODULES = (
    "fits",
    "hdf5",
    "parquet",
    "votable",
    "iers_xml",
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


def read_document(document: Document) -> list[Series]:
    for each in FORMATS:
        if each.recognises(document):
            return each.read(document)
    raise unknown_format(document, [each.NAME for each in FORMATS if each.NAME])
