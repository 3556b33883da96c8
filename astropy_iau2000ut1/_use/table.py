"""The table through which astropy's `Time`, and any other package, gets the current EOP."""

import copy
from collections.abc import Callable
from functools import wraps
from typing import Any, Self

import numpy as np
from astropy.utils import iers

from .._eop.astropy_table import Overlay, active_table, chosen_table, loaded
from .._eop.sources import AstropyTable, base_source
from .._eop.utc import utc_history
from .._interface.choice import Choice
from .._interface.defaults import resolve_eop
from .._interface.iers_bridge import Bridge
from .._interface.stored_ut1 import NEAR_LOOKUP, is_stamped, stamped
from .._interface.times import split_mask
from .._numerics.epochs import Epochs
from .._orientation.instants import evaluate
from .._support.constants import MJD_ZERO, Array
from .._support.insides import inside

# erfa looks this many days around a date for a leap second.
_NEAR_STEP = 5


class Hook(Bridge, Overlay):
    @classmethod
    def over_active_table(cls) -> Self:
        hook = cls.blank()
        hook.beneath = chosen_table()
        return hook

    def choice(self) -> Choice:
        return inside(resolve_eop(None))

    def rows(self) -> iers.IERS:
        """Where the data are astropy's, a reader of columns finds all that it had."""
        if isinstance(base_source(self.choice().source), AstropyTable):
            return loaded(active_table())
        return super().rows()

    def asked(self, lookup: str) -> Choice:
        choice = self.choice()
        if lookup == "dcip_xy":
            # Whoever asks for the offsets had them in plain astropy, applied or not.
            choice = choice._replace(options=choice.options._replace(pole_offsets=True))
        wants_quiet = iers.conf.iers_degraded_accuracy in ("ignore", "silent")
        return (
            choice.quiet()
            if wants_quiet and choice.options.outside == "warn"
            else choice
        )

    def __reduce_ex__(self, protocol: Any) -> Any:
        return copy.copy, (self.rows(),)

    def handed_over(self, seconds: Array) -> Any:
        return stamped(seconds, self.choice())


def _exact_utc(jd1: Array, jd2: Array, seconds: Array) -> tuple[Array, Array]:
    """Days from each UT1 to its UTC, and whether ``seconds`` is the hook's for it."""
    job = inside(resolve_eop(None)).quiet().job(Epochs("ut1", jd1, jd2))
    days, right = evaluate(
        job, lambda block: (block.utc - block.given, block.astropys_ut1_minus_utc), (2,)
    ).T
    # astropy first asks the hook as if the UT1 were a UTC.
    first = evaluate(
        job.at(Epochs("utc", jd1, jd2)), lambda block: block.astropys_ut1_minus_utc
    )
    return days, np.minimum(abs(seconds - right), abs(seconds - first)) < NEAR_LOOKUP


def ut1utc(original: Callable[..., Any]) -> Callable[..., Any]:
    """pyerfa's, made the inverse of its ``utcut1`` for the hook's values, and only those.

    The two differ by the drift and the steps of UTC before 1972, and by a second near a
    leap second if UT1 − UTC has not the usual sign. No one lookup can suit them both.
    """

    @wraps(original)
    def function(ut11: Any, ut12: Any, dut1: Any) -> Any:
        utc1, utc2 = original(ut11, ut12, dut1)
        given = [split_mask(each)[0] for each in (ut11, ut12, dut1)]
        if (
            any(hasattr(each, "unit") for each in given)
            or not is_stamped(np.array(given[2], float, ndmin=1)).any()
        ):
            return utc1, utc2
        jd1, jd2, seconds = np.broadcast_arrays(
            *(np.array(each, float, ndmin=1) for each in given)
        )
        date, lead = (jd1 - MJD_ZERO) + jd2, utc_history().lead_of_tai
        rows = is_stamped(seconds) & (
            abs(lead(date + _NEAR_STEP) - lead(date - _NEAR_STEP)) > 0
        )
        if not rows.any():
            return utc1, utc2
        days, is_hooks = _exact_utc(jd1[rows], jd2[rows], seconds[rows])
        bare1, bare2 = (
            np.reshape(split_mask(each)[0], rows.shape) for each in (utc1, utc2)
        )
        slip = np.zeros(rows.shape)
        slip[rows] = is_hooks * (((jd1 - bare1) + (jd2 - bare2))[rows] + days)
        return utc1, utc2 + slip.reshape(np.shape(utc2))

    return function
