"""A report at full precision, for programs: CSV, TSV, ECSV and JSON."""

import io
import json
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import TextIO

import numpy as np

from .clock import Readings
from .messages import encodable
from .report import Block, Report, Values, is_numeric


def write_csv(report: Report, stream: TextIO, delimiter: str = ",") -> None:
    """CSV has no place for units or a time scale but the names of the columns."""
    first, blocks = report.started()
    suffixes = (
        values.scale if isinstance(values, Readings) else column.unit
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
    specimen = Table(meta=dict(report.meta))
    for column, values in zip(report.columns, first, strict=True):
        if isinstance(values, Readings):
            time = values[:1].as_time()
            time.format, time.precision = "isot", 9
            specimen[column.name] = time
        else:
            specimen[column.name] = values[:1]
            specimen[column.name].unit = column.unit or None
    written = io.StringIO()
    specimen.write(written, format="ascii.ecsv")
    header = takewhile(lambda line: line[:1] == "#", written.getvalue().splitlines())
    stream.write("\n".join([*header, " ".join(specimen.colnames), ""]))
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


def _cells(values: Values, spell: Callable[[object], str]) -> list[str]:
    if isinstance(values, Readings):
        return values.iso()
    if values.dtype.kind == "f":
        return list(map(repr, values.tolist()))
    items = values.tolist()
    spellings = {item: spell(item) for item in set(items)}
    return list(map(spellings.__getitem__, items))


def _json_cells(values: Values) -> list[str]:
    cells = _cells(values, json.dumps)
    if isinstance(values, Readings):
        return [f'"{cell}"' for cell in cells]
    if is_numeric(values):
        for row in np.flatnonzero(~np.isfinite(values)):
            cells[row] = "null"
    return cells
