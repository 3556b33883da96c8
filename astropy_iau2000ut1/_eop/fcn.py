"""The free core nutation, and the continuation of pole offsets beyond their data."""

from typing import Any

import numpy as np

from .._numerics.dual import has_rate, sincos
from .._support.constants import J2000, TURN, Array

FCN_PERIOD = -430.21  # days (IERS Conventions 2010, §5.5.5)
_FIT_SPAN = 860.0  # days: two periods
# Shorter data cannot tell the circle from the constant.
_SHORTEST_FIT = 300.0
# What the fit misses at the last epoch fades over this time, in days.
_FADE = 20.0


def fcn_phase(mjd: Any) -> Any:
    """φ in dX + i dY = (Xc + i Xs) exp(iφ)."""
    return (TURN / FCN_PERIOD) * (mjd - J2000)


def _circling(date: Any, xc: Any, xs: Any) -> Array:
    sine, cosine = sincos(fcn_phase(date))
    return np.array([xc * cosine - xs * sine, xs * cosine + xc * sine])


def free_core_nutation(date: Any, nodes: Any, xc: Any, xs: Any) -> Array:
    """dX and dY, from amplitudes that are linear between nodes and held beyond them."""
    amplitudes = [np.interp(date.real, nodes, each) for each in (xc, xs)]
    if has_rate(date):
        span = np.searchsorted(nodes, date.real, side="right")
        slopes = np.pad(np.diff([xc, xs]) / np.diff(nodes), ((0, 0), (1, 1)))
        amplitudes = list(amplitudes + 1j * slopes[:, span] * date.imag)
    return _circling(date, *amplitudes)


def fading(days: Array) -> Array:
    """From 1 to 0, as ``days`` grows from 0."""
    return np.exp(-days / _FADE)


class Continuation:
    """A constant and an FCN term, fitted to the end of the data and joined to it."""

    def __init__(self, dates: Array, offsets: Array) -> None:
        self._end = dates[-1]
        recent = dates >= self._end - _FIT_SPAN
        basis = [np.ones(recent.sum())]
        if np.ptp(dates[recent]) >= _SHORTEST_FIT and recent.sum() >= 10:
            basis.append(np.exp(1j * fcn_phase(dates[recent])))
        pole = offsets[0, recent] + 1j * offsets[1, recent]
        fitted = np.linalg.lstsq(np.transpose(basis), pole, rcond=None)[0]
        self._constant, self._circle = fitted[0], fitted[1:].sum()
        self._miss = offsets[:, -1:] - self._fitted(dates[-1:])

    def _fitted(self, date: Array) -> Array:
        dx, dy = _circling(date, self._circle.real, self._circle.imag)
        return np.array([dx + self._constant.real, dy + self._constant.imag])

    def __call__(self, date: Array) -> Array:
        return self._fitted(date) + self._miss * fading(date - self._end)
