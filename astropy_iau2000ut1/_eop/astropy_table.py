"""astropy's active IERS table, read without its lookups, which may go to the network."""

import math
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import astropy
import astropy.units as u
import numpy as np
from astropy.utils import iers, minversion

from .._support.constants import MJD_ZERO, Array
from . import bundled
from .astropy_columns import column, has_ut1, rapid_start, records_of
from .overridden import OverriddenTable, overridden_lookups
from .table import Table
from .utc import UtcHistory, utc_history

# Before version 7, an astropy that may not download takes C04 alone.
_C04_WHEN_OFFLINE = not minversion(astropy, "7.0.dev")
# astropy prefers a file of this name in the working directory to its own.
_LOCAL_FILE = "finals2000A.all"
_WATCHED = ("MJD", "UT1_UTC", "PM_x", "PM_y", "dX_2000A", "dY_2000A")
# No interpolation reaches further from a day than this many rows.
_STENCIL = 5


class Overlay:
    """The table that `use` gives astropy, which hides the one that was active."""

    beneath: iers.IERS | None = None


def chosen_table() -> iers.IERS | None:
    """The table that the user has set, if any.

    The public ``get`` would spend over a second on loading the default one.
    """
    table = iers.earth_orientation_table._value
    return table.beneath if isinstance(table, Overlay) else table


def active_table() -> iers.IERS | None:
    """None stands for astropy's bundled files, when it has not read them yet."""
    table = chosen_table()
    if table is not None:
        return table
    if _C04_WHEN_OFFLINE and not iers.conf.auto_download:  # pragma: no cover
        return iers.IERS_B.open()
    return iers.IERS_Auto.iers_table


def loaded(table: iers.IERS | None) -> iers.IERS:
    """A result of `active_table` as one of astropy's tables, whatever that costs."""
    if table is not None:
        return table
    if _C04_WHEN_OFFLINE:  # pragma: no cover
        return iers.IERS_Auto.read(file=iers.IERS_A_FILE)
    return iers.IERS_Auto.open()


def _columns(table: iers.IERS | None) -> bundled.Columns:
    if table is None and not os.path.exists(_LOCAL_FILE):
        with suppress(LookupError, ValueError):
            return bundled.default_columns()
    return loaded(table)


class _Reading:
    """One of astropy's tables as it was when read. It may be edited in place."""

    def __init__(self, source: iers.IERS | None, history: UtcHistory) -> None:
        self._source = source
        self._beside: tuple[Sequence[int], list[Any]] = (), []
        self._watched: list[tuple[str, Any, Array, bytearray]] = []
        if source is not None and overridden_lookups(source):
            columns = source if has_ut1(source) else _columns(None)
            self.table: Table = OverriddenTable(records_of(columns), history, source)
            return
        columns = _columns(source)
        self.table = Table(records_of(columns), history)
        self.table.rapid_start = float(history.to_tai(rapid_start(columns)))
        if source is not None:
            self._watch(source)

    def _watch(self, source: iers.IERS) -> None:
        for name in _WATCHED:
            if (values := source.columns.get(name)) is not None:
                plain = np.asarray(values)
                self._watched.append((name, values, plain, bytearray(plain.tobytes())))
        dates = column(source, u.day, "MJD")
        self._first = math.floor(dates[0])
        # The days whose values rest on the rows beside them alone.
        local = (np.diff(dates) == 1).all()
        last = dates[-1] if self.table.offsets is None else self.table.offsets.last
        self._local_days = (dates[0] + _STENCIL, last - _STENCIL if local else -np.inf)

    def _rows_beside(self, days: Sequence[int]) -> list[Any]:
        """What to watch for these days, if not all. A loop asks for the same ones."""
        asked, rows = self._beside
        if days == asked:
            return rows
        rows = []
        if self._local_days[0] < days[0] and days[-1] < self._local_days[1]:
            start, stop = (
                days[0] - self._first - _STENCIL,
                days[-1] - self._first + _STENCIL,
            )
            for name, values, plain, saved in self._watched:
                size = plain.itemsize
                rows.append(
                    (
                        name,
                        values,
                        plain[start:stop],
                        bytes(saved[start * size : stop * size]),
                    )
                )
        self._beside = days, rows
        return rows

    def is_of(self, source: Any, history: UtcHistory, days: Sequence[int]) -> bool:
        """With ``days``, ascending, only so far as they depend on the table."""
        if source is not self._source or history is not self.table.history:
            return False
        if not self._watched:
            return True
        get = source.columns.get  # type: ignore[union-attr]
        if days and (rows := self._rows_beside(days)):
            for name, values, plain, saved in rows:
                if get(name) is not values or plain.tobytes() != saved:
                    return False
            return True
        return all(
            get(name) is values and saved == np.ascontiguousarray(plain).data
            for name, values, plain, saved in self._watched
        )


_lock = threading.RLock()
_latest: _Reading | None = None


def current_table(days: Sequence[int] = ()) -> Table:
    global _latest
    source, history, reading = active_table(), utc_history(), _latest
    if reading is None or not reading.is_of(source, history, days):
        with _lock:
            reading = _latest = _Reading(source, history)
    return reading.table


def astropys_lookups(utc: Array) -> Iterator[Array]:
    """UT1 − UTC as astropy looks it up, in its active table and in its default one."""
    active, default = active_table(), iers.IERS_Auto.iers_table
    for table in (active,) if active is default else (active, default):
        if table is not None and "ut1_utc" in overridden_lookups(table):
            with suppress(iers.IERSRangeError):
                yield table.ut1_utc(utc + MJD_ZERO, 0 * utc).to_value(u.s)
            continue
        columns = _columns(table)
        dates, values = column(columns, u.day, "MJD"), column(columns, u.s, "UT1_UTC")
        row = np.clip(dates.searchsorted(utc, side="right") - 1, 0, len(dates) - 2)
        change = values[row + 1] - values[row]
        along = np.maximum((utc - dates[row]) / (dates[row + 1] - dates[row]), 0)
        yield np.where(
            along < 1, values[row] + along * (change - np.rint(change)), values[-1]
        )
