"""What a subcommand has to show, apart from the format that shows it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._constants import Array
from .clock import SECOND, WHOLE_DAY, Readings, time_of_day
from .numerals import fixed_point
from .schedule import Schedule

Values: TypeAlias = Array | Readings
Block: TypeAlias = Sequence[Values]  # some rows, by column
Style: TypeAlias = Callable[[Any], list[str]]


def plain(values: Array) -> list[str]:
    return list(map(str, values.tolist()))


def rounded(decimals: int) -> Style:
    return partial(fixed_point, decimals=decimals)


def degrees_of_a_turn(degrees: Array) -> list[str]:
    """To 4 µas. What would round to 360 is 0."""
    return fixed_point(degrees.round(9) % 360, 9)


def hours_of_a_turn(degrees: Array) -> list[str]:
    """To a microsecond. What would round to 24 hours is 0."""
    microseconds = np.rint(degrees * (86_400e6 / 360)).astype(np.int64)
    return time_of_day(microseconds * (SECOND // 10**6) % WHOLE_DAY, 6)


@dataclass(frozen=True)
class Column:
    name: str  # for programs
    unit: str = ""
    # The rest serves the readable table.
    heading: str = ""
    style: Style = plain
    shown_unit: str = ""
    width: int = 0  # room for values that later blocks may bring


@dataclass(frozen=True)
class Report:
    columns: Sequence[Column]
    blocks: Iterable[Block]  # at least one
    caption: Sequence[str]  # for people
    meta: Mapping[str, Any] = field(default_factory=dict)  # the same, for programs


def time_column(schedule: Schedule, name: str = "time") -> Column:
    return Column(
        name,
        style=lambda readings: readings.iso(schedule.decimals),
        shown_unit=schedule.scale.upper(),
    )


def is_numeric(values: Values) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "fiu"
