"""The records of some Earth orientation data, as a report that `EOP.read` reads back."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from astropy.table import QTable
from astropy.time import Time

from .at_columns import COLUMNS
from .clock import ClockTimes, decimals_of
from .earth_options import GivenEOP
from .eop_description import describe_format
from .messages import count_of
from .report import Block, Column, Report, rounded
from .time_sequence import BLOCK_ROWS


def records_report(
    source: GivenEOP, start: float, stop: float, is_text_table: bool
) -> Report:
    """Return the rows of `EOP.to_table` between two MJDs, each led by its UTC time.

    A table for people (``is_text_table``) leaves out the columns that are blank.
    """
    table = source.eop.to_table()
    table = table[(table["mjd"].value >= start) & (table["mjd"].value <= stop)]
    if is_text_table:
        table.remove_columns(_blank_columns(table))
    # An MJD in one float is only good to a microsecond, so people get milliseconds.
    time = Time(table["mjd"].value, format="mjd")
    times = ClockTimes.from_time(time, decimals=3 if is_text_table else 9)
    decimals = decimals_of(times.nanosecond)
    columns = [
        Column("time", style=lambda times: times.iso(decimals), shown_unit="UTC"),
        *(_column(table, name) for name in table.colnames),
    ]

    def blocks() -> Iterator[Block]:
        for first in range(0, len(table), BLOCK_ROWS):
            rows = slice(first, first + BLOCK_ROWS)
            yield [times[rows], *(np.asarray(each[rows]) for each in table.itercols())]

    detected = describe_format(source)
    caption = [f"EOP {source.name} ({detected}), {count_of(len(table), 'row')}"]
    meta = {"eop": source.name, "format": detected, "rows": len(table)}
    return Report(columns, blocks(), caption, meta)


def _blank_columns(table: QTable) -> list[str]:
    blank = [
        name
        for name, values in table.items()
        if values.dtype.kind == "f" and np.isnan(values).all()
    ]
    return blank + ["offsets_predicted"] * ("dx" in blank)


def _column(table: QTable, name: str) -> Column:
    unit = str(table[name].unit or "")
    if name in COLUMNS:
        return replace(COLUMNS[name], unit=unit, heading=name)
    return Column(name, unit, style=rounded(5)) if name == "mjd" else Column(name)
