"""How far a model's precession is from the long-term one, and the warning of it."""

import math
from functools import cache

import astropy.units as u
import numpy as np

from .._numerics.rotations import Rows, identity
from .._support.constants import ARCSEC, CENTURY, J2000, Array
from .._support.errors import PrecessionRangeWarning
from .._support.insides import inside
from .._support.lazy import lazy
from .._support.notes import rounded
from .long_term import SPAN
from .nutation import Nutation
from .precession import Precession
from .published import PRECESSION_LONG_TERM

LONG_TERM_MODEL = "Vondrak2011"
# As MJDs. No built-in model is near the limit in 1800-2200, so none is measured there.
ORDINARY_DATES = (J2000 - 2 * CENTURY, J2000 + 2 * CENTURY)
NO_DATES = (math.inf, -math.inf)

_LIMIT = 1.0  # arcseconds
_SAMPLES_PER_CENTURY = 10


@cache
def _standard() -> tuple[Array, Rows]:
    """t across the span, with J2000 in the middle, and the long-term matrix there."""
    count = round(SPAN * _SAMPLES_PER_CENTURY)
    t = np.arange(-count, count + 1) / _SAMPLES_PER_CENTURY
    return t, inside(PRECESSION_LONG_TERM).matrix(t)


class Drift:
    """One model's error of precession, measured when a date first calls for it."""

    def __init__(
        self,
        name: str,
        precession: Precession,
        nutation: Nutation,
        sound_dates: tuple[float, float],
    ) -> None:
        self._name = name
        self._precession = precession
        self._nutation = nutation
        # The MJDs between which the error is known to be within the limit.
        self.sound_dates = sound_dates

    def warning(self, first: float, last: float) -> PrecessionRangeWarning | None:
        """What to say of results between two MJDs, if anything."""
        start, stop = self.sound_dates
        if start <= first and last <= stop:
            return None
        dates, errors = self._measured
        between = errors[dates.searchsorted(first) : dates.searchsorted(last)]
        error = between.max(initial=np.interp([first, last], dates, errors).max())
        if error <= _LIMIT:
            return None
        remedy = f'Use the model "{LONG_TERM_MODEL}", which is made for such dates'
        return PrecessionRangeWarning(
            f"At some of these times the precession of {self._name} is off by up to "
            f"{rounded(error)} arcsec, and its sidereal time and s may be "
            f"further off. {remedy}.",
            likely_error=error * u.arcsec,
            model=self._name,
            remedy=remedy,
        )

    @lazy
    def _measured(self) -> tuple[Array, Array]:
        """MJDs across the span, and the error at each in arcseconds."""
        t, standard = _standard()
        dates, errors = J2000 + t * CENTURY, self._error(t, standard) / ARCSEC
        middle = t.size // 2
        if errors[middle] <= _LIMIT:
            beyond = np.flatnonzero(errors > _LIMIT)
            start = beyond[beyond < middle].max(initial=-1) + 1
            stop = beyond[beyond > middle].min(initial=t.size) - 1
            self.sound_dates = float(dates[start]), float(dates[stop])
        return dates, errors

    def _error(self, t: Array, standard: Rows) -> Array:
        """The angle of the rotation from its mean frame to the long-term one."""
        # MHB2000 keeps its corrections to precession among the terms of its nutation.
        series = inside(self._nutation).series
        secular = series.select(np.flatnonzero(~series.multipliers.any(axis=1)))
        dpsi, deps = secular.cosine.T @ t ** secular.powers[:, np.newaxis]
        own = inside(self._precession).nutated(t, dpsi, deps, identity(t))
        difference = np.subtract(own, standard)
        half_chord = np.sqrt((difference**2).sum(axis=(0, 1)) / 8)
        return 2 * np.arcsin(np.minimum(half_chord, 1))
