"""Tabulated Earth orientation along the whole time line."""

import itertools
from typing import Any, Protocol

import numpy as np

from .._support.constants import ARCSEC, TT_MINUS_TAI, YEAR, Array
from .._support.lazy import lazy
from .delta_t import historical_delta_t
from .fcn import Continuation, fading
from .future import END_OF_LEAP_SECONDS, Forecast
from .leaps import whole_steps, with_later_leaps
from .options import Options
from .records import Records
from .track import SLACK, Track
from .utc import UtcHistory

SERIES_START = 37_665.0  # 1962-01-01, where the IERS series begin
# The pole that astropy takes outside its table, so that the two agree there as well.
MEAN_POLE = np.array([0.035, 0.29]) * ARCSEC
# Over this time the historical ΔT is bent to meet the data; they differ by 0.4 s.
_JOINING_SPAN = 3 * YEAR

_SERIALS = itertools.count()


class Moment(Protocol):
    """The epochs at which data are asked for, and how."""

    @property
    def options(self) -> Options: ...

    @property
    def date(self) -> Array:
        """The MJD of TAI, with its rate if rates are wanted."""

    @property
    def utc_date(self) -> tuple[Array, Array]:
        """A whole MJD of UTC as the clocks keep it, and the fraction."""


class Table:
    """Interpolates UT1 − TAI, which leap seconds do not mark, and the pole."""

    # The lookups of astropy's that a user's code answers in place of the records.
    overridden: frozenset[str] = frozenset()
    includes_subdaily = False
    # After this date its values are the rapid service's, and not yet final.
    rapid_start = np.inf

    def __init__(self, records: Records, history: UtcHistory) -> None:
        self.records = records = with_later_leaps(records, history)
        self.history = history
        # The table's identity in the cache. Unlike id(), it is never reused.
        self.identity: int | None = next(_SERIALS)
        self.knots = history.to_tai(records.mjd)
        given = np.isfinite(records.ut1_utc)
        mjd, knots = records.mjd[given], self.knots[given]
        self.first_ut1_utc, self.last_ut1_utc = records.ut1_utc[given][[0, -1]]
        ut1_tai = records.ut1_utc[given] - history.tai_minus_utc_at(mjd)
        # A leap second that pyerfa lacks makes its TAI step, and is not interpolated.
        steps = np.append(0, whole_steps(mjd, ut1_tai))
        self._step_dates = knots[steps != 0]
        self._step_totals = np.append(0, np.cumsum(steps[steps != 0]))
        self.ut1 = Track(knots, (ut1_tai - np.cumsum(steps))[np.newaxis])
        # Before this date, in UTC and in TAI, the historical ΔT serves.
        self.history_ends_utc = min(SERIES_START, float(mjd[0]))
        self.history_ends = float(history.to_tai(self.history_ends_utc))

    def track(self, *columns: Array) -> Track | None:
        values = np.array(columns)
        given = np.isfinite(values).all(axis=0)
        return Track(self.knots[given], values[:, given]) if given.sum() > 1 else None

    @lazy
    def pole(self) -> Track | None:
        return self.track(self.records.xp, self.records.yp)

    @lazy
    def offsets(self) -> Track | None:
        return self.track(self.records.dx, self.records.dy)

    @lazy
    def lod(self) -> Track | None:
        return self.track(self.records.lod)

    def rests_on(self, marked: Array, date: Array) -> Array:
        """Whether a marked row is at each date, or on either side of it."""
        last = len(self.knots) - 1
        after = np.minimum(self.knots.searchsorted(date - SLACK), last)
        before = np.maximum(self.knots.searchsorted(date + SLACK) - 1, 0)
        return marked[before] | marked[after]

    @lazy
    def forecast(self) -> Forecast:
        start = max(self.ut1.last, END_OF_LEAP_SECONDS)
        clocks = self.history.lag_of_utc(start)
        return Forecast(self.ut1, start, self.last_ut1_utc - clocks)

    @property
    def has_offsets(self) -> bool:
        return self.offsets is not None

    def ut1_minus_tai(self, at: Moment) -> Array:
        """Seconds."""
        date = at.date
        if self.ut1.spans(date):
            return self._tabulated_ut1(date, at.options.cubic)
        before, after = self.ut1.beyond(date)
        within = np.where(before | after, self.ut1.first, date)
        held = np.where(before, self.first_ut1_utc, self.last_ut1_utc)
        if at.options.future == "model" and after.any():
            held = held - self.forecast(date)
        result = np.where(
            before | after,
            held - self.history.tai_minus_utc(*at.utc_date),
            self._tabulated_ut1(within, at.options.cubic),
        )
        if (early := date.real < self.history_ends - SLACK).any():
            result[early] = self._historical(date[early])
        return result

    def _tabulated_ut1(self, date: Array, cubic: bool) -> Array:
        smooth = self.ut1(date, cubic)[0]
        if not self._step_dates.size:
            return smooth
        passed = self._step_dates.searchsorted(date.real + SLACK / 10)
        return smooth + self._step_totals[passed]

    def _historical(self, date: Array) -> Array:
        end = np.array([self.history_ends])
        at_end = self.first_ut1_utc - self.history.lead_of_tai(self.history_ends_utc)
        mismatch = at_end - (TT_MINUS_TAI - historical_delta_t(end))
        weight = 1 - (end - date) / _JOINING_SPAN
        return (
            TT_MINUS_TAI
            - historical_delta_t(date)
            + mismatch * weight * (weight.real > 0)
        )

    def lacks_pole(self, at: Moment) -> bool:
        return self.pole is None or not self.pole.spans(at.date)

    def polar_motion(self, at: Moment) -> Any:
        date, cubic = at.date, at.options.cubic
        if self.pole is None:
            return np.add.outer(MEAN_POLE, 0 * date)
        if self.pole.spans(date):
            return self.pole(date, cubic)
        outside = np.logical_or(*self.pole.beyond(date))
        inside = self.pole(np.where(outside, self.pole.first, date), cubic)
        return np.where(outside, np.add.outer(MEAN_POLE, 0 * date), inside)

    def pole_offsets(self, at: Moment) -> Any:
        track, date, cubic = self.offsets, at.date, at.options.cubic
        assert track is not None
        if track.spans(date):
            return track(date, cubic)
        before, after = track.beyond(date)
        result = track(np.where(before | after, track.first, date), cubic)
        result[:, before] = track.values[:, :1] * fading(track.first - date[before])
        if after.any():
            result[:, after] = self._continuation(date[after])
        return result

    @lazy
    def _continuation(self) -> Continuation:
        assert self.offsets is not None
        return Continuation(self.offsets.knots, self.offsets.values)

    def length_of_day(self, at: Moment) -> Array:
        """The tabulated excess over 86,400 s, or NaN where there is none."""
        date = at.date.real
        if self.lod is None or "ut1_utc" in self.overridden:
            return np.full(date.shape, np.nan)
        unknown = self.lod.uncovered(date)
        values = self.lod(np.where(unknown, self.lod.first, date), at.options.cubic)[0]
        return np.where(unknown, np.nan, values)
