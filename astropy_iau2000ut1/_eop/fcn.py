"""The free core nutation, and the continuation of pole offsets beyond their data."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from .._numerics.dual import has_rate, sincos
from .._support.constants import J2000, TURN, Array

_Floats: TypeAlias = Sequence[float] | Array

FCN_PERIOD = -430.21  # days (IERS Conventions 2010, §5.5.5)
_FIT_SPAN = 860.0  # days: two periods
# Fewer days or rows than these cannot separate the FCN from a constant.
_SHORTEST_FIT = 300.0
_FEWEST_ROWS = 10
# The fit's residual at the last epoch decays over this many days.
_FADE = 20.0


def fcn_phase(mjd: Array) -> Array:
    """φ in dX + i dY = (Xc + i Xs) exp(iφ)."""
    return (TURN / FCN_PERIOD) * (mjd - J2000)


def _fcn_offsets(date: Array, xc: Array | float, xs: Array | float) -> Array:
    """dX + i dY = (Xc + i Xs) exp(iφ), as two real rows."""
    sine, cosine = sincos(fcn_phase(date))
    return np.array([xc * cosine - xs * sine, xs * cosine + xc * sine])


def free_core_nutation(date: Array, nodes: _Floats, xc: _Floats, xs: _Floats) -> Array:
    """dX and dY, from amplitudes that are linear between nodes and held beyond them."""
    amplitudes = [np.interp(date.real, nodes, each) for each in (xc, xs)]
    if has_rate(date):
        span = np.searchsorted(nodes, date.real, side="right")
        slopes = np.pad(np.diff(np.array([xc, xs])) / np.diff(nodes), ((0, 0), (1, 1)))
        amplitudes = list(amplitudes + 1j * slopes[:, span] * date.imag)
    return _fcn_offsets(date, *amplitudes)


def fading(days: Array) -> Array:
    """An exponential decay from 1, which joins a continuation to the nearest datum."""
    return np.exp(-days / _FADE)


def resolves_fcn(dates: Array) -> bool:
    """Whether the end of these dates is enough to separate the FCN from a constant."""
    recent = dates[dates >= dates.max(initial=-np.inf) - _FIT_SPAN]
    return len(recent) >= _FEWEST_ROWS and np.ptp(recent) >= _SHORTEST_FIT


class OffsetsContinuation:
    """A constant and an FCN term, fitted to the end of the data and joined to it."""

    def __init__(self, dates: Array, offsets: Array) -> None:
        self.start = float(dates[-1])
        recent = dates >= self.start - _FIT_SPAN
        basis = [np.ones(recent.sum())]
        if resolves_fcn(dates):
            basis.append(np.exp(1j * fcn_phase(dates[recent])))
        pole = offsets[0, recent] + 1j * offsets[1, recent]
        fitted = np.linalg.lstsq(np.transpose(basis), pole, rcond=None)[0]
        self._constant, self._amplitude = fitted[0], fitted[1:].sum()
        self._residual = offsets[:, -1:] - self._fitted(dates[-1:])

    def _fitted(self, date: Array) -> Array:
        dx, dy = _fcn_offsets(date, self._amplitude.real, self._amplitude.imag)
        return np.array([dx + self._constant.real, dy + self._constant.imag])

    def __call__(self, date: Array) -> Array:
        return self._fitted(date) + self._residual * fading(date - self.start)
