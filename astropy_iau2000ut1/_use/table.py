"""The table through which astropy's `Time`, and any other package, gets the current EOP."""

import copy
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, Self

import numpy as np
from astropy.time import Time
from astropy.utils import iers
from astropy.utils.exceptions import AstropyUserWarning

from .._eop.astropy_table import Overlay, active_table, chosen_table, loaded
from .._eop.sources import AstropyTable, base_source
from .._eop.utc import utc_history
from .._interface.choice import Choice
from .._interface.defaults import resolve_eop
from .._interface.eop import get_eop
from .._interface.iers_bridge import Bridge
from .._interface.stored_ut1 import SAME_LOOKUP, delta_ut1_utc, is_recognized
from .._interface.times import split_mask
from .._numerics.epochs import Epochs
from .._orientation.instants import Instants, evaluate
from .._support.astropy_private import stored_ut1_minus_utc
from .._support.constants import MJD_ZERO, Array
from .._support.insides import inside
from .state import OPEN

# pyerfa looks this many days around a date for a leap second.
_NEAR_STEP = 5


class Hook(Bridge, Overlay):
    """An IERS table whose lookups are those of the open blocks' EOP."""

    _latest: Any = None

    @classmethod
    def over(cls, table: iers.IERS | None) -> Self:
        """The hook that stands in for ``table``, or for astropy's default table."""
        hook = cls._latest
        if hook is None or hook.beneath is not table:
            hook = cls.blank()
            hook.beneath = table
            cls._latest = hook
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
        if wants_quiet and choice.options.outside == "warn":
            # That setting is about the table's range; astropy still minds its age.
            return choice._replace(options=choice.options._replace(outside="stale"))
        return choice

    def __reduce_ex__(self, protocol: Any) -> Any:
        return copy.copy, (self.rows(),)


def _adds_nothing(choice: Choice) -> bool:
    """Whether an EOP is astropy's table, used as astropy uses it."""
    return choice.quiet() == inside(get_eop("astropy")).quiet()


def table_getter(original: Any) -> Any:
    """``earth_orientation_table.get``, which gives the `Hook`.

    The state itself is never changed, so a table that someone sets or restores is still
    there when the block ends.
    """

    @wraps(original.__func__)
    def get(cls: type) -> iers.IERS:
        if not OPEN:
            return original.__func__(cls)
        table = chosen_table()
        is_set_inside = not (
            table is None
            or table is iers.IERS_Auto.iers_table
            or any(table is request.table for request in OPEN)
        )
        if is_set_inside and _adds_nothing(inside(resolve_eop(None))):
            return table
        return Hook.over(table)

    return classmethod(get)


def table_setter(original: Any) -> Any:
    """``earth_orientation_table.set``, which warns if the block's EOP hides the table."""

    @wraps(original.__func__)
    def set(cls: type, value: Any) -> Any:
        if isinstance(value, Hook):
            # A program is putting back what it got from ``get``.
            value = value.beneath
        elif OPEN and value is not None:
            eop = resolve_eop(None)
            if not isinstance(base_source(inside(eop).source), AstropyTable):
                warnings.warn(
                    f"This earth_orientation_table has no effect inside use(eop={eop!r}), "
                    "whose own data give UT1 and polar motion. To use the table, call "
                    'use(eop="astropy") or use(eop="iers2010").',
                    AstropyUserWarning,
                    stacklevel=2,
                )
        return original.__func__(cls, value)

    return classmethod(set)


def delta_ut1_utc_property(original: property) -> property:
    """``Time.delta_ut1_utc``, which caches no value that would pass for the user's."""

    def get(time: Time) -> Any:
        if (
            OPEN
            and stored_ut1_minus_utc(time) is None
            and not is_recognized(inside(resolve_eop(None)))
        ):
            time = time.replicate()
        return original.__get__(time)

    return property(get, original.fset, original.fdel, original.__doc__)


def _days_to_utc_and_delta(block: Instants) -> tuple[Array, Array]:
    return block.utc - block.given, block.astropys_ut1_minus_utc


def _exact_utc(jd1: Array, jd2: Array, seconds: Array) -> tuple[Array, Array]:
    """Days from each UT1 to its UTC, and whether ``seconds`` is the hook's UT1 − UTC."""
    job = inside(resolve_eop(None)).quiet().job(Epochs("ut1", jd1, jd2))
    days, right = evaluate(job, _days_to_utc_and_delta, (2,)).T
    # astropy first asks the hook as if the UT1 were a UTC.
    first = evaluate(job.at(Epochs("utc", jd1, jd2)), delta_ut1_utc)
    return days, np.minimum(abs(seconds - right), abs(seconds - first)) < SAME_LOOKUP


def exact_ut1utc(original: Callable[..., Any]) -> Callable[..., Any]:
    """``erfa.ut1utc``, made the inverse of ``erfa.utcut1`` for the hook's UT1 − UTC.

    pyerfa's two directions differ by the drift and the steps of UTC before 1972, and by a
    second near a leap second if UT1 − UTC has not the usual sign. No value that the hook
    could return suits both. Any other value gets pyerfa's result.
    """

    def ut1utc(ut11: Any, ut12: Any, dut1: Any) -> Any:
        result = original(ut11, ut12, dut1)
        given = [split_mask(each)[0] for each in (ut11, ut12, dut1)]
        if any(hasattr(each, "unit") for each in given):
            return result
        jd1, jd2, seconds = np.broadcast_arrays(
            *(np.array(each, float, ndmin=1) for each in given)
        )
        date, lead = (jd1 - MJD_ZERO) + jd2, utc_history().lead_of_tai
        near_step = abs(lead(date + _NEAR_STEP) - lead(date - _NEAR_STEP)) > 0
        if not near_step.any():
            return result
        days, is_hooks = _exact_utc(jd1[near_step], jd2[near_step], seconds[near_step])
        utc1, utc2 = (np.reshape(split_mask(each)[0], date.shape) for each in result)
        missing = ((jd1 - utc1) + (jd2 - utc2))[near_step] + days
        correction = np.zeros(date.shape)
        correction[near_step] = np.where(is_hooks, missing, 0)
        parts = result[0], result[1] + correction.reshape(np.shape(result[1]))
        # Later releases of pyerfa return named tuples.
        return parts if type(result) is tuple else type(result)(*parts)

    return ut1utc
