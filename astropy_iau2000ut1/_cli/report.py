"""The table that a subcommand produces, independent of the output format."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from .._support.constants import Array
from .clock import ClockTimes, time_of_day
from .time_sequence import TimeSequence

Values: TypeAlias = Array | ClockTimes
Block: TypeAlias = Sequence[Values]  # some rows, by column
Style: TypeAlias = Callable[[Any], list[str]]


def plain(values: Array) -> list[str]:
    return list(map(str, values.tolist()))


def rounded(decimals: int) -> Style:
    """Return a style that prints a fixed number of decimals."""
    format_one = f"{{:z.{decimals}f}}".format  # z: no sign on zero
    return lambda values: list(map(format_one, values.tolist()))


def wrapped_degrees(degrees: Array) -> list[str]:
    """Format degrees to 4 µas. A value that would round to 360 is printed as 0."""
    return rounded(9)(degrees.round(9) % 360)


def wrapped_hours(degrees: Array) -> list[str]:
    """Format degrees as hh:mm:ss to a microsecond. 24 hours is printed as 0."""
    microseconds = np.rint(degrees * (86_400e6 / 360)).astype(np.int64)
    return time_of_day(microseconds, 6)


@dataclass(frozen=True)
class Column:
    """The name and unit of a column, and how the text table shows it."""

    name: str  # for programs
    unit: str = ""
    # The rest is for the text table. FITS also uses the width, for text.
    heading: str = ""
    style: Style = plain
    shown_unit: str = ""
    width: int = 0  # room for values that later blocks may bring


@dataclass(frozen=True)
class Report:
    """Columns, their values in blocks of rows, and a description of the whole."""

    columns: Sequence[Column]
    blocks: Iterable[Block]  # at least one
    caption: Sequence[str]  # for people
    meta: Mapping[str, Any] = field(default_factory=dict)  # the same, for programs

    def started(self) -> tuple[Block, Iterator[Block]]:
        """Return the first block, which shows the types, and an iterator over all."""
        blocks = iter(self.blocks)
        first = next(blocks)
        return first, chain([first], blocks)


def time_column(sequence: TimeSequence, name: str = "time") -> Column:
    return Column(
        name,
        style=lambda times: times.iso(sequence.decimals),
        shown_unit=sequence.scale.upper(),
    )


def is_numeric(values: Values) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "fiu"
