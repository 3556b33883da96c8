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
from .._eop.interpolator import SLACK
from .._eop.sources import AstropyTable, frozen
from .._numerics.epochs import Epochs
from .._orientation.blocks import EpochBlock, evaluate
from .._support.constants import MJD_ZERO, Array
from .eop_config import BUILT_IN, NO_DATA, EOPConfig

# Two lookups of one instant agree to this many seconds, which is 0.0015 µas.
SAME_LOOKUP = 1e-10
# From this MJD, on which astropy's default table starts, to a few days before the table's
# end, the built-in EOPs differ from astropy by tides and interpolation: under 0.2 ms.
_RAPID_START, _LAST_DAYS = 41_684.0, 5.0
_LARGEST_CORRECTION = 5e-3  # seconds

_ON_ASTROPYS_TABLE = tuple(
    config.quiet()
    for config in BUILT_IN.values()
    if isinstance(config.source, AstropyTable)
)


def is_recognized(config: EOPConfig) -> bool:
    """Whether the values of this EOP count as cached when they are found on a `Time`."""
    return config.quiet() in _ON_ASTROPYS_TABLE


def _utc_date(block: EpochBlock) -> Array:
    return block.day + block.utc


def delta_ut1_utc(block: EpochBlock) -> Array:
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
    yield evaluate(NO_DATA.context(with_stored), _utc_date)


def _looked_up(config: EOPConfig, utc: Array) -> Array:
    """UT1 − UTC under an EOP, with no download: people set the value to stay offline."""
    epochs = Epochs("utc", np.full(utc.shape, MJD_ZERO), utc)
    offline = EOPConfig(frozen(config.source), config.options)
    return evaluate(offline.context(epochs), delta_ut1_utc)


def _is_cached(utc: Array, stored: Array) -> Array:
    """Whether each value is one that astropy or a built-in EOP gives at that date."""
    misses = [np.abs(values - stored) for values in astropys_lookups(utc)]
    cached = np.any(np.less(misses, SAME_LOOKUP), axis=0)
    if cached.all():
        return cached
    # The built-in EOPs are slow to evaluate, so skip the values that cannot be theirs.
    _, past_table = AstropyTable().load().ut1.beyond(utc + _LAST_DAYS)
    possible = ~cached & (
        (misses[0] < _LARGEST_CORRECTION) | (utc < _RAPID_START) | past_table
    )
    # The values may step at midnight, and rounding decides on which side astropy was.
    at_midnight = np.abs(utc - np.rint(utc)) < SLACK
    for nudge, config in product((0, -SLACK, SLACK), _ON_ASTROPYS_TABLE):
        rows = np.flatnonzero(possible & ~cached & (at_midnight if nudge else True))
        if rows.size:
            values = _looked_up(config, utc[rows] + nudge)
            cached[rows] = np.abs(values - stored[rows]) < SAME_LOOKUP
    return cached


def users_part(epochs: Epochs, stored: Array) -> Array | None:
    """The stored values, with NaN for those that were cached; None if all were."""
    is_users = np.isfinite(stored)
    for utc in _dates_of_lookup(epochs, np.where(is_users, stored, 0)):
        is_users[is_users] = ~_is_cached(utc[is_users], stored[is_users])
        if not is_users.any():
            return None
    return np.where(is_users, stored, np.nan)
