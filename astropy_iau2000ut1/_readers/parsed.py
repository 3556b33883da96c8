"""A table of Earth orientation data as it was parsed, and the place that it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from .._parsing.text import CORRECT_LINE
from .._support.constants import Array
from .._support.errors import EOPFormatError

PASS_A_LIST = "keep the files apart, and pass a list of them (or repeat --eop)"
# The cause and the remedy.
TIDE_FREE = (
    "the series is of UT1R or UT1S, from which the zonal tides were removed, and such a "
    "series is not read",
    "Use a series of UT1 itself, such as a finals or C04 file",
)


@dataclass(frozen=True)
class Provenance:
    """The name of a file or table and the line number of each row, for error messages."""

    label: str
    lines: Sequence[int] | Array | None = None  # None if the source has no lines

    def place(self, row: int) -> str:
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def of_rows(self, start: int, stop: int) -> "Provenance":
        assert self.lines is not None
        return Provenance(self.label, self.lines[start:stop])

    def error(self, cause: str, remedy: str, row: int | None = None) -> EOPFormatError:
        place = "" if row is None else f", {self.place(row)}"
        return EOPFormatError(f"{self.label}{place}: {cause}. {remedy}.")

    def bad_value(self, cause: str, row: int) -> EOPFormatError:
        """The error for a wrong value, with a remedy that suits a file or a table."""
        remedy = "Correct that row" if self.lines is None else CORRECT_LINE
        return self.error(cause, remedy, row)

    def error_at_line(
        self, line: int | None, cause: str, remedy: str
    ) -> EOPFormatError:
        if line is None:
            return self.error(cause, remedy)
        return Provenance(self.label, [line]).error(cause, remedy, 0)


@dataclass
class ParsedSeries:
    """One table of a file, converted to days, seconds and radians but not yet checked.

    ``columns`` is keyed by *role*, the name of the quantity that a column holds. The
    roles are the fields of `Records`, and also:

    - ``ut1_tai``, ``dpsi`` and ``deps``;
    - ``calendar``, the MJD of a calendar date that is given beside the MJD;
    - ``<role>_error``, an uncertainty;
    - ``<role>_a`` and ``<role>_b``, the values of Bulletins A and B.

    Blank cells are NaN. Only ``mjd`` is always present. ``predicted`` is absent if the
    source does not distinguish predictions from observations.
    """

    provenance: Provenance
    columns: dict[str, Array]
    scale: str = "utc"  # the time scale of the epochs
    # False if ``dx`` and ``dy`` may in fact hold dψ and dε.
    offsets_named: bool = True
    # The model that the source names as the offsets' reference, if not the usual one.
    offsets_model: str | None = None
    # dX and dY had been computed from dψ and dε before the source was written.
    converted_offsets: bool = False
    # Rows are VLBI estimates: noisy, incomplete, and free to share an epoch.
    from_vlbi: bool = False
    overlap: float = 0.0  # days by which an epoch may precede an earlier row's
    warnings: list[str] = field(default_factory=list)
    # The numbers of lines that look like data, and that the reader skips on purpose.
    skipped_lines: list[int] = field(default_factory=list)

    def get(self, role: str) -> Array:
        """The column, or NaN in every row if it is absent."""
        return self.columns.get(
            role, np.broadcast_to(np.nan, self.columns["mjd"].shape)
        )


def first_row(wrong: Array) -> int | None:
    """The index of the first true element, or None if there is none."""
    return int(wrong.argmax()) if wrong.any() else None
