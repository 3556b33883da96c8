"""Split a line of a text table into cells, and recognise comments and missing values."""

import csv
import re

from .._parsing.text import SPREADSHEET_ERROR

MISSING = re.compile(rf"{SPREADSHEET_ERROR}|#+|(?i:n/?a|na[nt]|null|none)|-*")
# A row of data can start with an error value, or with the ##### of a narrow column.
_ROW_WITH_HASH = re.compile(
    rf"#N/A\b|{SPREADSHEET_ERROR}(?:\s*(?:[,;|\t]|$)|\s.*\d)|#{{3,}}[,;|\t].*\d"
)
_QUOTED = re.compile(r'"[^"]*"')

_DELIMITERS = "\t;,|"  # a line is split at the first of these that it contains
BLANK = " "
WIDE_BLANK = "  "  # two or more spaces, for aligned cells that contain single ones


def is_comment(line: str) -> bool:
    """Whether a line starts with a # that is not part of a spreadsheet's error value."""
    line = line.lstrip()
    return line.startswith(("#", '"# ')) and not _ROW_WITH_HASH.match(line)


def delimiter_of(line: str) -> str:
    """Guess what separates the cells of a line."""
    unquoted = _QUOTED.sub("", line.partition(" # ")[0])
    return next((each for each in _DELIMITERS if each in unquoted), BLANK)


def split_row(line: str, delimiter: str) -> list[str]:
    """Return the cells of a row. Raises `csv.Error` if it ends inside quotes."""
    if delimiter in (BLANK, WIDE_BLANK) and '"' not in line:
        line = line.partition(" # ")[0]
    if delimiter == WIDE_BLANK:
        return [cell.strip('"') for cell in re.split(r"\s{2,}", line.strip())]
    if delimiter == BLANK:
        line = " ".join(line.split())
    if '"' not in line:
        return [cell.partition(" # ")[0].strip() for cell in line.split(delimiter)]
    # The reader goes on to the second, empty line only if a quote is still open.
    reader = csv.reader([line, ""], delimiter=delimiter, skipinitialspace=True)
    cells = next(reader)
    if reader.line_num > 1:
        raise csv.Error
    return [cell.strip() for cell in cells]
