"""Earth orientation data out of files and tables.

A module of ``formats`` turns a file into one or more `Series`, with the help of ``text``
(lines and numbers) and ``columns`` (names and units). ``assembly`` checks each `Series`,
and joins them into one `Records`.
"""

import os
import warnings
from collections.abc import Iterable, Sequence

from astropy.table import Table
from astropy.utils.exceptions import AstropyUserWarning

from .._eop.records import Records
from .assembly.assemble import assemble
from .assembly.join import joined
from .columns.export import records_table
from .columns.tables import series_from_table
from .formats import read_document
from .series import Origin, Series
from .text.content import load
from .text.lines import Document

__all__ = ["read_file", "read_files", "read_table", "records_table"]


def read_file(path: str | os.PathLike[str]) -> Records:
    return read_files([path])


def read_files(paths: Sequence[str | os.PathLike[str]]) -> Records:
    return _records(
        series for path in paths for series in read_document(Document(*load(path)))
    )


def read_table(table: Table) -> Records:
    if not isinstance(table, Table):
        raise TypeError(f"table must be an astropy Table, not {type(table).__name__}")
    return _records([series_from_table(table, Origin("the table"))])


def _records(found: Iterable[Series]) -> Records:
    parts, remarks = [], []
    for series in found:
        parts.append(assemble(series))
        remarks += [f"{series.origin.label}: {remark}." for remark in series.remarks]
    records = joined(parts)
    for remark in dict.fromkeys(remarks):
        warnings.warn(remark, AstropyUserWarning, stacklevel=4)  # EOP.read's caller
    return records
