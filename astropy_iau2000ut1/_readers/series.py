"""What a reader found, before it is checked, and where it found it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .._support.constants import Array
from .._support.errors import EOPFormatError

FETCH_AGAIN = "Download the file again, or mend that line"
PASS_A_LIST = "keep the files apart, and pass a list of them (or repeat --eop)"


@dataclass(frozen=True)
class Origin:
    """A file or table, and the line that each row came from, if it has lines."""

    label: str
    lines: Sequence[int] | Array | None = None

    def place(self, row: int) -> str:
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def of_rows(self, start: int, stop: int) -> "Origin":
        assert self.lines is not None
        return Origin(self.label, self.lines[start:stop])

    def error(self, cause: str, remedy: str, row: int | None = None) -> EOPFormatError:
        place = "" if row is None else f", {self.place(row)}"
        return EOPFormatError(f"{self.label}{place}: {cause}. {remedy}.")

    def error_at_line(self, line: int, cause: str, remedy: str) -> EOPFormatError:
        return Origin(self.label, [line]).error(cause, remedy, 0)


@dataclass
class Series:
    """Columns by role, in days, seconds and radians, with NaN for blanks.

    The roles are those of `Records`, and ``ut1_tai``, ``dpsi``, ``deps``, ``calendar``
    (the MJD of a date given beside the MJD), ``<role>_error``, and ``<role>_a`` and
    ``<role>_b`` (the values of Bulletins A and B). Only ``mjd`` is always there;
    ``predicted`` is left out if the source does not tell predictions from observations.
    """

    origin: Origin
    columns: dict[str, Array]
    scale: str = "utc"  # of the epochs
    # False if ``dx`` and ``dy`` may in fact hold dψ and dε.
    offsets_named: bool = True
    # The model that the source names as the offsets' reference, if not the usual one.
    offsets_model: str | None = None
    converted_offsets: bool = False  # before they were written to the source
    # Rows are VLBI estimates: noisy, incomplete, and free to share an epoch.
    from_vlbi: bool = False
    overlap: float = 0.0  # days by which an epoch may precede an earlier row's
    remarks: list[str] = field(default_factory=list)  # each becomes a warning
    # Lines that look like data, and that the format has its reason not to use.
    passed_over: list[int] = field(default_factory=list)

    def get(self, role: str) -> Array:
        return self.columns.get(
            role, np.broadcast_to(np.nan, self.columns["mjd"].shape)
        )


def first_row(wrong: Array) -> int | None:
    return int(wrong.argmax()) if wrong.any() else None
