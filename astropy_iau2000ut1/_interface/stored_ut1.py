"""Whether the ``delta_ut1_utc`` on a `Time` was set by the user or cached by astropy.

A user's value wins over any EOP, and a cached one must change nothing. A `Time` does not
record which it holds, so one rule decides for each element: it counts as cached if it is
what astropy's table, or a built-in EOP on that table, gives for the instant.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from erfa import ufunc

from .._eop.astropy_table import astropys_lookups
from .._eop.sources import AstropyTable, frozen
from .._eop.track import SLACK
from .._numerics.epochs import Epochs
from .._orientation.instants import Instants, evaluate
from .._support.constants import MJD_ZERO, Array
from .choice import BUILT_IN, NO_DATA, Choice

# Two lookups of one instant agree to this many seconds, which is 0.0015 µas.
SAME_LOOKUP = 1e-10

_ON_ASTROPYS_TABLE = tuple(
    choice.quiet()
    for choice in BUILT_IN.values()
    if isinstance(choice.source, AstropyTable)
)


def is_recognized(choice: Choice) -> bool:
    """Whether the values of this EOP count as cached when they are found on a `Time`."""
    return choice.quiet() in _ON_ASTROPYS_TABLE


def _utc_date(block: Instants) -> Array:
    return block.day + block.utc


def delta_ut1_utc(block: Instants) -> Array:
    """UT1 − UTC in the convention of ``Time.delta_ut1_utc``."""
    return block.astropys_ut1_minus_utc


def _dates_of_lookup(epochs: Epochs, stored: Array) -> Iterator[Array]:
    """The MJDs of UTC at which astropy would have looked the values up."""
    if epochs.scale == "utc":
        yield (epochs.jd1 - MJD_ZERO) + epochs.jd2
        return
    if epochs.scale == "ut1":
        jd1, jd2, _ = ufunc.ut1utc(epochs.jd1, epochs.jd2, stored)
        yield (jd1 - MJD_ZERO) + jd2
    # From UT1, this differs from pyerfa's date near a leap second and before 1972.
    with_stored = Epochs(epochs.scale, epochs.jd1, epochs.jd2, stored)
    yield evaluate(NO_DATA.job(with_stored), _utc_date)


def _built_in_lookups(utc: Array) -> Iterator[Array]:
    # The values may step at midnight, and rounding decides on which side astropy was.
    near_midnight = (np.abs(utc - np.rint(utc)) < SLACK).any()
    nudges = (0, -SLACK, SLACK) if near_midnight else (0,)
    for nudge, choice in product(nudges, _ON_ASTROPYS_TABLE):
        epochs = Epochs("utc", np.full(utc.shape, MJD_ZERO), utc + nudge)
        # Frozen, so that it downloads nothing: people set the value to stay offline.
        offline = Choice(frozen(choice.source), choice.options)
        yield evaluate(offline.job(epochs), delta_ut1_utc)


def users_part(epochs: Epochs, stored: Array) -> Array | None:
    """The stored values, with NaN for those that were cached; None if all were."""
    is_users = np.isfinite(stored)
    for utc in _dates_of_lookup(epochs, np.where(is_users, stored, 0)):
        for lookups in (astropys_lookups, _built_in_lookups):
            rows = np.flatnonzero(is_users)
            for values in lookups(utc[rows]) if rows.size else ():
                is_users[rows] &= ~(np.abs(values - stored[rows]) < SAME_LOOKUP)
                if not is_users.any():
                    return None
    return np.where(is_users, stored, np.nan) if is_users.any() else None
