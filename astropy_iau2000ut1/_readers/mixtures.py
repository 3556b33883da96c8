"""One file holds one format: no row of another is dropped, or blamed as damage."""

import re
from collections.abc import Callable, Iterator
from itertools import islice, pairwise

import numpy as np

from .._support.constants import Array
from .._support.errors import EOPFormatError
from .formats import XML_FORMATS, Format, format_of
from .series import PASS_A_LIST, Series
from .text.lines import Document, Line, Lines
from .text.rows import is_number, split_fields
from .text.xml import around_xml

_EPOCH = re.compile(
    r"(24)?\d{5}([.,]\d*)?|(19|2[01])\d\d([-/:]\w.*|\d{4})?|\d\d?[-/.]\w+[-/.]\d{4}.*"
)
_FEWEST_VALUES = 3  # UT1 and the pole
_COUNTS = re.compile(r"\d{5}[.,]\d+( -?\d+){11}")  # an ERP file has no decimals
_ROOT = re.compile(r"<(\w+:)?(EOP|VOTABLE)[\s>]", re.I)
# These bound the time that an error takes.
_MOST_LINES, _MOST_RUNS = 100_000, 40
_HEADER_LENGTHS = (0, 1, 4, 16, 32, 64, 90)


def _kind_of_row(line: Line) -> str:
    """Empty for prose. Rows that begin with their epochs in one form are of one kind."""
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


def check_all_is_read(
    document: Document, taken_as: Format, found: list[Series]
) -> None:
    """Refuse a row of data that the format took for prose."""
    is_xml = taken_as in XML_FORMATS
    for line in around_xml(document) if is_xml else _unread(document.lines, found):
        if _kind_of_row(line):
            raise document.error(
                line,
                f"the file is read as {taken_as.NAME}, and these data are no part of that",
                f"Remove them, or if files were joined, {PASS_A_LIST}",
            )


def _unread(lines: Lines, found: list[Series]) -> Lines:
    is_read = np.zeros(lines[-1].number + 1, bool)
    for series in found:
        for numbers in (series.origin.lines, series.passed_over):
            is_read[np.asarray(() if numbers is None else numbers, int)] = True
    return lines[~is_read[lines.numbers]]


def two_formats(
    document: Document,
    refusal: EOPFormatError,
    read: Callable[[Document, Format | None], object],
) -> EOPFormatError | None:
    """For a file that is refused: a better error, if it parts into two that are not."""
    try:
        lines = document.lines
    except EOPFormatError:  # XML may be all on one line
        return None
    # A fault that shows only in the last line is a cut, and no sign of a second file.
    if len(lines) > _MOST_LINES or f", line {lines[-1].number}:" in str(refusal):
        return None

    def reads(start: int, stop: int) -> bool:
        try:
            part = document.part(lines[start:stop])
            read(part, format_of(part))
        except EOPFormatError:
            return False
        return True

    runs = list(islice(_runs(np.array(list(map(_kind_of_row, lines)))), _MOST_RUNS))
    for (_, above), (start, stop) in pairwise(runs):
        of_bare_rows = format_of(document.part(lines[start:]))
        # Where the prose between two runs of rows changes hands is not known.
        for seam in sorted({max(start - count, above) for count in _HEADER_LENGTHS}):
            second = format_of(document.part(lines[seam:]))
            first = second and format_of(document.part(lines[:seam]))
            # Rows that need no header would read apart after any damaged line.
            if not first or not second or first is second is of_bare_rows:
                continue
            if not reads(0, seam):
                continue
            # A third file may follow the rows, or the line that closes them.
            if any(reads(seam, end) for end in (len(lines), stop, stop + 1)):
                held = f"two formats: {first.NAME}, and here {second.NAME}"
                if first is second:
                    held = "a second table, with a header of its own"
                cause = f"the file holds {held}"
                return document.error(lines[start], cause, PASS_A_LIST.capitalize())
    return None


def _runs(kinds: Array) -> Iterator[tuple[int, int]]:
    """The start and stop of each run of rows of one kind."""
    edges = [0, *(np.flatnonzero(kinds[1:] != kinds[:-1]) + 1).tolist(), len(kinds)]
    return ((a, b) for a, b in pairwise(edges) if kinds[a])
