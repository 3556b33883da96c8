"""The warning for dates at which a model's precession is no longer valid.

The error of a precession is measured against the long-term one of Vondrák et al. 2011.
"""

import math
from functools import cache

import astropy.units as u
import numpy as np

from .._numerics.rotations import Rows, identity
from .._support.constants import ARCSEC, CENTURY, J2000, Array
from .._support.deferred_warnings import rounded
from .._support.errors import PrecessionRangeWarning
from .._support.impl import impl
from .._support.lazy import lazy
from .long_term import SPAN
from .nutation import Nutation
from .precession import Precession
from .published import PRECESSION_LONG_TERM

LONG_TERM_MODEL = "Vondrak2011"
# Ranges of MJD. No built-in model is near the limit in 1800-2200, so they are not
# measured there. A user's model starts with no dates known to be valid.
YEARS_1800_TO_2200 = (J2000 - 2 * CENTURY, J2000 + 2 * CENTURY)
NO_DATES = (math.inf, -math.inf)

_LIMIT = 1.0  # arcseconds
_SAMPLES_PER_CENTURY = 10


@cache
def _long_term_samples() -> tuple[Array, Rows]:
    """Return evenly spaced t, centred on J2000, and the long-term precession at each."""
    count = round(SPAN * _SAMPLES_PER_CENTURY)
    t = np.arange(-count, count + 1) / _SAMPLES_PER_CENTURY
    return t, impl(PRECESSION_LONG_TERM).matrix(t)


class PrecessionCheck:
    """The error of one model's precession, measured the first time that it is needed."""

    def __init__(
        self,
        name: str,
        precession: Precession,
        nutation: Nutation,
        valid_dates: tuple[float, float],
    ) -> None:
        self._name = name
        self._precession = precession
        self._nutation = nutation
        # The MJDs between which the error is known to be within the limit.
        self.valid_dates = valid_dates

    def warning(self, first: float, last: float) -> PrecessionRangeWarning | None:
        """Return a warning if the error passes the limit between two MJDs."""
        start, stop = self.valid_dates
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
        """Sampled MJDs, and the error at each in arcseconds. Also sets ``valid_dates``."""
        t, reference = _long_term_samples()
        dates, errors = J2000 + t * CENTURY, self._error(t, reference) / ARCSEC
        middle = t.size // 2
        if errors[middle] <= _LIMIT:
            beyond = np.flatnonzero(errors > _LIMIT)
            start = beyond[beyond < middle].max(initial=-1) + 1
            stop = beyond[beyond > middle].min(initial=t.size) - 1
            self.valid_dates = float(dates[start]), float(dates[stop])
        return dates, errors

    def _error(self, t: Array, reference: Rows) -> Array:
        """Compute the angle between the model's mean frame and the long-term one."""
        # MHB2000 keeps its corrections to precession among the terms of its nutation.
        series = impl(self._nutation).series
        secular = series.select(np.flatnonzero(~series.multipliers.any(axis=1)))
        dpsi, deps = secular.cosine.T @ t ** secular.powers[:, np.newaxis]
        own = impl(self._precession).nutated(t, dpsi, deps, identity(t))
        difference = np.subtract(own, reference)
        # For rotations an angle θ apart, the squared differences add up to 8 sin²(θ/2).
        half_chord = np.sqrt((difference**2).sum(axis=(0, 1)) / 8)
        return 2 * np.arcsin(np.minimum(half_chord, 1))
