"""What Bulletins A and B have in common: tables of numbers among prose."""

import re
from collections.abc import Mapping

from ..._support.constants import Array
from ..dates import mjd_of_calendar, with_century
from ..text.lines import Document, Line, Lines
from ..text.rows import is_row_among_prose, normalised_words, positions_of, read_fields


def has_title(document: Document, title: re.Pattern[str]) -> bool:
    return any(is_title(line, title) for line in document.lines[:100])


def is_title(line: Line, title: re.Pattern[str]) -> bool:
    """Whether a line is the title, whose letters may be spaced out and framed."""
    return title.fullmatch(re.sub(r"[\W_]", "", line.text[:200].upper())) is not None


def starts_with(line: Line, words: re.Pattern[str]) -> bool:
    return words.match(normalised_words(line.text)) is not None


def read_table(
    document: Document, lines: Lines, layout: str, units: Mapping[str, float]
) -> tuple[Lines, dict[str, Array]]:
    """The rows among these lines, and their columns. Errors take their value's unit."""
    rows = lines.where(is_row_among_prose)
    if not rows:
        raise document.cut_off(lines[-1], "a table has its heading and no rows")
    # A first row has none above it by which to tell whether its last number is whole.
    if len(rows) == 1 and rows[0].number == document.unterminated_line:
        raise document.seems_cut_off(rows[0])
    columns = read_fields(document, rows, len(layout.split()), positions_of(layout))
    for role in columns:
        columns[role] *= units.get(role.removesuffix("_error").removesuffix("_utc"), 1)
    if "year" in columns:
        year = with_century(columns["year"], columns["mjd"])
        columns["calendar"] = mjd_of_calendar(
            year, columns["month"], columns["day"], document.provenance_of(rows)
        )
    return rows, columns
