"""A user's table as HDF5."""

import tempfile
from pathlib import Path

from ..columns.tables import series_from_table
from ..series import Series
from ..text.lines import Document
from ._astropy import parsed

NAME = "HDF5"


def recognises(document: Document) -> bool:
    return document.content.startswith(b"\x89HDF")


def read(document: Document) -> list[Series]:
    with tempfile.TemporaryDirectory() as folder:  # astropy reads HDF5 only by name
        copy = Path(folder, "table.hdf5")
        copy.write_bytes(document.content)
        table = parsed(str(copy), "hdf5", document.origin)
    return [series_from_table(table, document.origin)]
