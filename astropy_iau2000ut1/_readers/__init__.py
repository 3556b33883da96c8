"""Reading Earth orientation data from files and tables.

1. ``text`` loads a file, and splits it into lines and numbers.
2. ``formats`` detects the format, whose reader returns one or more `ParsedSeries`. For
   tables with named columns, ``columns`` interprets the names, units and comments.
3. ``assembly`` checks each `ParsedSeries`, and joins them into one `Records`.
"""

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from astropy.table import Table
from astropy.utils.exceptions import AstropyUserWarning

from .._eop.records import Records
from .._support.errors import EOPFormatError
from .assembly.assemble import assemble
from .assembly.join import join_records
from .columns.comments import check_comments_agree
from .columns.export import records_table
from .columns.tables import series_from_table
from .formats import FORMATS, UNSUPPORTED, Format, format_of
from .formats.unsupported import lookalike_error, refuse_unknown_format
from .mixtures import check_no_data_among, joined_files_error, unread_lines
from .parsed import ParsedSeries, Provenance
from .text.content import load
from .text.lines import Document

__all__ = ["read_file", "read_files", "read_table", "records_table"]


class _CheckedSeries(NamedTuple):
    """One series that has passed the checks, before it is joined to the others."""

    records: Records
    warnings: list[str]


def read_file(path: str | os.PathLike[str]) -> Records:
    return read_files([path])


def read_files(paths: Sequence[str | os.PathLike[str]]) -> Records:
    """Read files of any formats as one series."""
    parts, format_names = [], []
    for path in paths:
        document = Document(*load(path))
        file_format = format_of(document)
        try:
            parts += _read_as(document, file_format)
        except EOPFormatError as error:
            if better := _more_specific_error(document, file_format, error):
                raise better from None
            raise
        assert file_format is not None
        format_names.append(file_format.name)
    return replace(_join_and_warn(parts), formats=tuple(dict.fromkeys(format_names)))


def read_table(table: Table) -> Records:
    if not isinstance(table, Table):
        raise TypeError(f"table must be an astropy Table, not {type(table).__name__}")
    return _join_and_warn([_checked(series_from_table(table, Provenance("the table")))])


def _read_as(document: Document, file_format: Format | None) -> list[_CheckedSeries]:
    if file_format is None:
        refuse_unknown_format(document, [each.name for each in FORMATS if each.name])
    found = file_format.read(document)
    if file_format.syntax != "binary":
        unread = unread_lines(document, file_format, found)
        check_no_data_among(unread, document, file_format)
        if not file_format.has_named_columns:
            check_comments_agree(unread, found, file_format.name, document.provenance)
    return list(map(_checked, found))


def _more_specific_error(
    document: Document, file_format: Format | None, error: EOPFormatError
) -> EOPFormatError | None:
    """Look for the real cause: two files were joined, or the format was mistaken."""
    if file_format is not None and file_format.syntax == "binary":
        return None
    if mixture := joined_files_error(document, error, _read_as):
        return mixture
    if file_format is None or file_format is UNSUPPORTED or file_format.syntax == "xml":
        return None
    return lookalike_error(document)


def _checked(series: ParsedSeries) -> _CheckedSeries:
    label = series.provenance.label
    return _CheckedSeries(assemble(series), [f"{label}: {w}." for w in series.warnings])


def _join_and_warn(parts: list[_CheckedSeries]) -> Records:
    records = join_records([part.records for part in parts])
    for message in dict.fromkeys(each for part in parts for each in part.warnings):
        # Level 5 is the user's code, above EOP.read or from_table and their decorator.
        warnings.warn(message, AstropyUserWarning, stacklevel=5)
    return records
