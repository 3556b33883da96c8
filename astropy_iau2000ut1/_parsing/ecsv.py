"""Repair of ECSV that an editor or a spreadsheet has saved, so that astropy can read it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from astropy.table.meta import YamlParseError, get_header_from_yaml

from .text import (
    BLANKS,
    CORRECT_LINE,
    FILLING,
    HASH_COMMENT,
    SEEMS_CUT_OFF,
    last_number_is_short,
)

ECSV_START = re.compile(r'[\s"]*#[\s";,]*%ECSV')
# YAML is slow to parse. The header of a table with 1,000 columns takes about 50 kB.
_LARGEST_HEADER = 250_000  # characters
ECSV_COMMENT = re.compile(rf"\s*({HASH_COMMENT}|```)")


class LineError(ValueError):
    """An error in one line, which each caller converts to its own exception."""

    def __init__(self, line: int, cause: str, remedy: str = CORRECT_LINE) -> None:
        super().__init__(f"line {line}: {cause}. {remedy}")
        self.line, self.cause, self.remedy = line, cause, remedy


def tidy_ecsv(
    numbered: Iterable[tuple[int, str]], unterminated_line: int | None
) -> tuple[str, list[int]]:
    """ECSV in a form that astropy reads rightly, and the line of each of its rows.

    Left to itself, astropy takes a blank in a column of `Quantity` for zero and a row
    that begins with ``#REF!`` for a comment, and names no line in its errors.
    ``unterminated_line`` is the number of the last line, if no newline ends it.
    """
    lines = [(n, text) for n, text in numbered if text.strip(FILLING)]
    start = next((i for i, (_, t) in enumerate(lines) if ECSV_START.match(t)), None)
    if start is None:
        raise LineError(1, "no line begins with # %ECSV", "Check that it is the file")
    lines = lines[start:]
    stop = next((i for i, (_, t) in enumerate(lines) if t.lstrip(' \t"')[0] != "#"), 0)
    if not stop:
        raise LineError(lines[-1][0], "the file is cut off in its header")
    if sum(len(text) for _, text in lines[:stop]) > _LARGEST_HEADER:
        raise LineError(
            lines[0][0],
            f"the ECSV header has over {_LARGEST_HEADER:,} characters",
            "Write the table without its metadata and its unused columns",
        )
    # A line that begins with ## is a comment, and no part of the YAML.
    yaml = [
        line for line in lines[:stop] if not line[1].lstrip(' \t"').startswith("##")
    ]
    header, padding = _ecsv_header(yaml)
    columns, delimiter = _ecsv_columns(header, lines[0][0])
    names = [column["name"] for column in columns]
    separator, order = _ecsv_layout(lines[stop], names, padding)

    body = [line for line in lines[stop + 1 :] if not ECSV_COMMENT.match(line[1])]
    rows = [_ecsv_row(line, separator, padding, len(names), lines[-1]) for line in body]
    if body and body[-1][0] == unterminated_line and last_number_is_short(rows):
        raise LineError(body[-1][0], *SEEMS_CUT_OFF)
    numeric = [
        at for at, column in zip(order, columns, strict=True) if _is_numeric(column)
    ]
    # If decimal points are in use, a comma may group thousands, and is refused.
    mark = "." if any("." in row[at] for row in rows for at in numeric) else ","

    stream = io.StringIO()
    stream.writelines(f"{text}\n" for text in header)
    writer = csv.writer(
        stream, delimiter=delimiter, quoting=csv.QUOTE_ALL, lineterminator="\n"
    )
    writer.writerow(names)
    for (number, _), row in zip(body, rows, strict=True):
        writer.writerow(
            _ecsv_cell(row[at], column, mark, number)
            for at, column in zip(order, columns, strict=True)
        )
    return stream.getvalue(), [number for number, _ in body]


def _cells(line: tuple[int, str], separator: str, padding: str = "") -> list[str]:
    number, text = line
    if separator == " ":
        text = text.replace("\t", " ").strip().rstrip(padding)
    try:
        return next(
            csv.reader([text], delimiter=separator, skipinitialspace=separator == " ")
        )
    except csv.Error as error:
        raise LineError(number, f"the line is damaged ({error})") from error


def _ecsv_header(lines: Sequence[tuple[int, str]]) -> tuple[list[str], str]:
    """The header's lines, and the separator if a spreadsheet has padded them."""
    first = lines[0][1]
    padding = re.search(r"[;,\t]", first.strip(" "))
    if not padding:
        return [text.strip() for _, text in lines], ""
    separator = padding[0]
    split_at = " " if separator in first.partition("%")[0] else ","
    return [
        split_at.join(_cells((number, text.rstrip(separator)), separator)).strip()
        for number, text in lines
    ], separator


def _ecsv_columns(header: list[str], number: int) -> tuple[list[dict[str, Any]], str]:
    """The header's description of each column, and the declared delimiter."""
    try:
        content = get_header_from_yaml([text[1:] for text in header[1:]])
        if _expands_too_far(content):
            raise LineError(
                number,
                f"the ECSV header's aliases expand to over {_LARGEST_HEADER:,} values",
                "Write the table without its metadata",
            )
        columns = [
            {**column, "name": str(column["name"]), "datatype": str(column["datatype"])}
            for column in content["datatype"]
        ]
    except (YamlParseError, KeyError, TypeError) as error:
        raise LineError(number, "the ECSV header is damaged") from error
    return columns, "," if content.get("delimiter") == "," else " "


def _expands_too_far(content: object) -> bool:
    """Whether YAML aliases, which may nest or form a loop, repeat too many values."""
    pending, count = [content], 0
    while pending and count <= _LARGEST_HEADER:
        item = pending.pop()
        if isinstance(item, dict | list | tuple):
            pending += item.values() if isinstance(item, dict) else item
            count += len(item)
    return count > _LARGEST_HEADER


def _ecsv_layout(
    line: tuple[int, str], names: list[str], padding: str
) -> tuple[str, list[int]]:
    """The separator in use, and the position of each declared column."""
    for separator in ",;\t ":
        found = [cell.strip() for cell in _cells(line, separator, padding)]
        while found and not found[-1]:
            found.pop()
        for spelling in (str.strip, str.casefold):
            given, wanted = list(map(spelling, found)), list(map(spelling, names))
            if sorted(given) == sorted(set(wanted)) and 0 < len(given) == len(wanted):
                return separator, [given.index(name) for name in wanted]
    listed = ", ".join(names)[:300]
    raise LineError(line[0], f"the names are not those of the ECSV header: {listed}")


def _ecsv_row(
    line: tuple[int, str],
    separator: str,
    padding: str,
    width: int,
    last: tuple[int, str],
) -> list[str]:
    """The cells of one row, which must be as many as the columns."""
    cells = _cells(line, separator, padding)
    if len(cells) < width or "".join(cells[width:]).strip():
        cause = f"the line has {len(cells)} fields where {width} are expected"
        if len(cells) < width and line == last:
            cause = f"the file is cut off: {cause}"
        raise LineError(line[0], cause)
    return cells[:width]


def _is_numeric(column: dict[str, Any]) -> bool:
    return bool(column["datatype"].startswith(("float", "int", "uint")))


def _ecsv_cell(cell: str, column: dict[str, Any], mark: str, number: int) -> str:
    """One cell, checked and rewritten in the form that astropy expects."""
    cell = cell.strip()
    if column["datatype"] == "bool":
        return cell.capitalize()
    if not _is_numeric(column):
        return cell
    is_float = column["datatype"].startswith("float")
    if cell.lower() in BLANKS:
        return "nan" if is_float and "unit" in column else ""
    plain = cell.replace(mark, ".")
    try:
        (float if is_float else int)(plain.replace("_", "?"))
    except ValueError:
        kind = "number" if is_float else "whole number"
        cause = f"{column['name']} is {cell[:40]!r}, which is not a {kind}"
        raise LineError(number, cause) from None
    return plain
