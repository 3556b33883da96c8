"""What a subcommand has to show, apart from the format that shows it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, TypeAlias

import numpy as np

from .._support.constants import Array
from .clock import Readings, time_of_day
from .schedule import Schedule

Values: TypeAlias = Array | Readings
Block: TypeAlias = Sequence[Values]  # some rows, by column
Style: TypeAlias = Callable[[Any], list[str]]


def plain(values: Array) -> list[str]:
    return list(map(str, values.tolist()))


def rounded(decimals: int) -> Style:
    spell = f"{{:z.{decimals}f}}".format  # z: no sign on zero
    return lambda values: list(map(spell, values.tolist()))


def degrees_of_a_turn(degrees: Array) -> list[str]:
    """To 4 µas. What would round to 360 is 0."""
    return rounded(9)(degrees.round(9) % 360)


def hours_of_a_turn(degrees: Array) -> list[str]:
    """To a microsecond. What would round to 24 hours is 0."""
    microseconds = np.rint(degrees * (86_400e6 / 360)).astype(np.int64)
    return time_of_day(microseconds, 6)


@dataclass(frozen=True)
class Column:
    name: str  # for programs
    unit: str = ""
    # The rest serves the readable table, and the width FITS too.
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

    def started(self) -> tuple[Block, Iterator[Block]]:
        """The first block, to describe the columns by, and then all of them."""
        blocks = iter(self.blocks)
        first = next(blocks)
        return first, chain([first], blocks)


def time_column(schedule: Schedule, name: str = "time") -> Column:
    return Column(
        name,
        style=lambda readings: readings.iso(schedule.decimals),
        shown_unit=schedule.scale.upper(),
    )


def is_numeric(values: Values) -> bool:
    return isinstance(values, np.ndarray) and values.dtype.kind in "fiu"
