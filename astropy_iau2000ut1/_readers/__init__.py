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
from .._support.errors import EOPFormatError
from .assembly.assemble import assemble
from .assembly.join import joined
from .columns.export import records_table
from .columns.tables import series_from_table
from .formats import BINARY_FORMATS, FORMATS, Format, format_of
from .formats.unread import unknown_format
from .mixtures import check_all_is_read, two_formats
from .series import Origin, Series
from .text.content import load
from .text.lines import Document

__all__ = ["read_file", "read_files", "read_table", "records_table"]

_Part = tuple[Records, list[str]]  # with its warnings


def read_file(path: str | os.PathLike[str]) -> Records:
    return read_files([path])


def read_files(paths: Sequence[str | os.PathLike[str]]) -> Records:
    return _records(part for path in paths for part in _parts(Document(*load(path))))


def read_table(table: Table) -> Records:
    if not isinstance(table, Table):
        raise TypeError(f"table must be an astropy Table, not {type(table).__name__}")
    return _records([_assembled(series_from_table(table, Origin("the table")))])


def _parts(document: Document) -> list[_Part]:
    taken_as = format_of(document)
    try:
        return _read_as(document, taken_as)
    except EOPFormatError as refusal:
        if taken_as not in BINARY_FORMATS and (
            error := two_formats(document, refusal, _read_as)
        ):
            raise error from None
        raise


def _read_as(document: Document, taken_as: Format | None) -> list[_Part]:
    if taken_as is None:
        raise unknown_format(document, [each.NAME for each in FORMATS if each.NAME])
    found = taken_as.read(document)
    if taken_as not in BINARY_FORMATS:
        check_all_is_read(document, taken_as, found)
    return list(map(_assembled, found))


def _assembled(series: Series) -> _Part:
    return assemble(series), [f"{series.origin.label}: {r}." for r in series.remarks]


def _records(found: Iterable[_Part]) -> Records:
    parts = list(found)
    records = joined([each for each, _ in parts])
    for remark in dict.fromkeys(each for _, remarks in parts for each in remarks):
        warnings.warn(remark, AstropyUserWarning, stacklevel=4)  # EOP.read's caller
    return records
