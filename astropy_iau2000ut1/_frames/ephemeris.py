"""The Earth in the solar system at a `Time`, where astropy has it.

astropy places the other bodies at ``time.tdb``, whatever EOP is in use. A microsecond
of difference would move the Moon by 16 µas.
"""

from typing import Any

import numpy as np
from astropy.time import Time

from .._ephemeris.earth import earth_state
from .._interface.choice import NO_DATA
from .._interface.meridian import geocentric_metres
from .._interface.times import Timeline, split_mask
from .._numerics import dual
from .._numerics.epochs import Epochs
from .._orientation.instants import Instants, evaluate
from .._support.constants import DAY, MJD_ZERO, Array
from .stations import Station


def _given_tdb_tt(time: Time) -> Any:
    """As for ``delta_ut1_utc``, the public attribute would compute it, and slowly."""
    return time.__dict__.get("_delta_tdb_tt")


class EarthAt:
    def __init__(self, at: Station) -> None:
        time, rates = at.obstime, at.rates
        self._pace: Any = None
        # A subclass may convert in its own way, and UT1 goes by astropy's table.
        if type(time) is Time and time.scale in ("utc", "tai", "tt"):
            self._convert(at)
            return
        tdb = time.tdb
        self._timeline = Timeline.of_dates("tdb", tdb.jd1, tdb.jd2)
        self._tdb = self._timeline.epochs
        if rates:
            # The pace of TDB against TT, to which the date hardly matters.
            dates = Epochs("tt", self._tdb.jd1, self._tdb.jd2)
            job = NO_DATA.job(dates, rates)
            self._pace = evaluate(job, lambda block: block.tdb(None)).imag

    def _convert(self, at: Station) -> None:
        """What ``time.tdb`` would be, many times sooner."""
        time, rates = at.obstime, at.rates
        given, beside = _given_tdb_tt(time), []
        if given is not None:
            seconds = np.asarray(split_mask(given)[0])
            beside = [seconds.reshape(()) if seconds.size == 1 else seconds]
        elif time.location is not None:
            x, y, z = np.moveaxis(geocentric_metres(time.location)[0], -1, 0)
            beside = [np.arctan2(y, x), np.hypot(x, y) / 1e3, z / 1e3]
        timeline = Timeline(time, "obstime", beside) if beside else at.timeline
        self._timeline = timeline

        def tdb(block: Instants) -> tuple[Any, Any]:
            columns: Any = tuple(column[block.span] for column in timeline.beside)
            if given is None:
                return block.day, block.tdb(columns or None)
            pace = 1j * block.tdb(None).imag if rates else 0.0
            return block.day, block.tt.real + columns[0] / DAY + pace

        epochs = Epochs(timeline.epochs.scale, timeline.epochs.jd1, timeline.epochs.jd2)
        job = NO_DATA.job(epochs, rates)
        if len(epochs) == 1:
            day, fraction = (np.array([part]) for part in tdb(Instants(job, 0)))
        else:
            day, fraction = evaluate(job, tdb, (2,), by_component=True).T
        self._tdb = Epochs("tdb", day.real + MJD_ZERO, fraction.real)
        if dual.has_rate(fraction):
            self._pace = fraction.imag

    def state(self) -> Array:
        """`earth_state`, with the nine numbers on the last axis of the time's shape."""
        return self._timeline.compact(earth_state(self._tdb, self._pace).T)

    def tdb(self) -> tuple[Array, Array]:
        """The Julian date in two parts."""
        return self._timeline.compact(self._tdb.jd1), self._timeline.compact(
            self._tdb.jd2
        )
