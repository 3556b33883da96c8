"""Find the text of the time on each line of a list or a table.

Lines are taken one by one, because they may come from a pipe. A row whose time is
missing is an error: skipping it would pair every later result with the wrong row.
"""

import csv
import re
import warnings
from collections.abc import Sequence
from typing import NamedTuple

from .._dates.date_forms import NUMBER, SCALES
from .line_input import LONGEST_LINE
from .messages import UsageError
from .table_cells import BLANK, MISSING, WIDE_BLANK, delimiter_of, is_comment, split_row
from .time_parser import parse_time

_SCALE = "|".join(SCALES)
_TIME_HEADING = re.compile(
    r"(?:m?jd|time|date|datetime|epoch|obstime|timestamp|isot?)?s?"
    rf"[ _(\[]*(?:{_SCALE})?[)\]]?",
    re.IGNORECASE,
)
_HEADING_SUFFIX = re.compile(rf"_(?:{_SCALE}|d)$|\s*[(\[].*[)\]]$")
_UNIT = re.compile(rf"[(\[]?(?:{_SCALE}|m?jd|d|days?|isot?)[)\]]?", re.IGNORECASE)
_SEP_LINE = re.compile(r'"?sep=(.)"?[,;\s]*', re.IGNORECASE)
_EMPTY_OR_RULE = re.compile(r'[\s,;"\x1a\0]*|[\s|+:]*[-=]{3}[-=\s|+:]*')
_PRESENT = ("now", "today")
_DATA_CELL = re.compile(r"^[-+.]?\d|\d{4}|^(now|today)$")
_TIME_OF_DAY_OR_SCALE = re.compile(r"\d\d?:\d\d\S*|TAI|TT|UT1|TDB|TCG|TCB", re.I)

_MOST_TITLE_LINES = 100


class TimeLineError(Exception):
    """A fault in a file of times. ``line`` is 0 if it belongs to no single line."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = line


class TimeHeading(NamedTuple):
    """The name and unit of the column of times, and the line that has the name."""

    line: int = 0
    text: str = ""


def _missing_time(number: int, cell: str) -> TimeLineError:
    found = f"{cell!r} stands in place of a time" if cell else "the time is missing"
    return TimeLineError(number, f"{found}; put the time there, or remove the line")


class OneTimePerLine:
    """A plain list of times, with an optional heading such as ``mjd_tt``."""

    is_table = False

    def __init__(self) -> None:
        self.heading = TimeHeading()
        self._is_first = True

    def time_text(self, number: int, line: str) -> str | None:
        """Return the time as it is written, or None if the line is not a row of data."""
        if is_comment(line) or (self._is_first and _SEP_LINE.fullmatch(line)):
            return None
        # A spreadsheet pads a single column with quotes and separators.
        cell = line.strip().strip(" \t,;\"'")
        text = cell.partition("#")[0].strip().strip(" \t,;\"'")
        if not text:
            # CSV writers put "" for the missing value of a single column.
            if line.strip() == '""' or (cell and not is_comment(cell)):
                raise _missing_time(number, cell)
            return None
        is_first, self._is_first = self._is_first, False
        if is_first and _TIME_HEADING.fullmatch(text):
            self.heading = TimeHeading(number, text)
            return None
        return text

    def finish(self) -> None:
        """Nothing is left to check at the end of a list."""


class _Header(NamedTuple):
    """A row of column names, split in one way."""

    delimiter: str
    names: list[str]
    positions: list[int]  # of the chosen columns


class TimeTable:
    """A table whose times are in the columns that ``--column`` names or numbers.

    Titles and comments may come first, then a row of names (which may be a comment) and
    a row of units. A title can look like a row of names, so the last such line above the
    data is taken. The cells of several chosen columns are joined with spaces.
    """

    is_table = True

    def __init__(self, columns: Sequence[str]) -> None:
        self.heading = TimeHeading()
        self._columns = columns
        self._positions = [int(each) - 1 for each in columns if each.isdecimal()]
        self._by_name = not self._positions
        self._delimiter: str | None = None  # from a sep= line or the first row of data
        self._headers: list[_Header] = []  # the possible splits of the row of names
        self._header_is_comment = False
        self._lines_above_data: list[str] = []
        self._has_data = False
        # Raised at the first time, unless a row of names shows that it was in a title.
        self._deferred: TimeLineError | None = None
        self._unfinished: tuple[int, str] | None = None  # a row with an open quote

    def time_text(self, number: int, line: str) -> str | None:
        """Return the time as it is written, or None if the line is not a row of data."""
        if self._unfinished:
            number, line = self._unfinished[0], f"{self._unfinished[1]} {line}"
            self._unfinished = None
        if _EMPTY_OR_RULE.fullmatch(line) and line.strip() != '""':
            return None
        try:
            if not self._has_data:
                return self._first_time(number, line)
            if is_comment(line) or self._repeats_header(line):
                return None
            return self._time_in_row(number, line)
        except csv.Error:
            self._unfinished = number, line
            if len(line) > LONGEST_LINE:
                self.finish()
            return None

    def finish(self) -> None:
        """Raise the error, if any, that only the end of the input reveals."""
        if self._unfinished:
            raise TimeLineError(
                self._unfinished[0], "a quote is never closed; close it"
            )
        if self._deferred:
            raise self._deferred
        if self._lines_above_data and not (self._has_data or self._headers):
            raise self._no_such_column()

    def _repeats_header(self, line: str) -> bool:
        """Whether this is the row of names again, as in files joined end to end."""
        return line in self._lines_above_data

    def _first_time(self, number: int, line: str) -> str | None:
        """Take note of a line above the data, or return the time of the first row."""
        if sep := _SEP_LINE.fullmatch(line):
            self._delimiter = sep[1]
            return None
        if is_comment(line):
            if self._header_is_comment or not self._headers:
                self._take_names(number, line.lstrip().lstrip("#"), is_comment=True)
            return None
        is_heading = self._take_units(line) or self._take_names(number, line, False)
        if not is_heading and (text := self._time_if_data(number, line)):
            if self._deferred:
                raise self._deferred
            self._has_data = True
            self._delimiter = self._row_delimiter(line)
            self._warn_of_unused_part(line, text)
            return text
        self._lines_above_data.append(line)
        if len(self._lines_above_data) > _MOST_TITLE_LINES:
            raise self._deferred or self._no_such_column()
        return None

    def _time_if_data(self, number: int, line: str) -> str | None:
        """Return the time on a line that is either a title or the first row of data."""
        if self._by_name and not self._headers:
            return None
        try:
            text = self._time_in_row(number, line)
            _check_is_time(number, text)
        except TimeLineError as error:
            if self._headers or _looks_like_data(split_row(line, delimiter_of(line))):
                self._deferred = self._deferred or error
            return None
        return text

    def _take_names(self, number: int, line: str, is_comment: bool) -> bool:
        """Make this line the row of names, if it can be one."""
        delimiter = self._delimiter or delimiter_of(line)
        is_aligned = delimiter == BLANK and self._by_name
        headers = []
        for each in (WIDE_BLANK, BLANK) if is_aligned else (delimiter,):
            try:
                names = split_row(line, each)
            except csv.Error:
                if is_comment:
                    return False
                raise
            if positions := self._positions_among(number, names, is_comment):
                headers.append(_Header(each, names, positions))
        if headers:
            _, names, positions = headers[0]
            self.heading = TimeHeading(number, " ".join(names[at] for at in positions))
            self._headers, self._header_is_comment = headers, is_comment
            self._deferred = None
        return bool(headers)

    def _positions_among(
        self, number: int, names: list[str], is_comment: bool
    ) -> list[int]:
        """Return the positions of the chosen columns, or none if these are not names."""
        if self._by_name:
            found = [_positions_of(column, names) for column in self._columns]
            if not all(found):
                return []
            if any(len(each) > 1 for each in found) and not is_comment:
                raise TimeLineError(
                    number, "several columns have that name; give --column a number"
                )
            return [each[0] for each in found]
        if max(self._positions) >= len(names):
            return []
        name = names[self._positions[0]]
        if name and _TIME_HEADING.fullmatch(name):
            return self._positions
        # Any other word is a name only in the first row that has nothing but words.
        follows_names = any(
            _TIME_HEADING.fullmatch(self.heading.text)
            or (header.delimiter != BLANK and header.names[-1])
            for header in self._headers
            if len(header.names) == len(names)
        )
        is_name = name and not (is_comment or follows_names or _looks_like_data(names))
        return self._positions if is_name else []

    def _take_units(self, line: str) -> bool:
        """Add the time column's unit to the heading, if this is a row of units."""
        if not self._headers or re.search(r"(?<![A-Za-z])\d", line):
            return False
        delimiter, _, positions = self._headers[0]
        cells = split_row(line, delimiter)
        if positions[0] >= len(cells) or not _UNIT.fullmatch(cells[positions[0]]):
            return False
        text = f"{self.heading.text} {cells[positions[0]]}"
        self.heading = self.heading._replace(text=text)
        return True

    def _row_delimiter(self, line: str) -> str:
        """Prefer the delimiter of the row of names: a cell of data may contain another."""
        if self._delimiter:
            return self._delimiter
        of_names = self._headers[0].delimiter if self._headers else BLANK
        return (
            of_names if of_names.strip(" ") and of_names in line else delimiter_of(line)
        )

    def _cells(self, number: int, line: str) -> tuple[list[str], list[int]]:
        """Return the cells of a row of data, and the positions of the chosen ones."""
        if not self._by_name:
            return split_row(line, self._row_delimiter(line)), self._positions
        for delimiter, names, positions in self._headers:
            cells = split_row(line, delimiter)
            # Between blanks, an empty cell cannot be seen, and would shift the others.
            if len(cells) == len(names) or (
                delimiter.strip(" ") and not any(cells[len(names) :])
            ):
                return cells, positions
        raise TimeLineError(
            number,
            f"the row has {len(cells)} cells, but line {self.heading.line} has "
            f"{len(names)} names; quote the cells that contain a separator, or give "
            "--column numbers, such as 1,2 for a date and a time of day",
        )

    def _time_in_row(self, number: int, line: str) -> str:
        cells, positions = self._cells(number, line)
        if max(positions) >= len(cells):
            raise TimeLineError(
                number,
                f"the row has no column {max(positions) + 1}; put the time there, or "
                "check --column",
            )
        for at in positions:
            if MISSING.fullmatch(cells[at]):
                raise _missing_time(number, cells[at])
        return " ".join([cells[at] for at in positions])

    def _warn_of_unused_part(self, line: str, text: str) -> None:
        """Warn if the next column seems to hold the time of day or the time scale."""
        cells, positions = self._cells(0, line)
        after = positions[-1] + 1
        cell = cells[after] if after < len(cells) else ""
        has_time_of_day = re.search(r"[:.]\d+$|\d:\d|T\d", text)
        if _TIME_OF_DAY_OR_SCALE.fullmatch(cell) and not (
            cell[0].isdigit() and has_time_of_day
        ):
            numbers = ",".join(str(at + 1) for at in (*positions, after))
            warnings.warn(
                f"the column after the times, which starts with {cell!r}, is not used; "
                f"if it is part of the time, give --column {numbers}",
                stacklevel=1,
            )

    def _no_such_column(self) -> TimeLineError:
        wanted = ",".join(self._columns)
        if not self._by_name:
            return TimeLineError(
                0, f"no row has a time in column {wanted}; check --column"
            )
        lines = [line.replace('"', "") for line in self._lines_above_data[:5]]
        widest = max((split_row(line, delimiter_of(line)) for line in lines), key=len)
        names = ", ".join(widest)[:200]
        return TimeLineError(
            0,
            f"no column is named {wanted!r}; give --column one of the names, or a number "
            f"from 1 (the table starts with: {names})",
        )


def _positions_of(column: str, names: list[str]) -> list[int]:
    """Find a name in any letter case; failing that, with a unit or scale after it."""
    wanted, names = column.casefold(), [name.casefold() for name in names]
    if wanted not in names:
        names = [_HEADING_SUFFIX.sub("", name) for name in names]
    return [at for at, name in enumerate(names) if name == wanted]


def _looks_like_data(cells: list[str]) -> bool:
    """Whether a row has a number, a date or the mark of a missing value."""
    return any(
        _DATA_CELL.search(cell) or MISSING.fullmatch(cell) for cell in cells if cell
    )


def _check_is_time(number: int, text: str) -> None:
    if not re.fullmatch(NUMBER, text.replace(",", ".")) and text not in _PRESENT:
        try:
            parse_time(text, None)
        except UsageError as error:
            raise TimeLineError(number, str(error)) from None
