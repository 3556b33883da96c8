"""Text with a row of names above its rows of values."""

import csv
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..._support.constants import Array
from ..parsed import ParsedSeries, Provenance
from ..text.lines import Document, Line, Lines
from ..text.rows import header_and_first_row, read_fields
from .comments import comments_from_lines
from .flags import with_flag_columns
from .named import TEXT_ROLES, check_roles, series_from_columns
from .names import (
    ERROR_ROLES,
    UT1_ROLES,
    Heading,
    heading_of,
    headings_by_role,
    is_tide_free,
    normalised_name,
)
from .time_columns import ROWS_SAMPLED, with_time_columns
from .units import is_unit

_SEPARATORS = (";", "\t", ",", "|", " ")
_LINES_SEARCHED = 500
_LONGEST_ROW_OF_NAMES = 5_000  # characters
_FEWEST_KNOWN_NAMES = 3
_RULE = re.compile(r"[-=+|:*\s]+")
# With blanks between the columns, a unit in brackets still belongs to the name before it.
# So does the second half of "UT1 - UTC".
_SPACED_NAME = re.compile(
    r'"[^"]*"|(?:(?:UT1[RS]?|TAI|UTC) ?- ?(?=UT|TAI))?'
    r"[^\s\[(]+(?:\s*+[\[(][^])]{0,80}+[])])?|\S+",
    re.I,
)
_DIGIT = re.compile(r"\d")
_SPACED_CELL = re.compile(r'"(?:[^"]|"")*"|\S+')
_SPACED_DATE = re.compile(r"\d{4}([-/])\w\w?\w?\1\d\d?")
_SPACED_CLOCK = re.compile(r"\d\d?:\d\S*")


class Header(NamedTuple):
    """The row of names in a text table."""

    position: int  # among the document's lines
    separator: str
    names: list[str]
    # Whether the first row has one cell for each name. In a published layout it has not.
    fits_rows: bool

    @property
    def keys(self) -> set[str]:
        return set(map(normalised_name, self.names))


_HEADERS: WeakKeyDictionary[Document, Header | None] = WeakKeyDictionary()


def _split(text: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in _SPACED_CELL.findall(text)]
    if separator == "|":
        text = text.strip().removeprefix("|").removesuffix("|")
    if '"' not in text:
        return text.split(separator)
    return next(csv.reader([text], delimiter=separator, skipinitialspace=True))


def _names(text: str, separator: str) -> list[str]:
    text = re.sub(r"^\s*[#%!]+ *", "", text)
    if separator == " ":
        return [name.strip('"') for name in _SPACED_NAME.findall(text)]
    names = [name.strip() for name in _split(text, separator)]
    while names and not names[-1]:
        names.pop()
    return names


def _holds_numbers(line: Line) -> bool:
    return not line.is_comment and sum(map(str.isdigit, line.text)) > 4


def find_header(document: Document) -> Header | None:
    """The row of names, if there is one. Cached, since several formats need it."""
    if document not in _HEADERS:
        _HEADERS[document] = _search_header(document, _FEWEST_KNOWN_NAMES)
    return _HEADERS[document]


def _search_header(document: Document, fewest_known_names: int) -> Header | None:
    """Find the line that names the most roles; of equals, the last."""
    best, most = None, fewest_known_names
    for position, line in enumerate(document.lines[:_LINES_SEARCHED]):
        text = line.text[:_LONGEST_ROW_OF_NAMES]
        if not re.search(r"jd|date|time|year|ut1|xp|pm_?x", text.lower()):
            continue
        for separator in reversed(_SEPARATORS):
            names = _names(text, separator)
            roles = {heading.role for name in names if (heading := heading_of(name))}
            roles |= {"ut1r" for name in names if is_tide_free(name)}
            is_repeat = best and line.text == document.lines[best.position].text
            if len(roles) >= most and not (is_repeat and best.position != position):
                best, most = Header(position, separator, names, False), len(roles)
    if best is None:
        return None
    below = document.lines[best.position + 1 :][:_LINES_SEARCHED]
    row = next(filter(_holds_numbers, below), None)
    cells = _cells(row.text, best) if row else []
    return best._replace(fits_rows=len(cells) == len(best.names))


def has_header(document: Document) -> bool:
    return find_header(document) is not None


def read_user_table(document: Document) -> list[ParsedSeries]:
    header = find_header(document)
    assert header is not None
    return [read_delimited(document, header)]


def check_partial_header(document: Document) -> None:
    """Name the missing columns of a table that has only an epoch and one quantity."""
    header = _search_header(document, fewest_known_names=2)
    if header is None or not header.fits_rows:
        return
    at_header = _provenance_of_header(document, header)
    headings = headings_by_role(header.names, at_header)
    if not headings.keys().isdisjoint((*UT1_ROLES, "xp", "yp")):
        check_roles(headings, header.names, at_header)


def _provenance_of_header(document: Document, header: Header) -> Provenance:
    number = document.lines[header.position].number
    return Provenance(f"{document.provenance.label}, line {number}")


def is_named_table(document: Document) -> bool:
    """Whether the file is to be read by its row of names.

    Published layouts have such a row too, but it does not match their fields one to one.
    """
    header = find_header(document)
    above, _ = header_and_first_row(document.lines)
    has_format = any("format(" in text.lower() for text in above)
    return header is not None and header.fits_rows and not has_format


def _cells(text: str, header: Header) -> list[str]:
    """Split a row, into as many cells as the header has names if that is possible."""
    cells, width = _split(text, header.separator), len(header.names)
    if len(cells) <= width:
        return cells
    if header.separator == " ":  # a date and its time of day may be one column
        for at in range(len(cells) - 1, 0, -1):
            if _SPACED_CLOCK.fullmatch(cells[at]) and _SPACED_DATE.fullmatch(
                cells[at - 1]
            ):
                cells[at - 1 : at + 1] = [f"{cells[at - 1]} {cells[at]}"]
    # A spreadsheet adds empty cells on the right.
    return cells if "".join(cells[width:]).strip() else cells[:width]


def read_delimited(
    document: Document,
    header: Header,
    published_units: Callable[[Mapping[str, Array]], Mapping[str, str]] | None = None,
    more_headings: Mapping[str, Heading] | None = None,
) -> ParsedSeries:
    """Read the table under a row of names.

    A published format that states no units gives ``published_units``, a function from the
    columns to their units. ``more_headings`` adds columns that their names do not
    identify.
    """
    names_line = document.lines[header.position]
    at_header = _provenance_of_header(document, header)
    headings = headings_by_role(header.names, at_header)
    headings |= more_headings or {}
    check_roles(headings, header.names, at_header)
    _check_nothing_above(document, header)
    lines = document.lines[header.position + 1 :]
    first = next(
        (x for x in lines[:_LINES_SEARCHED] if not _RULE.fullmatch(x.text)), None
    )
    row_of_units = _row_of_units(first, names_line, header) if first else None
    repeated = set(document.lines[: header.position + 1].texts())
    if first and row_of_units is not None:
        repeated.add(first.text)
    is_row = ~lines.marks(
        lambda x: x.is_comment or x.text in repeated or _RULE.fullmatch(x.text)
    )
    rows = lines[is_row]
    if not rows:
        raise at_header.error(
            "no rows of data follow the header", "Give at least two rows"
        )

    sample = [_cells(text, header) for text in rows[:ROWS_SAMPLED].texts()]
    whole = [cells for cells in sample if len(cells) == len(header.names)]
    headings = with_time_columns(
        headings, header.names, lambda at: [cells[at] for cells in whole]
    )
    if published_units is None:  # a published format's flags are known by name
        unused = set(range(len(header.names))) - {h.position for h in headings.values()}
        cells = _distinct_cells(rows, header, unused)
        headings = with_flag_columns(headings, header.names, cells.__getitem__)

    # Key numeric columns by name, for error messages, unless two names are the same.
    keys = {k: k if h.role in TEXT_ROLES else h.name for k, h in headings.items()}
    if len(set(keys.values())) < len(keys):
        keys = {key: key for key in headings}
    fields = read_fields(
        document,
        rows,
        len(header.names),
        {keys[key]: heading.position for key, heading in headings.items()},
        partial(_cells, header=header),
        as_text=[
            key for key, heading in headings.items() if heading.role in TEXT_ROLES
        ],
        lenient=[keys[key] for key in headings if key in ERROR_ROLES],
    )
    columns = {key: fields.pop(keys[key]) for key in headings}
    usual = published_units(columns) if published_units else {}
    units = {
        key: (row_of_units or {}).get(heading.position)
        or (None if heading.unit else usual.get(key))
        for key, heading in headings.items()
    }
    provenance = document.provenance_of(rows)
    others = [*document.lines[: header.position], *lines[~is_row]]
    comments = comments_from_lines(x for x in others if x.text != names_line.text)
    return series_from_columns(
        columns, headings, units, header.names, provenance, at_header, comments=comments
    )


def _distinct_cells(
    rows: Lines, header: Header, positions: set[int]
) -> dict[int, set[str]]:
    """The different cells at each position, from all rows, since predictions come last.

    Only a few of the cells that hold digits are kept, as those cannot be status words.
    """
    found: dict[int, set[str]] = {position: set() for position in positions}
    for _, block in rows.blocks() if positions else ():
        split = [_cells(text, header) for text in block.texts()]
        whole = [cells for cells in split if len(cells) == len(header.names)]
        for position, distinct in found.items():
            new = {cells[position] for cells in whole}
            with_digits = set(filter(_DIGIT.search, new))
            distinct.update(new - with_digits, sorted(with_digits)[:3])
    return found


def _check_nothing_above(document: Document, header: Header) -> None:
    """Refuse a row of data above the names, which sorting in a spreadsheet can cause."""
    for line in filter(_holds_numbers, document.lines[: header.position]):
        cells = _split(line.text, header.separator)
        if sum(bool(re.fullmatch(r"\s*[-+]?[\d.,]+\s*", cell)) for cell in cells) >= 4:
            raise document.error(
                line, "a row of data comes before the header", "Move the header up"
            )


def _row_of_units(
    line: Line, names_line: Line, header: Header
) -> dict[int, str] | None:
    """The units by position, or None if the line is not a row of units."""
    text = re.sub(r"^\s*[#%!]+", lambda mark: " " * len(mark[0]), line.text)
    spaced = list(re.finditer(r"\S+", text))
    cells = [match[0] for match in spaced]
    if header.separator != " ":
        cells = _split(text, header.separator)
    units = {at: cell.strip().strip("[]()-") for at, cell in enumerate(cells)}
    units = {at: unit for at, unit in units.items() if unit}
    if sum(map(is_unit, units.values())) < min(_FEWEST_KNOWN_NAMES, len(units)):
        return None
    if header.separator == " " and len(cells) != len(header.names):
        # Columns without a unit leave a gap, so each unit goes to the name above it.
        names = list(_SPACED_NAME.finditer(names_line.text))[-len(header.names) :]
        centres = np.array([sum(name.span()) for name in names])
        return {
            int(np.abs(centres - sum(spaced[at].span())).argmin()): unit
            for at, unit in units.items()
        }
    return units
