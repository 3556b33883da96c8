"""Text with a row of names: the IERS CSV, CelesTrak's CSV, and users' own tables."""

import csv
import re
from typing import NamedTuple

import numpy as np

from .._constants import Array
from .lines import Document, Line
from .named import (
    FLAGS,
    check_roles,
    dates_of,
    flags_of,
    scale_of_column,
    series_from_columns,
)
from .names import heading_of, headings_by_role, key_of
from .numbers import parse_columns
from .rows import check_widths
from .series import FETCH_AGAIN, Origin, Series
from .units import is_unit

_SEPARATORS = (";", "\t", ",", "|", " ")
_LINES_SEARCHED = 500
_FEWEST_KNOWN_NAMES = 3
_RULE = re.compile(r"[-=+|:*\s]+")
# With blanks between the columns, a unit in brackets still belongs to the name before it.
_SPACED_NAME = re.compile(r'"[^"]*"|[^\s\[(]+(?:\s*[\[(][^])]*[])])?|\S+')
_SPACED_CELL = re.compile(r'"[^"]*"|\d{4}-\d\d-\d\d \d\d:\S+|\S+')
_CELESTRAK_NAMES = {"mjd", "x", "y", "ut1utc", "lod", "dpsi", "deps", "dx", "dy", "dat"}
_IERS_NAMES = {"mjd", "year", "type", "ut1utc", "sigmaut1utc"}


class Header(NamedTuple):
    position: int  # among the document's lines
    separator: str
    names: list[str]
    # The line after the names has as many cells, as it has not in a published layout.
    fits_rows: bool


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
    """The line that names the most roles; of equals, the last."""
    best, most = None, _FEWEST_KNOWN_NAMES
    for position, line in enumerate(document.lines[:_LINES_SEARCHED]):
        if not re.search(r"jd|date|time|year|ut1|xp|pm_?x", line.text, re.I):
            continue
        for separator in reversed(_SEPARATORS):
            names = _names(line.text[:5000], separator)
            roles = {heading.role for name in names if (heading := heading_of(name))}
            is_repeat = best and line.text == document.lines[best.position].text
            if len(roles) >= most and not (is_repeat and best.position != position):
                best, most = Header(position, separator, names, False), len(roles)
    if best is None:
        return None
    row = next(filter(_holds_numbers, document.lines[best.position + 1 :]), None)
    cells = _trimmed(_split(row.text, best.separator), len(best.names)) if row else []
    return best._replace(fits_rows=len(cells) == len(best.names))


def _trimmed(cells: list[str], width: int) -> list[str]:
    """Without the empty cells that a spreadsheet adds on the right."""
    return (
        cells
        if len(cells) <= width or "".join(cells[width:]).strip()
        else cells[:width]
    )


def read_delimited(document: Document, header: Header) -> Series:
    names_line = document.lines[header.position]
    at_header = Origin(f"{document.origin.label}, line {names_line.number}")
    headings = headings_by_role(header.names, at_header)
    check_roles(headings, header.names, at_header)
    _check_nothing_above(document, header)
    lines = document.lines[header.position + 1 :]
    lines = [line for line in lines if not _RULE.fullmatch(line.text)]
    units = _row_of_units(lines[0], names_line, header) if lines else None
    repeated = {line.text for line in document.lines[: header.position + 1]}
    if units is not None:
        repeated.add(lines[0].text)
    rows = [line for line in lines if not line.is_comment and line.text not in repeated]
    if not rows:
        raise at_header.error("no rows of data follow the header", FETCH_AGAIN)

    width, origin = len(header.names), document.origin_of(rows)
    fields = [_trimmed(_split(line.text, header.separator), width) for line in rows]
    check_widths(document, rows, fields, width)
    cells = {role: [row[h.position] for row in fields] for role, h in headings.items()}
    numeric = {r: h for r, h in headings.items() if r not in FLAGS and r != "date"}
    numbers = parse_columns({h.name: cells[r] for r, h in numeric.items()}, origin)

    columns: dict[str, Array] = {}
    for role, heading in headings.items():
        if role in FLAGS:
            columns[role] = flags_of(cells[role], heading)
        elif role == "date":
            columns[role] = dates_of(cells[role], headings, origin)
        else:
            unit = (units or {}).get(heading.position)
            default = _published_unit(role, header.names)
            scale = scale_of_column(heading, unit, at_header, default)
            with np.errstate(over="ignore"):  # refused later, as too large
                columns[role] = numbers[heading.name] * scale
    columns |= _iers_flags(header.names, fields)
    return series_from_columns(columns, headings, origin)


def _check_nothing_above(document: Document, header: Header) -> None:
    """A row above the names, as sorting in a spreadsheet leaves it, must not be lost."""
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


def _published_unit(role: str, names: list[str]) -> str:
    """The unit that goes without saying, or an empty string."""
    keys = set(map(key_of, names))
    if not (keys >= _CELESTRAK_NAMES or keys >= _IERS_NAMES):
        return ""
    is_finals = any(key.startswith("bulb") for key in keys)
    if role.startswith("ut1"):
        return "s"
    if role == "lod":
        return "ms" if is_finals else "s"
    return "mas" if is_finals and role.startswith("d") else "arcsec"


def _iers_flags(names: list[str], fields: list[list[str]]) -> dict[str, Array]:
    """In the IERS CSV, a column Type stands before the values that it describes."""
    flags: dict[str, Array] = {}
    for at, (name, following) in enumerate(zip(names, [*names[1:], ""], strict=True)):
        # A program that needs distinct names will have numbered them.
        if re.fullmatch(r"type\d?", key_of(name)):
            of_offsets = key_of(following) in ("dpsi", "dx")
            role = "offsets_predicted" if of_offsets else "predicted"
            marks = np.array([row[at].strip()[:1] in ("p", "P") for row in fields])
            flags[role] = flags.get(role, False) | marks
    return flags
