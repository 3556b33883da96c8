"""The formats that carry units, read by astropy with the network shut off."""

import io
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any
from xml.parsers import expat

from astropy.table import Table
from astropy.utils import data, iers

from .._ecsv import ECSV_START, LineError, tidy_ecsv
from .lines import Document
from .series import FETCH_AGAIN, Origin, Series
from .tables import series_from_table

_FITS_BLOCK = 2880


def _read(source: Any, format_name: str, origin: Origin, **options: Any) -> Table:
    try:
        with (
            warnings.catch_warnings(),
            data.conf.set_temp("allow_internet", False),
            iers.conf.set_temp("auto_download", False),
        ):
            # What matters among these, such as an unknown unit, is an error later.
            warnings.simplefilter("ignore")
            return Table.read(source, format=format_name, **options)
    except Exception as error:  # the parsers raise many kinds
        raise origin.error(
            f"astropy cannot read the file as {format_name} ({str(error)[:300]})",
            "Download or write the file again",
        ) from error


def read_fits(content: bytes, origin: Origin) -> Series:
    # Padding is lost in a cut, and whatever follows the last block is only filling.
    if content[len(content) - len(content) % _FITS_BLOCK :].strip(b"\0\x1a\r\n"):
        raise origin.error("the FITS file is cut off", "Download the file again")
    table = _read(io.BytesIO(content), "fits", origin, astropy_native=True)
    return series_from_table(table, origin)


def read_parquet(content: bytes, origin: Origin) -> Series:
    return series_from_table(_read(io.BytesIO(content), "parquet", origin), origin)


def read_hdf5(content: bytes, origin: Origin) -> Series:
    with tempfile.TemporaryDirectory() as folder:  # astropy reads HDF5 only by name
        copy = Path(folder, "table.hdf5")
        copy.write_bytes(content)
        return series_from_table(_read(str(copy), "hdf5", origin), origin)


def read_votable(text: str, origin: Origin) -> Series:
    # The text is decoded already, so its declaration of an encoding no longer holds.
    content = re.sub(r"^\s*<\?xml[^>]*>", "", text).encode()
    parser, lines = expat.ParserCreate(), []

    def inspect(element: str, attributes: dict[str, str]) -> None:
        element = element.rpartition(":")[2].upper()
        if element == "TR":
            lines.append(parser.CurrentLineNumber)
        elif element != "LINK" and any(name.endswith("href") for name in attributes):
            raise origin.error_at_line(
                parser.CurrentLineNumber,
                "the VOTable's data lie at another address, which is never opened",
                "Save the table with its data inside it",
            )

    parser.StartElementHandler = inspect
    try:
        parser.Parse(content, True)
    except expat.ExpatError as error:
        cause = f"the VOTable is cut off or damaged ({expat.ErrorString(error.code)})"
        raise origin.error_at_line(error.lineno, cause, FETCH_AGAIN) from error
    table = _read(io.BytesIO(content), "votable", origin, use_names_over_ids=True)
    if len(lines) == len(table):
        origin = Origin(origin.label, lines)
    return series_from_table(table, origin)


def text_format(document: Document) -> tuple[str, int] | None:
    """astropy's name for the format, and the position of its first line."""
    texts = [line.text.strip() for line in document.lines[:500]]
    for position, text in enumerate(texts):
        if ECSV_START.match(text):
            return "ascii.ecsv", position
        if text.startswith("Byte-by-byte Description"):
            return "ascii.cds", 0
        if position and re.fullmatch(
            r"(\| *(double|float|real|long|int|char) *)+\|", text
        ):
            return "ascii.ipac", position - 1
    return None


def _ends_short(texts: list[str]) -> bool:
    """For columns of fixed width."""
    return len(texts[-1].rstrip()) < len(texts[-2:][0].rstrip())


def _read_ecsv(document: Document) -> Series:
    origin = document.origin
    try:
        text, lines = tidy_ecsv(document.lines, document.unended)
    except LineError as error:
        raise origin.error_at_line(error.line, error.cause, error.remedy) from error
    table = _read(text, "ascii.ecsv", origin, guess=False)
    return series_from_table(table, Origin(origin.label, lines))


def read_text_table(document: Document, format_name: str, start: int) -> Series:
    if format_name == "ascii.ecsv":
        return _read_ecsv(document)
    lines = document.lines[start:]
    texts = [line.text for line in lines]
    if lines[-1].number == document.unended and _ends_short(texts):
        raise document.seems_cut_off(lines[-1])
    # The final newline keeps astropy from taking the text for a path or a URL.
    table = _read("\n".join(texts) + "\n", format_name, document.origin, guess=False)
    return series_from_table(
        table, document.origin_of(lines[len(lines) - len(table) :])
    )
