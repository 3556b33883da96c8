"""Polar motion after a table's end, from a fit of its mean, Chandler and annual motion.

The pole is the complex number p = xp − i yp, in which both wobbles are prograde circles.
"""

import numpy as np

from .._numerics.dual import sincos
from .._support.constants import TURN, YEAR, Array
from .interpolator import EOPInterpolator

_CHANDLER, _ANNUAL = TURN / 433.0, TURN / YEAR  # radians a day
# One beat of the two wobbles.
_FIT_SPAN = 6.4 * YEAR
# Fewer or more bunched data than this cannot separate the two.
_SHORTEST_SPAN = 3 * YEAR
_FEWEST_ROWS = 30
_WORST_CONDITION = 5.0
# Times of decay, in days, chosen by replaying forecasts on C04. The residual at the last
# row is mostly a change in the Chandler wobble, so it turns at that rate and decays slowly.
_RESIDUAL_DECAY = 400.0
_SLOPE_DECAY = 10.0
# The phases are lost over about a decade, and only the mean pole is left.
_WOBBLE_DECAY = 10 * YEAR


class PoleContinuation:
    """The pole at d days after the last row, with that row's value and slope at d = 0.

    p = mean + w(d) [C exp(iσd) + A exp(iΩd)] + r exp(iσd − d/τ₁) + r′ d exp(−d/τ₂),
    where σ and Ω are the Chandler and annual frequencies, w is `weight`, and r and r′ are
    the fit's residuals in value and slope at the last row.
    """

    def __init__(self, pole: EOPInterpolator, fitted: Array) -> None:
        self._start = pole.last
        self._mean, self._chandler, self._annual = fitted
        xp, yp = pole(np.array([pole.last - 1, pole.last]), cubic=False)
        day_before, last = xp - 1j * yp
        self._residual = last - fitted.sum()
        slope = (
            1j * _CHANDLER * (self._chandler + self._residual)
            + 1j * _ANNUAL * self._annual
            - self._residual / _RESIDUAL_DECAY
        )
        self._slope_residual = (last - day_before) - slope

    @staticmethod
    def weight(days: Array) -> Array:
        """The share of the fitted wobbles that is left after some days."""
        return np.exp(-((days / _WOBBLE_DECAY) ** 2))

    def __call__(self, date: Array) -> Array:
        """xp and yp, in real arithmetic: the imaginary part of ``date`` carries rates."""
        days = date - self._start
        weight, lasting = self.weight(days), np.exp(-days / _RESIDUAL_DECAY)
        chandler, annual = sincos(_CHANDLER * days), sincos(_ANNUAL * days)
        terms = (
            (self._chandler, weight, chandler),
            (self._annual, weight, annual),
            (self._residual, lasting, chandler),
            (self._slope_residual, days * np.exp(-days / _SLOPE_DECAY), (0.0, 1.0)),
        )
        xp, yp = self._mean.real, -self._mean.imag
        for amplitude, size, (sine, cosine) in terms:
            xp = xp + size * (amplitude.real * cosine - amplitude.imag * sine)
            yp = yp - size * (amplitude.imag * cosine + amplitude.real * sine)
        return np.array([xp, yp])


def fit_pole(pole: EOPInterpolator, observed: Array) -> PoleContinuation | None:
    """Fit the last years of the rows marked ``observed``; None if they are too few."""
    dates, (xp, yp) = pole.knots[observed], pole.values[:, observed]
    recent = dates >= dates.max(initial=-np.inf) - _FIT_SPAN
    days = dates[recent] - pole.last
    if len(days) < _FEWEST_ROWS or np.ptp(days) < _SHORTEST_SPAN:
        return None
    basis = np.exp(1j * np.outer(days, [0, _CHANDLER, _ANNUAL]))
    fitted, _, _, singular = np.linalg.lstsq(basis, (xp - 1j * yp)[recent], rcond=None)
    if singular[0] > _WORST_CONDITION * singular[-1]:
        return None
    return PoleContinuation(pole, fitted)
