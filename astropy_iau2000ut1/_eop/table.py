"""Tabulated Earth orientation along the whole time line. Dates are MJDs of TAI."""

from typing import Any

import numpy as np

from .._constants import ARCSEC, TT_MINUS_TAI, YEAR, Array
from .._lazy import lazy
from .delta_t import historical_delta_t
from .fcn import Continuation, fading
from .records import Records
from .track import SLACK, Track
from .utc import UtcHistory

SERIES_START = 37_665.0  # 1962-01-01, where the IERS series begin
# The pole that astropy takes outside its table, so that the two agree there as well.
MEAN_POLE = np.array([0.035, 0.29]) * ARCSEC
# Over this time the historical ΔT is bent to meet the data; they differ by 0.4 s.
_JOINING_SPAN = 3 * YEAR


class Table:
    """Interpolates UT1 − TAI, which leap seconds do not mark, and the pole."""

    def __init__(self, records: Records, history: UtcHistory) -> None:
        self.records = records
        self.history = history
        self._knots = history.to_tai(records.mjd)
        ut1 = self._track(records.ut1_utc - history.tai_minus_utc_at(records.mjd))
        assert ut1 is not None
        self.ut1 = ut1
        self._first_ut1_utc, self._last_ut1_utc = records.ut1_utc[
            np.isfinite(records.ut1_utc)
        ][[0, -1]]
        # Before this date, in UTC and in TAI, the historical ΔT serves.
        self.history_ends_utc = min(SERIES_START, float(history.to_utc(ut1.first)))
        self.history_ends = float(history.to_tai(self.history_ends_utc))

    def _track(self, *columns: Array) -> Track | None:
        values = np.array(columns)
        given = np.isfinite(values).all(axis=0)
        return Track(self._knots[given], values[:, given]) if given.sum() > 1 else None

    @lazy
    def pole(self) -> Track | None:
        return self._track(self.records.xp, self.records.yp)

    @lazy
    def offsets(self) -> Track | None:
        return self._track(self.records.dx, self.records.dy)

    @lazy
    def lod(self) -> Track | None:
        return self._track(self.records.lod)

    @lazy
    def last_observed(self) -> float:
        observed = self._knots[~self.records.predicted]
        return float(observed.max(initial=-np.inf))

    @property
    def has_offsets(self) -> bool:
        return self.offsets is not None

    def ut1_minus_tai(self, date: Array, tai_minus_utc: Any, cubic: bool) -> Array:
        """Seconds. ``tai_minus_utc`` is called only for dates outside the data."""
        if self.ut1.spans(date):
            return self.ut1(date, cubic)[0]
        before, after = self.ut1.beyond(date)
        result = self.ut1(np.where(before | after, self.ut1.first, date), cubic)[0]
        held = np.where(before, self._first_ut1_utc, self._last_ut1_utc)
        result = np.where(before | after, held - tai_minus_utc(), result)
        if (early := date.real < self.history_ends - SLACK).any():
            result[early] = self._historical(date[early])
        return result

    def _historical(self, date: Array) -> Array:
        end = np.array([self.history_ends])
        at_end = self._first_ut1_utc - self.history.lead_of_tai(self.history_ends_utc)
        mismatch = at_end - (TT_MINUS_TAI - historical_delta_t(end))
        weight = 1 - (end - date) / _JOINING_SPAN
        return (
            TT_MINUS_TAI
            - historical_delta_t(date)
            + mismatch * weight * (weight.real > 0)
        )

    def lead_in(self, utc: Array) -> Array:
        """From 0 to 1 over the last day on which UTC is read as UT1."""
        return np.clip(1 - (self.history_ends_utc - utc), 0, 1)

    def early_ut1_minus_utc(self, utc: Array) -> Array:
        """Zero before the data, but for the last day, which leads to their first value."""
        return self._first_ut1_utc * self.lead_in(utc)

    def polar_motion(self, date: Array, cubic: bool) -> Array:
        if self.pole is None:
            return np.add.outer(MEAN_POLE, 0 * date)
        if self.pole.spans(date):
            return self.pole(date, cubic)
        outside = np.logical_or(*self.pole.beyond(date))
        inside = self.pole(np.where(outside, self.pole.first, date), cubic)
        return np.where(outside, np.add.outer(MEAN_POLE, 0 * date), inside)

    def pole_offsets(self, date: Array, cubic: bool) -> Array:
        track = self.offsets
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

    def length_of_day(self, date: Array, cubic: bool) -> Array:
        """The tabulated excess over 86,400 s, or NaN where there is none."""
        if self.lod is None:
            return np.full(date.shape, np.nan)
        unknown = self.lod.uncovered(date)
        values = self.lod(np.where(unknown, self.lod.first, date), cubic)[0]
        return np.where(unknown, np.nan, values)
