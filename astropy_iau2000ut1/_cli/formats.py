"""Write a report at full precision, for programs: CSV, TSV, ECSV and JSON."""

import io
import json
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import TextIO

import numpy as np

from .clock import ClockTimes
from .messages import encodable
from .report import Block, Report, Values, is_numeric


def write_csv(report: Report, stream: TextIO, delimiter: str = ",") -> None:
    """Write CSV, with each unit or time scale at the end of its column's name."""
    first, blocks = report.started()
    suffixes = (
        values.scale if isinstance(values, ClockTimes) else column.unit
        for column, values in zip(report.columns, first, strict=True)
    )
    names = (
        f"{column.name}_{suffix}" if suffix else column.name
        for column, suffix in zip(report.columns, suffixes, strict=True)
    )
    stream.write(delimiter.join(names) + "\n")
    _write_delimited(blocks, delimiter, stream)


def write_tsv(report: Report, stream: TextIO) -> None:
    write_csv(report, stream, "\t")


def write_ecsv(report: Report, stream: TextIO) -> None:
    from astropy.table import Table

    # astropy writes the header, for a table of the first row alone.
    first, blocks = report.started()
    first_row = Table(meta=dict(report.meta))
    for column, values in zip(report.columns, first, strict=True):
        if isinstance(values, ClockTimes):
            time = values[:1].as_time()
            time.format, time.precision = "isot", 9
            first_row[column.name] = time
        else:
            first_row[column.name] = values[:1]
            first_row[column.name].unit = column.unit or None
    written = io.StringIO()
    first_row.write(written, format="ascii.ecsv")
    header = takewhile(lambda line: line[:1] == "#", written.getvalue().splitlines())
    stream.write("\n".join([*header, " ".join(first_row.colnames), ""]))
    _write_delimited(blocks, " ", stream)


def write_json(report: Report, stream: TextIO) -> None:
    units = {column.name: column.unit for column in report.columns if column.unit}
    stream.write(
        f'{{\n"meta": {json.dumps(dict(report.meta))},\n'
        f'"units": {json.dumps(units)},\n"rows": ['
    )
    members = (f"{json.dumps(column.name)}: %s" for column in report.columns)
    template = f"\n{{{', '.join(members)}}}"
    for index, block in enumerate(report.blocks):
        rows = zip(*map(_json_cells, block), strict=True)
        stream.write("," * bool(index) + ",".join(map(template.__mod__, rows)))
    stream.write("\n]\n}\n")


def _write_delimited(blocks: Iterator[Block], delimiter: str, stream: TextIO) -> None:
    def quoted(value: object) -> str:
        text = encodable(str(value), stream)
        if text and not any(special in text for special in f'{delimiter}"#\r\n'):
            return text
        return '"' + text.replace('"', '""') + '"'

    for block in blocks:
        rows = zip(*(_cells(values, quoted) for values in block), strict=True)
        stream.write("\n".join([*map(delimiter.join, rows), ""]))


def _cells(values: Values, format_other: Callable[[object], str]) -> list[str]:
    """Format a column. ``format_other`` is for the values that are not floats or times."""
    if isinstance(values, ClockTimes):
        return values.iso()
    if values.dtype.kind == "f":
        return list(map(repr, values.tolist()))
    items = values.tolist()
    texts = {item: format_other(item) for item in set(items)}
    return list(map(texts.__getitem__, items))


def _json_cells(values: Values) -> list[str]:
    cells = _cells(values, json.dumps)
    if isinstance(values, ClockTimes):
        return [f'"{cell}"' for cell in cells]
    if is_numeric(values):
        for row in np.flatnonzero(~np.isfinite(values)):
            cells[row] = "null"
    return cells
