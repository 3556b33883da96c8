"""An astropy table with named columns and units."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import Time, TimeDelta

from ..._support.constants import Array
from ..series import Origin, Series
from ..text.numbers import parse_columns
from .named import TEXT_ROLES, check_roles, series_from_columns
from .names import ERRORS, Heading, headings_by_role
from .time_columns import ROWS_SAMPLED, with_time_columns


def series_from_table(table: Table, origin: Origin) -> Series:
    headings = headings_by_role(table.colnames, origin)
    times = None
    if (name := _time_column(table, headings, origin)) is not None:
        times = _epochs(table[name], name, origin)
        headings = {key: h for key, h in headings.items() if h.name != name}
    check_roles(headings, table.colnames, origin, has_times=times is not None)
    headings = with_time_columns(
        headings, table.colnames, lambda at: _sample(table.columns[at], origin)
    )

    columns, units = {}, {}
    for key, heading in headings.items():
        column = table.columns[heading.position]
        if isinstance(column, TimeDelta):
            column = column.to(u.s)
        units[key] = getattr(column, "unit", None)
        if heading.role in TEXT_ROLES:
            columns[key] = np.array(_texts(column, heading, origin), dtype=str)
        else:
            columns[key] = _numbers(column, heading, origin)
    others = [each for each in table.colnames if each != name]
    return series_from_columns(columns, headings, units, others, origin, times=times)


def _sample(column: Any, origin: Origin) -> list[str]:
    """Nothing of a column that is not plain values, or is in a unit other than of time."""
    if not isinstance(column, np.ndarray) or column.ndim != 1:
        return []
    unit = getattr(column, "unit", None)
    if column.dtype.kind in "cmV" or (unit is not None and not unit.is_equivalent(u.s)):
        return []
    return _texts(column[:ROWS_SAMPLED], Heading(0, "", "", ""), origin)


def _time_column(table: Table, headings: dict[str, Heading], origin: Origin) -> Any:
    names = [name for name in table.colnames if isinstance(table[name], Time)]
    if len(names) > 1:
        epochs = [
            heading.name
            for role in ("mjd", "jd", "date")
            for heading in headings.values()
            if heading.role == role
        ]
        if not (chosen := [name for name in epochs if name in names]):
            raise origin.error(
                f"the epochs could be any of the columns {', '.join(names)}",
                "Name the right one time",
            )
        names = chosen
    return names[0] if names else None


def _epochs(time: Time, name: str, origin: Origin) -> tuple[Array, str]:
    if time.ndim != 1 or time.scale == "local":
        raise origin.error(
            f"column {name} does not hold one time a row in a known scale",
            "Give it a scale such as UTC, and one dimension",
        )
    # Converting to or from UTC can make astropy download leap seconds: keep clear of it.
    if time.scale not in ("utc", "tai", "ut1"):
        time = time.tt
    return np.where(time.mask, np.nan, np.asarray(time.mjd, dtype=float)), time.scale


def _cells(column: Any, heading: Heading, origin: Origin) -> tuple[Array, Array]:
    """The bare values, and which are masked."""
    values = None if isinstance(column, Time) else np.asarray(column)
    if values is None or values.ndim != 1 or values.dtype.kind in "cmV":
        raise origin.error(
            f"column {heading.name} does not hold one plain value a row",
            "Replace it with a column of real numbers, or rename it",
        )
    return values, np.broadcast_to(getattr(column, "mask", False), values.shape)


def _texts(column: Any, heading: Heading, origin: Origin) -> list[str]:
    if isinstance(column, Time):  # a second one, which is checked against the first
        column = np.where(column.mask, "", np.asarray(column.isot))
    values, masked = _cells(column, heading, origin)
    texts = (v.decode("latin-1") if isinstance(v, bytes) else str(v) for v in values)
    return ["" if m else text.strip() for text, m in zip(texts, masked, strict=True)]


def _numbers(column: Any, heading: Heading, origin: Origin) -> Array:
    if isinstance(column, Time) and heading.role in ("mjd", "jd"):
        column = getattr(column, heading.role)
    values, masked = _cells(column, heading, origin)
    if values.dtype.kind not in "fiu":
        cells = {heading.name: _texts(column, heading, origin)}
        lenient = cells if heading.role in ERRORS else ()
        values = parse_columns(cells, origin, lenient)[heading.name]
    with np.errstate(all="ignore"):  # an overflow is refused later, as too large
        return np.where(masked, np.nan, values.astype(float))
