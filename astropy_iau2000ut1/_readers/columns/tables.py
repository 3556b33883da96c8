"""Reading an astropy table with named columns and units."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import Time, TimeDelta

from ..._support.constants import Array
from ..parsed import ParsedSeries, Provenance
from ..text.numbers import parse_columns
from .comments import Comment, comments_from_metadata
from .flags import with_flag_columns
from .named import TEXT_ROLES, check_roles, series_from_columns
from .names import ERROR_ROLES, Heading, headings_by_role
from .time_columns import ROWS_SAMPLED, with_time_columns

_LONGEST_CELL = 200  # characters: NumPy pads every cell of text to the longest


def series_from_table(
    table: Table, provenance: Provenance, comments: Iterable[Comment] = ()
) -> ParsedSeries:
    """Interpret a table. ``comments`` are those of its file that ``meta`` lacks."""
    headings = headings_by_role(table.colnames, provenance)
    times = None
    if (name := _time_column(table, headings, provenance)) is not None:
        times = _epochs(table[name], name, provenance)
        headings = {key: h for key, h in headings.items() if h.name != name}
    check_roles(headings, table.colnames, provenance, has_times=times is not None)
    headings = with_time_columns(
        headings, table.colnames, partial(_sample, table, provenance)
    )
    headings = with_flag_columns(
        headings, table.colnames, partial(_distinct_cells, table, provenance)
    )

    columns, units = {}, {}
    for key, heading in headings.items():
        column = table.columns[heading.position]
        if isinstance(column, TimeDelta):
            column = column.to(u.s)
        units[key] = getattr(column, "unit", None)
        if heading.role in TEXT_ROLES:
            columns[key] = np.array(_texts(column, heading, provenance), dtype=str)
        else:
            columns[key] = _numbers(column, heading, provenance)
    comments = [*comments, *_metadata(table, headings, columns.get("mjd"))]
    others = [each for each in table.colnames if each != name]
    return series_from_columns(
        columns, headings, units, others, provenance, times=times, comments=comments
    )


def _metadata(
    table: Table, headings: dict[str, Heading], mjd: Array | None
) -> Iterator[Comment]:
    """The table's ``meta``, and the description and ``meta`` of each column in use."""
    meta = dict(table.meta)
    # Rows cut from astropy's table keep its note of where the predictions start.
    start = meta.get("predictive_mjd")
    if mjd is not None and isinstance(start, float) and not (mjd >= start).any():
        del meta["predictive_mjd"]
        meta.pop("predictive_index", None)
    yield from comments_from_metadata(meta)
    for heading in headings.values():
        info = table.columns[heading.position].info
        if info.description:
            yield Comment(f"{heading.name}: {info.description}")
        yield from comments_from_metadata(info.meta or {})


def _distinct_cells(table: Table, provenance: Provenance, position: int) -> set[str]:
    """The different values of a column as text; none if it cannot be a column of flags."""
    column = table.columns[position]
    if not isinstance(column, np.ndarray) or column.ndim != 1:
        return set()
    if column.dtype.kind in "cmMV" or getattr(column, "unit", None):
        return set()
    values, masked = _cells(column, Heading(0, "", "", ""), provenance)
    values = values[~masked]
    if values.dtype.kind in "fiub":  # three numbers show that these are not 0 and 1
        values = np.unique(values)[:3]
    return set(map(_text, values))


def _sample(table: Table, provenance: Provenance, position: int) -> list[str]:
    """The first cells of a column as text; none if it cannot hold a part of the epoch."""
    column = table.columns[position]
    if not isinstance(column, np.ndarray) or column.ndim != 1:
        return []
    unit = getattr(column, "unit", None)
    if column.dtype.kind in "cmV" or (unit is not None and not unit.is_equivalent(u.s)):
        return []
    return _texts(column[:ROWS_SAMPLED], Heading(0, "", "", ""), provenance)


def _time_column(
    table: Table, headings: dict[str, Heading], provenance: Provenance
) -> str | None:
    """The name of the `Time` column that holds the epochs, or None."""
    names = [name for name in table.colnames if isinstance(table[name], Time)]
    if len(names) > 1:
        epochs = [
            heading.name
            for role in ("mjd", "jd", "date")
            for heading in headings.values()
            if heading.role == role
        ]
        if not (chosen := [name for name in epochs if name in names]):
            raise provenance.error(
                f"the epochs could be any of the columns {', '.join(names)}",
                "Name the right one time",
            )
        names = chosen
    return names[0] if names else None


def _epochs(time: Time, name: str, provenance: Provenance) -> tuple[Array, str]:
    """The MJDs of a `Time` column, and their scale."""
    if time.ndim != 1 or time.scale == "local":
        raise provenance.error(
            f"column {name} does not hold one time a row in a known scale",
            "Give it a scale such as UTC, and one dimension",
        )
    # Converting to or from UTC can make astropy download leap seconds: keep clear of it.
    if time.scale not in ("utc", "tai", "ut1"):
        time = time.tt
    return np.where(time.mask, np.nan, np.asarray(time.mjd, dtype=float)), time.scale


def _cells(
    column: Any, heading: Heading, provenance: Provenance
) -> tuple[Array, Array]:
    """The values without unit or mask, and the mask."""
    values = None if isinstance(column, Time) else np.asarray(column)
    if values is None or values.ndim != 1 or values.dtype.kind in "cmV":
        raise provenance.error(
            f"column {heading.name} does not hold one plain value a row",
            "Replace it with a column of real numbers, or rename it",
        )
    return values, np.broadcast_to(getattr(column, "mask", False), values.shape)


def _texts(column: Any, heading: Heading, provenance: Provenance) -> list[str]:
    if isinstance(column, Time):  # a second one, which is checked against the first
        column = np.where(column.mask, "", np.asarray(column.isot))
    values, masked = _cells(column, heading, provenance)
    return ["" if m else _text(value) for value, m in zip(values, masked, strict=True)]


def _text(value: object) -> str:
    text = value.decode("latin-1") if isinstance(value, bytes) else str(value)
    return text.strip()[:_LONGEST_CELL]


def _numbers(column: Any, heading: Heading, provenance: Provenance) -> Array:
    if isinstance(column, Time) and heading.role in ("mjd", "jd"):
        column = getattr(column, heading.role)
    values, masked = _cells(column, heading, provenance)
    if values.dtype.kind not in "fiu":
        cells = {heading.name: _texts(column, heading, provenance)}
        lenient = cells if heading.role in ERROR_ROLES else ()
        values = parse_columns(cells, provenance, lenient)[heading.name]
    with np.errstate(all="ignore"):  # an overflow is refused later, as too large
        return np.where(masked, np.nan, values.astype(float))
