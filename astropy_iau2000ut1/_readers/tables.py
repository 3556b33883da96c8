"""An astropy table with named columns and units."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table
from astropy.time import Time, TimeDelta

from .._constants import MJD_ZERO, Array
from .named import (
    FLAGS,
    check_roles,
    dates_of,
    flags_of,
    scale_of_column,
    series_from_columns,
)
from .names import Heading, headings_by_role
from .numbers import parse_columns
from .series import Origin, Series


def series_from_table(table: Table, origin: Origin) -> Series:
    headings = headings_by_role(table.colnames, origin)
    columns: dict[str, Array] = {}
    scale = None
    if (name := _time_column(table, headings, origin)) is not None:
        headings = {r: h for r, h in headings.items() if h.name != name and r != "date"}
        columns["mjd"], scale = _epochs(table[name], name, origin)
    check_roles([*headings, *columns], table.colnames, origin)

    for role, heading in headings.items():
        column = table.columns[heading.position]
        if role in FLAGS:
            columns[role] = flags_of(_texts(column, heading, origin), heading)
        elif role == "date":
            columns[role] = dates_of(_texts(column, heading, origin), headings, origin)
        elif role in ("mjd", "jd") and name is not None:
            zero = MJD_ZERO if role == "jd" else 0
            columns["date"] = _numbers(column, heading, origin) - zero
        else:
            columns[role] = _numbers(column, heading, origin)
    return series_from_columns(columns, headings, origin, scale)


def _time_column(table: Table, headings: dict[str, Heading], origin: Origin) -> Any:
    names = [name for name in table.colnames if isinstance(table[name], Time)]
    if len(names) > 1:
        epochs = [headings[r].name for r in ("mjd", "jd", "date") if r in headings]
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
    values, masked = _cells(column, heading, origin)
    texts = (v.decode("latin-1") if isinstance(v, bytes) else str(v) for v in values)
    return ["" if blank else text for text, blank in zip(texts, masked, strict=True)]


def _numbers(column: Any, heading: Heading, origin: Origin) -> Array:
    if isinstance(column, TimeDelta):
        column = column.to(u.s)
    values, masked = _cells(column, heading, origin)
    if values.dtype.kind not in "fiu":
        cells = {heading.name: _texts(column, heading, origin)}
        values = parse_columns(cells, origin)[heading.name]
    with np.errstate(all="ignore"):  # an overflow is refused later, as too large
        values = np.where(masked, np.nan, values.astype(float))
        return values * scale_of_column(heading, getattr(column, "unit", None), origin)
