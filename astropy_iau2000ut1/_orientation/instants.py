"""A block of epochs in every time scale, with the Earth orientation parameters there."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._constants import DAY, TT_MINUS_TAI, Array, centuries
from .._eop import shortfalls, subdaily
from .._eop.coverage import one_warning, report
from .._eop.sources import Constant
from .._eop.table import SERIES_START, Table
from .._extremes import extremes
from .._lazy import lazy
from .._series import dual
from .job import Job

# Each round of solving for TAI from UT1 gains a factor of 1e5 or more.
_ROUNDS = 3


class Instants:
    """Each value is computed when first needed, so unused data are never looked up.

    Times are fractions of days after `day`, a whole MJD. They carry rates if the job
    asks for them. A lone epoch is held in NumPy scalars, so nothing here or below may
    count on an axis.
    """

    def __init__(self, job: Job, span: slice | int) -> None:
        self.job = job
        epochs = job.epochs[span]
        self.scale = epochs.scale
        self.day, self.given = epochs.day_and_fraction()
        self._users_ut1_utc = epochs.ut1_utc
        self._cubic = job.options.interpolation == "cubic"

    @lazy
    def tai(self) -> Array:
        if self.scale == "tai":
            tai = self.given
        elif self.scale == "tt":
            tai = self.given - TT_MINUS_TAI / DAY
        elif self.scale == "ut1":
            tai = self._tai_from_ut1(self.given)
            if self.job.options.subdaily and self._users_ut1_utc is None:
                tai = tai - self._subdaily_at(self.given)[2] / DAY
            self._report_ut1(self.day + tai)
        else:
            tai = self.given + self.job.history.lead_of_tai(self.day + self.given) / DAY
            if (early := self._utc_read_as_ut1) is not None:
                tai = np.where(early, self._tai_from_ut1(self._early_ut1), tai)
        return dual.seed(tai) if self.job.rates else tai

    @lazy
    def tt(self) -> Array:
        return self.tai + TT_MINUS_TAI / DAY

    @lazy
    def t(self) -> Array:
        """Julian centuries of TT."""
        return centuries(self.day, self.tt)

    @lazy
    def date(self) -> Array:
        """The MJD of TAI in one part, which is fine enough for tables."""
        return self.day + self.tai

    @lazy
    def ut1(self) -> Array:
        if self.scale == "ut1" and not self.job.rates:
            return self.given
        ut1 = self.tai + self.ut1_minus_tai / DAY
        return dual.join(self.given, ut1.imag) if self.scale == "ut1" else ut1

    @lazy
    def ut1_minus_tai(self) -> Array:
        """Seconds."""
        if self.scale != "ut1":
            self._report_ut1(self.date.real)
        return self.smooth_ut1_minus_tai + self.subdaily_ut1

    @lazy
    def smooth_ut1_minus_tai(self) -> Array:
        """Without the sub-daily terms."""
        return self._look_up_ut1(self.tai)

    @lazy
    def subdaily_ut1(self) -> Any:
        if self._users_ut1_utc is not None or not self.job.options.subdaily:
            return 0.0
        if self.scale == "utc" and self._utc_read_as_ut1 is not None:
            data = self.job.data
            assert isinstance(data, Table)
            return data.lead_in(self.day + self.given) * self._subdaily[2]
        return self._subdaily[2]

    @lazy
    def ut1_minus_utc(self) -> Array:
        if self._users_ut1_utc is not None:
            return self._users_ut1_utc
        difference = self.ut1_minus_tai + self._tai_minus_utc(self.tai.real)
        data = self.job.data
        if isinstance(data, Constant):
            return difference
        utc = self.day + (self.given if self.scale == "utc" else self.ut1.real)
        early = data.early_ut1_minus_utc(utc)
        if self.scale == "utc":
            early = early + self.subdaily_ut1
        return np.where(utc < data.history_ends_utc, early, difference)

    @lazy
    def polar_motion(self) -> tuple[Any, Any]:
        data = self.job.data
        if isinstance(data, Constant):
            xp, yp = data.xp, data.yp
        else:
            xp, yp = data.polar_motion(self.date, self._cubic)
            report(shortfalls.in_pole(data, self.date.real), self.job.options.outside)
        if not self.job.options.subdaily:
            return xp, yp
        return xp + self._subdaily[0], yp + self._subdaily[1]

    @lazy
    def tabulated_offsets(self) -> Array:
        """dX and dY as a table gives them."""
        data = self.job.data
        assert isinstance(data, Table)
        report(shortfalls.in_offsets(data, self.date.real), self.job.options.outside)
        return data.pole_offsets(self.date, self._cubic)

    def _look_up_ut1(self, tai: Array) -> Array:
        """UT1 − TAI in seconds, without the sub-daily terms."""
        if self._users_ut1_utc is not None:
            # As in astropy, a given UT1 − UTC goes with the start of the UTC day.
            day = self._utc(tai.real)[0]
            return self._users_ut1_utc - self.job.history.tai_minus_utc(day)
        data = self.job.data
        if isinstance(data, Constant):
            return data.ut1_utc - self._tai_minus_utc(tai.real)
        return data.ut1_minus_tai(
            self.day + tai, partial(self._tai_minus_utc, tai.real), self._cubic
        )

    def _utc(self, tai: Array) -> tuple[Array, Array]:
        """A whole MJD of UTC, and the fraction."""
        if self.scale == "utc":
            return self.day, self.given
        fraction = tai - self.job.history.lag_of_utc(self.day + tai) / DAY
        # Midnight, once converted, may fall a rounding error short.
        carry = np.floor(fraction + 1e-15)
        return self.day + carry, fraction - carry

    def _tai_minus_utc(self, tai: Array) -> Array:
        return self.job.history.tai_minus_utc(*self._utc(tai))

    def _tai_from_ut1(self, ut1: Array) -> Array:
        tai = ut1
        for _ in range(_ROUNDS):
            tai = ut1 - self._look_up_ut1(tai) / DAY
        return tai

    @lazy
    def _utc_read_as_ut1(self) -> Array | None:
        """Which UTC dates are before any table; None if there are none."""
        if self._users_ut1_utc is not None or extremes(self.day)[0] >= SERIES_START:
            return None
        data = self.job.data
        return None if isinstance(data, Constant) else self.day < data.history_ends_utc

    @lazy
    def _early_ut1(self) -> Array:
        data = self.job.data
        assert isinstance(data, Table)
        return self.given + data.early_ut1_minus_utc(self.day + self.given) / DAY

    def _report_ut1(self, date: Array) -> None:
        if self._users_ut1_utc is None and isinstance(data := self.job.data, Table):
            report(shortfalls.in_ut1(data, date), self.job.options.outside)

    @lazy
    def _subdaily(self) -> Any:
        return self._subdaily_at(self.tai + self.smooth_ut1_minus_tai / DAY)

    def _subdaily_at(self, ut1: Array) -> Array:
        terms = (self.job.options.ocean_tides, self.job.options.libration)
        function = partial(subdaily.subdaily_terms, subdaily.subdaily_series(*terms))
        tabulated = self.job.tabulated(terms, function, subdaily.GRID, range(3))
        return tabulated(self.day, ut1)


def evaluate(
    job: Job, function: Callable[[Instants], Any], shape: tuple[int, ...] = ()
) -> Array:
    """Gather a function of blocks into shape ``(epochs, *shape)``.

    The function returns nested sequences whose last axis is the epochs.
    """
    result = np.empty((len(job.epochs), *shape), complex if job.rates else float)
    with one_warning():
        for span in job.spans():
            values = function(Instants(job, span))
            if not shape:
                result[span] = values
                continue
            for index, row in enumerate(values):
                result[span, index] = np.transpose(row)
    return result
