"""Which format a file is in, from its content alone."""

import re

from .._text import decode_text
from . import astropy_formats, c04, celestrak, finals, ivs
from .delimited import find_header, read_delimited
from .lines import Document, split_lines
from .rows import first_data_line
from .series import Origin, Series

_BINARY_FORMATS = {
    b"SIMPLE  =": astropy_formats.read_fits,
    b"PAR1": astropy_formats.read_parquet,
    b"\x89HDF": astropy_formats.read_hdf5,
}
_HEAD = 20_000  # characters in which a format shows itself
_VOTABLE = re.compile(r"<(\w+:)?VOTABLE\b")
_HTML = re.compile(r"<(!doctype html|html|head|body|title|h1|pre|table|div)\b", re.I)
_FORMATS = (
    "The formats read are IERS finals, C04 and CSV, CelesTrak's text and CSV, IVS "
    "series, and tables with the columns mjd, ut1_utc, xp and yp; check that this is "
    "the right file"
)


def series_from_content(content: bytes, origin: Origin) -> Series:
    for signature, read in _BINARY_FORMATS.items():
        if content.startswith(signature):
            return read(content, origin)
    text = decode_text(content)
    head = text[:_HEAD]
    if _VOTABLE.search(head):
        return astropy_formats.read_votable(text, origin)
    uncommented = re.sub(r"(?m)^#.*", "", head)
    if tag := _HTML.search(uncommented):
        raise origin.error_at_line(
            uncommented.count("\n", 0, tag.start()) + 1,
            "the file is an HTML page, such as a server sends for an error or a login",
            "Download the data file itself",
        )
    return _series_from_text(split_lines(text, origin))


def _series_from_text(document: Document) -> Series:
    if found := astropy_formats.text_format(document):
        return astropy_formats.read_text_table(document, *found)
    if ivs.is_ivs_version_3(document):
        return ivs.read_ivs(document)
    if celestrak.has_celestrak_blocks(document):
        return celestrak.read_celestrak(document)

    document = ivs.with_plain_comments(document)
    start = first_data_line(document.lines)
    row = document.lines[start].text if start < len(document.lines) else ""
    if finals.is_finals(row):
        return finals.read_finals(document)
    header = find_header(document)
    # The published layouts name their columns too, but loosely, or in a comment.
    has_format = any("format(" in line.text.lower() for line in document.lines[:start])
    is_commented = header is None or document.lines[header.position].is_comment
    if is_commented and ivs.is_ivs(row):
        return ivs.read_ivs(document)
    if has_format or header is None or not header.fits_rows:
        if celestrak.is_celestrak(row):
            return celestrak.read_celestrak(document)
        if c04.is_c04(row):
            return c04.read_c04(document)
    if header is not None:
        return read_delimited(document, header)
    line = document.lines[start if row else 0]
    raise document.error(
        line,
        f"{line.text.strip()[:60]!r} is not Earth orientation data in a known format",
        _FORMATS,
    )
