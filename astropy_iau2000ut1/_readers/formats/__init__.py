"""The formats that are read, and the detection of a file's format from its content."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from ..columns import delimited
from ..parsed import ParsedSeries
from ..text.lines import Document
from . import (
    astropy_tables,
    bulletin_a,
    bulletin_b,
    c04,
    celestrak,
    eop_mod,
    finals,
    iers_csv,
    iers_series,
    iers_xml,
    igs_erp,
    ivs,
    jpl_eop2,
    unsupported,
)


class Format(NamedTuple):
    """A file format, with the functions that detect it and read it."""

    name: str
    recognises: Callable[[Document], bool]
    # If a file holds several series, a later one wins on an epoch that they share.
    read: Callable[[Document], list[ParsedSeries]]
    syntax: Literal["binary", "xml", "text"] = "text"
    # True if columns are found by name. Such a reader also interprets the comments.
    has_named_columns: bool = False


def _table_format(
    name: str,
    recognises: Callable[[Document], bool],
    read: Callable[[Document], list[ParsedSeries]],
    syntax: Literal["binary", "xml", "text"] = "text",
) -> Format:
    return Format(name, recognises, read, syntax, has_named_columns=True)


UNSUPPORTED = Format("", unsupported.recognises, unsupported.refuse)

# Tried in this order: from those with a signature to those known only by their rows.
FORMATS = (
    _table_format("FITS", astropy_tables.is_fits, astropy_tables.read_fits, "binary"),
    _table_format("HDF5", astropy_tables.is_hdf5, astropy_tables.read_hdf5, "binary"),
    _table_format(
        "Parquet", astropy_tables.is_parquet, astropy_tables.read_parquet, "binary"
    ),
    _table_format(
        "VOTable", astropy_tables.is_votable, astropy_tables.read_votable, "xml"
    ),
    Format("IERS XML", iers_xml.recognises, iers_xml.read, "xml"),
    UNSUPPORTED,
    _table_format("ECSV", astropy_tables.is_ecsv, astropy_tables.read_ecsv),
    Format("Bulletin A", bulletin_a.recognises, bulletin_a.read),
    Format("Bulletin B", bulletin_b.recognises, bulletin_b.read),
    _table_format("IPAC", astropy_tables.is_ipac, astropy_tables.read_ipac),
    _table_format("MRT", astropy_tables.is_mrt, astropy_tables.read_mrt),
    Format("EOP-MOD", eop_mod.recognises, eop_mod.read),
    Format("JPL EOP2", jpl_eop2.recognises, jpl_eop2.read),
    Format("IGS ERP", igs_erp.recognises, igs_erp.read),
    Format("CelesTrak text", celestrak.recognises_text, celestrak.read_text),
    Format("IERS finals", finals.recognises, finals.read),
    Format("IERS series of 29 fields", iers_series.recognises, iers_series.read),
    Format("IVS series", ivs.recognises, ivs.read),
    Format("C04", c04.recognises, c04.read),
    _table_format("IERS CSV", iers_csv.recognises, iers_csv.read),
    _table_format("CelesTrak CSV", celestrak.recognises_csv, celestrak.read_csv),
    _table_format(
        "text with named columns", delimited.has_header, delimited.read_user_table
    ),
)


def format_of(document: Document) -> Format | None:
    return next((each for each in FORMATS if each.recognises(document)), None)
