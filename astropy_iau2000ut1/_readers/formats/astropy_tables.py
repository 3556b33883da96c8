"""A user's table in one of the general formats that astropy parses.

These are FITS, HDF5, Parquet, VOTable, ECSV, IPAC and MRT. Each reader first checks what
astropy does not: that the file is whole, and that parsing it takes bounded time and memory.
"""

import io
import math
import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from astropy.io import fits
from astropy.table import Table
from astropy.utils import data, iers

from ..._parsing.ecsv import ECSV_COMMENT, ECSV_START, LineError, tidy_ecsv
from ..._parsing.text import GET_COMPLETE_FILE
from ..._support.errors import EOPFormatError
from ..columns.comments import Comment, comments_from_lines
from ..columns.tables import series_from_table
from ..parsed import ParsedSeries, Provenance
from ..text.content import SIZE_LIMIT
from ..text.lines import MOST_LINES, Document, Line, Lines
from ..text.xml import XmlParser, around_xml, xml_content

# For ECSV, IPAC and MRT, of which astropy holds each cell as a Python object.
TEXT_LIMIT = 48 * 2**20
_LINES_SEARCHED = 500
_MOST_COLUMNS = 1_000
_FITS_BLOCK = 2880  # bytes
_FITS_CARD = re.compile(rb"[-\w ]{8}= |COMMENT |HISTORY |HIERARCH |CONTINUE  ")
_MOST_FITS_BLOCKS = 1_000  # of headers
# The lines of an ECSV header that describe columns, or are nested in its ``meta``.
_YAML_STRUCTURE = re.compile(
    r'[\s"]*#[ ;,\t]([-\s;,]|(datatype|meta|schema|delimiter):)'
)
_IPAC_TYPES = re.compile(r"\s*+(\| *(double|float|real|long|int|char) *)+\|\s*")
_EXTRA_PACKAGES = {"hdf5": "h5py", "parquet": "pyarrow and pandas"}


@contextmanager
def _parsing(format_name: str, provenance: Provenance) -> Iterator[None]:
    """Shut off the network, and turn any failure of a parser into `EOPFormatError`."""
    try:
        with (
            warnings.catch_warnings(),
            data.conf.set_temp("allow_internet", False),
            iers.conf.set_temp("auto_download", False),
        ):
            # The warnings that matter, such as of an unknown unit, become errors later.
            warnings.simplefilter("ignore")
            yield
    except EOPFormatError:
        raise
    except Exception as error:  # the parsers raise many kinds
        remedy = "Check that the file is complete, and that it holds a table"
        if isinstance(error, ImportError) and format_name in _EXTRA_PACKAGES:
            remedy = (
                f"Install {_EXTRA_PACKAGES[format_name]}, or save the table as ECSV"
            )
        cause = f"astropy cannot read the file as {format_name} ({str(error)[:300]})"
        raise provenance.error(cause, remedy) from error


def _check_declared_size(
    rows: int, columns: int, size: int, provenance: Provenance
) -> None:
    """Refuse a table that a small file declares to be huge. ``size`` is in bytes."""
    for found, limit, what in (
        (rows, MOST_LINES, "rows"),
        (columns, _MOST_COLUMNS, "columns"),
        (size // 2**20, SIZE_LIMIT // 2**20, "MB when unpacked"),
    ):
        if found > limit:
            raise provenance.error(
                f"the table has over {limit:,} {what}, which is the limit",
                "Check that it is the right file, or cut it to what you need",
            )


def is_fits(document: Document) -> bool:
    return document.content.startswith(b"SIMPLE  =")


def read_fits(document: Document) -> list[ParsedSeries]:
    content, provenance = document.content, document.provenance
    # A whole file is a number of blocks. A transfer may have added padding after them.
    if content[len(content) - len(content) % _FITS_BLOCK :].strip(b"\0\x1a\r\n"):
        raise provenance.error("the FITS file is cut off", GET_COMPLETE_FILE)
    if _fits_header_blocks(content) > _MOST_FITS_BLOCKS:
        raise provenance.error(
            f"the FITS headers take over {_MOST_FITS_BLOCKS:,} blocks, which is the limit",
            "Write the table to a file of its own",
        )
    with _parsing("fits", provenance), fits.open(io.BytesIO(content)) as units:
        tables = (u for u in units if isinstance(u, fits.BinTableHDU | fits.TableHDU))
        if (first := next(tables, None)) is None:
            raise ValueError("no table found")
        header = first.header
        _check_declared_size(header["NAXIS2"], header["TFIELDS"], 0, provenance)
        table = Table.read(io.BytesIO(content), format="fits", astropy_native=True)
        primary = units[0].header
        comments = [Comment(str(text)) for text in primary.get("COMMENT", ())]
        # astropy keeps TIMESYS out of ``meta``, and applies it only to its Time columns.
        if scale := header.get("TIMESYS", primary.get("TIMESYS")):
            comments.append(Comment(f"TIMESYS = {scale}"))
    return [series_from_table(table, provenance, comments)]


def _fits_header_blocks(content: bytes) -> int:
    """The number of blocks that begin like a header, which astropy parses slowly."""
    starts = range(0, len(content), _FITS_BLOCK)
    return sum(bool(_FITS_CARD.match(content, start)) for start in starts)


def is_hdf5(document: Document) -> bool:
    return document.content.startswith(b"\x89HDF")


def read_hdf5(document: Document) -> list[ParsedSeries]:
    provenance = document.provenance

    def check_dataset(name: str, item: object) -> None:
        if isinstance(item, h5py.Dataset) and (item.dtype.names or "__table_" in name):
            columns = len(item.dtype.names or ())
            _check_declared_size(item.size, columns, item.nbytes, provenance)

    with tempfile.TemporaryDirectory() as folder, _parsing("hdf5", provenance):
        import h5py

        copy = Path(folder, "table.hdf5")  # astropy reads HDF5 only by name
        copy.write_bytes(document.content)
        with h5py.File(copy, "r") as file:
            file.visititems(check_dataset)
        table = Table.read(str(copy), format="hdf5")
    return [series_from_table(table, provenance)]


def is_parquet(document: Document) -> bool:
    return document.content.startswith(b"PAR1")


def read_parquet(document: Document) -> list[ParsedSeries]:
    provenance = document.provenance
    with _parsing("parquet", provenance):
        from pyarrow import parquet

        layout = parquet.read_metadata(io.BytesIO(document.content))
        rows, columns = layout.num_rows, layout.num_columns
        groups = map(layout.row_group, range(layout.num_row_groups))
        # A repeated value is stored once, but takes 8 bytes in each row of a table.
        size = max(sum(group.total_byte_size for group in groups), 8 * rows * columns)
        _check_declared_size(rows, columns, size, provenance)
        table = Table.read(io.BytesIO(document.content), format="parquet")
    return [series_from_table(table, provenance)]


def is_votable(document: Document) -> bool:
    return re.search(r"<(\w+:)?VOTABLE\b", document.head) is not None


class _VOTableInspector(XmlParser):
    """Finds a VOTable's declared size, its comments, and any link to outside data."""

    row_element = "tr"

    def __init__(self, document: Document) -> None:
        super().__init__(document, "VOTable")
        self.comments: list[Comment] = []
        self.declared_rows = self.columns = self.values_per_row = 0
        self._is_in_field = False

    def start(self, element: str, attributes: dict[str, str]) -> None:
        if element != "link" and any(name.endswith("href") for name in attributes):
            raise self.provenance.error_at_line(
                self.line,
                "the VOTable's data lie at another address, which is never opened",
                "Save the table with its data inside it",
            )
        if element == "table":
            self.declared_rows += _product_of_sizes(attributes.get("nrows", "0"))
        elif element in ("field", "param"):
            self.columns += element == "field"
            self.values_per_row += _product_of_sizes(attributes.get("arraysize", ""))
            self._is_in_field = element == "field"
        if element == "timesys":
            self.comment(f"TIMESYS = {attributes.get('timescale', '')}")
        elif element in ("param", "info"):
            self.comment(
                f"{attributes.get('name', '')} = {attributes.get('value', '')}"
            )

    def end(self, element: str, text: str) -> None:
        if element == "field":
            self._is_in_field = False
        # astropy gives the description of a field to its column.
        elif element in ("description", "info") and not self._is_in_field:
            self.comment(text)

    def comment(self, text: str) -> None:
        self.comments.append(Comment(text, self.line))


def _product_of_sizes(text: str) -> int:
    """The number of values in a shape such as ``3x20*``."""
    return math.prod(map(int, re.findall(r"[0-9]{1,18}", text[:100])))


def read_votable(document: Document) -> list[ParsedSeries]:
    provenance = document.provenance
    found = _VOTableInspector(document)
    found.parse()
    rows = max(found.declared_rows, len(found.row_lines))
    size = 4 * max(rows, 1) * found.values_per_row  # as characters or short numbers
    _check_declared_size(rows, found.columns, size, provenance)
    with _parsing("votable", provenance):
        content = io.BytesIO(xml_content(document))
        table = Table.read(content, format="votable", use_names_over_ids=True)
    if len(found.row_lines) == len(table):
        provenance = Provenance(provenance.label, found.row_lines)
    comments = found.comments + comments_from_lines(around_xml(document))
    return [series_from_table(table, provenance, comments)]


def is_ecsv(document: Document) -> bool:
    return any(map(ECSV_START.match, document.lines[:_LINES_SEARCHED].texts()))


def read_ecsv(document: Document) -> list[ParsedSeries]:
    _check_size_of_text(document, "ECSV")
    provenance = document.provenance
    try:
        text, row_lines = tidy_ecsv(document.lines, document.unterminated_line)
    except LineError as error:
        raise provenance.error_at_line(error.line, error.cause, error.remedy) from error
    with _parsing("ascii.ecsv", provenance):
        table = Table.read(text, format="ascii.ecsv", guess=False)
    comments = comments_from_lines(_ecsv_comment_lines(document.lines))
    return [series_from_table(table, Provenance(provenance.label, row_lines), comments)]


def _ecsv_comment_lines(lines: Lines) -> Iterator[Line]:
    """The titles and comments that are not part of the YAML, and so not of ``meta``."""
    remaining = iter(lines)
    for line in remaining:
        if ECSV_START.match(line.text):
            break
        yield line
    for line in remaining:
        if not ECSV_COMMENT.match(line.text.lstrip('"')):
            break
        if not _YAML_STRUCTURE.match(line.text):
            yield line
    yield from (line for line in remaining if ECSV_COMMENT.match(line.text))


def is_ipac(document: Document) -> bool:
    return _ipac_row_of_names(document) is not None


def _ipac_row_of_names(document: Document) -> int | None:
    """Its index among the lines. It is known by the row of data types below it."""
    below = document.lines[1:_LINES_SEARCHED].texts()
    return next((at for at, t in enumerate(below) if _IPAC_TYPES.fullmatch(t)), None)


def read_ipac(document: Document) -> list[ParsedSeries]:
    _check_size_of_text(document, "IPAC")
    start = _ipac_row_of_names(document)
    lines = document.lines
    table, rows = _read_fixed_width(document, lines[start:], "ascii.ipac")
    comments = comments_from_lines(lines[:start])
    return [series_from_table(table, document.provenance_of(rows), comments)]


def is_mrt(document: Document) -> bool:
    return _mrt_description_start(document) is not None


def _mrt_description_start(document: Document) -> int | None:
    texts = document.lines[:_LINES_SEARCHED].texts()
    title = "Byte-by-byte Description"
    return next((at for at, t in enumerate(texts) if t.strip().startswith(title)), None)


def read_mrt(document: Document) -> list[ParsedSeries]:
    """Read the machine-readable format of the AAS journals and the CDS."""
    _check_size_of_text(document, "MRT")
    lines = document.lines
    table, rows = _read_fixed_width(document, lines, "ascii.cds")
    header = lines[: len(lines) - len(rows)]
    notes = [line for line in header if line.text.startswith("Note")]
    comments = comments_from_lines([*lines[: _mrt_description_start(document)], *notes])
    return [series_from_table(table, document.provenance_of(rows), comments)]


def _check_size_of_text(document: Document, name: str) -> None:
    if len(document.text) > TEXT_LIMIT:
        raise document.provenance.error(
            f"the file holds over {TEXT_LIMIT // 2**20} MB, which is the limit for {name}",
            "Write the table as FITS, or cut it to the dates you need",
        )


def _read_fixed_width(
    document: Document, lines: Lines, format_name: str
) -> tuple[Table, Lines]:
    """The table in these lines, and the lines of its rows."""
    texts = lines.texts()
    ends_short = len(texts[-1].rstrip()) < len(texts[-2:][0].rstrip())
    if lines[-1].number == document.unterminated_line and ends_short:
        raise document.seems_cut_off(lines[-1])
    with _parsing(format_name, document.provenance):
        # The final newline keeps astropy from taking the text for a path or a URL.
        table = Table.read("\n".join(texts) + "\n", format=format_name, guess=False)
    return table, lines[len(lines) - len(table) :]
