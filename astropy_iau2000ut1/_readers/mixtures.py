"""Detection of files that hold data in more than one format.

Without these checks, the rows of the second format would be skipped as comments, or
reported as damage.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from .._support.constants import Array
from .._support.errors import EOPFormatError
from .formats import Format, format_of
from .parsed import PASS_A_LIST, ParsedSeries
from .text.lines import Document, Line
from .text.rows import is_number, split_fields
from .text.xml import around_xml

_EPOCH = re.compile(
    r"(24)?\d{5}([.,]\d*)?|(19|2[01])\d\d([-/:]\w.*|\d{4})?|\d\d?[-/.]\w+[-/.]\d{4}.*"
)
_FEWEST_VALUES = 3  # UT1 and the pole
_COUNTS = re.compile(r"\d{5}[.,]\d+( -?\d+){11}")  # an ERP file has no decimals
_ROOT = re.compile(r"<(\w+:)?(EOP|Finals|VOTABLE)[\s>]", re.I)
# These bound the time that an error takes.
_MOST_LINES, _MOST_RUNS = 100_000, 40
_MOST_CHARACTERS_REREAD = 30_000_000
_HEADER_LENGTHS = (0, 1, 4, 16, 32, 64, 90)


def _kind_of_row(line: Line) -> str:
    """Classify a line by where and how it gives its epoch; "" if it is not data."""
    if line.is_comment or line.text.lstrip(' \t"').startswith(("*", "$")):
        return ""
    if _ROOT.search(line.text):
        return "xml"
    fields = split_fields(line.text.replace("|", " "))
    numbers = list(filter(is_number, fields))
    epochs = [each for each in fields if _EPOCH.fullmatch(each)]
    if not epochs or 3 * len({*numbers, *epochs}) < 2 * len(set(fields)):
        return ""
    values = sum(not each.lstrip("+-").isdigit() for each in numbers)
    if values < _FEWEST_VALUES and not _COUNTS.match(" ".join(fields)):
        return ""
    return (
        "later" if fields[0] != epochs[0] else "year" if len(epochs[0]) == 4 else "day"
    )


def unread_lines(
    document: Document, file_format: Format, found: list[ParsedSeries]
) -> Sequence[Line]:
    """The lines that are not rows of any series that was found."""
    if file_format.syntax == "xml":
        return around_xml(document)
    lines = document.lines
    is_read = np.zeros(lines[-1].number + 1, bool)
    for series in found:
        for numbers in (series.provenance.lines, series.skipped_lines):
            is_read[np.asarray(() if numbers is None else numbers, int)] = True
    return lines[~is_read[lines.numbers]]


def check_no_data_among(
    unread: Iterable[Line], document: Document, file_format: Format
) -> None:
    """Refuse a row of data that the reader took for a title or a comment."""
    for line in unread:
        if _kind_of_row(line):
            raise document.error(
                line,
                f"the file is read as {file_format.name}, and these data are no part of that",
                f"Remove them, or if files were joined, {PASS_A_LIST}",
            )


def joined_files_error(
    document: Document,
    refusal: EOPFormatError,
    read: Callable[[Document, Format | None], object],
) -> EOPFormatError | None:
    """A better error for a refused file, if it splits into two readable files."""
    if "which is the limit" in str(refusal):
        return None
    try:
        lines = document.lines
    except EOPFormatError:  # XML may be all on one line
        return None
    # An error in the last line means a cut, and not a second file.
    if len(lines) > _MOST_LINES or f", line {lines[-1].number}:" in str(refusal):
        return None

    if (characters_left := _MOST_CHARACTERS_REREAD - len(document.text)) < 0:
        return None

    def reads(start: int, stop: int) -> bool:
        nonlocal characters_left
        try:
            part = document.part(lines[start:stop])
            characters_left -= len(part.text)
            read(part, format_of(part))
        except EOPFormatError:
            return False
        return True

    runs = list(islice(_runs(np.array(list(map(_kind_of_row, lines)))), _MOST_RUNS))
    for (_, above), (start, stop) in pairwise(runs):
        format_without_header = format_of(document.part(lines[start:]))
        # The lines between two runs of rows may belong to either file: try several splits.
        for boundary in sorted(
            {max(start - count, above) for count in _HEADER_LENGTHS}
        ):
            if characters_left < 0:
                return None
            second = format_of(document.part(lines[boundary:]))
            first = second and format_of(document.part(lines[:boundary]))
            # Rows that need no header can be split at any damaged line, which proves nothing.
            if not first or not second or first is second is format_without_header:
                continue
            if not reads(0, boundary):
                continue
            # A third file may follow the rows, or the line that closes them.
            if any(reads(boundary, end) for end in (len(lines), stop, stop + 1)):
                held = f"two formats: {first.name}, and here {second.name}"
                if first is second:
                    held = "a second table, with a header of its own"
                cause = f"the file holds {held}"
                return document.error(lines[start], cause, PASS_A_LIST.capitalize())
    return None


def _runs(kinds: Array) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of rows of one kind."""
    edges = [0, *(np.flatnonzero(kinds[1:] != kinds[:-1]) + 1).tolist(), len(kinds)]
    return ((a, b) for a, b in pairwise(edges) if kinds[a])
