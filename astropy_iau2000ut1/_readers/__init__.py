"""Earth orientation data out of files and tables.

Each format's reader returns a `Series`; `assemble` checks it and makes the `Records`.
"""

import os
from collections.abc import Sequence

import astropy.units as u
from astropy.table import QTable, Table

from .._eop.records import Records
from .assemble import assemble
from .content import load
from .recognise import series_from_content
from .series import Origin
from .tables import series_from_table

__all__ = ["read_file", "read_files", "read_table", "records_table"]


def read_file(path: str | os.PathLike[str]) -> Records:
    content, origin = load(path)
    return assemble(series_from_content(content, origin))


def read_files(paths: Sequence[str | os.PathLike[str]]) -> Records:
    (path,) = paths
    return read_file(path)


def records_table(records: Records, offsets_model: str | None) -> QTable:
    columns = {"mjd": records.mjd, "ut1_utc": records.ut1_utc * u.s}
    for name in ("xp", "yp", "dx", "dy"):
        columns[name] = (getattr(records, name) * u.rad).to(u.arcsec)
    return QTable(columns, meta={"offsets_model": offsets_model})


def read_table(table: Table) -> Records:
    if not isinstance(table, Table):
        raise TypeError(f"table must be an astropy Table, not {type(table).__name__}")
    return assemble(series_from_table(table, Origin("the table")))
