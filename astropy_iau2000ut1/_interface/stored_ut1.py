"""Whose is the ``delta_ut1_utc`` on a `Time`: the user's, or one that astropy cached?

A user's value wins over any EOP, and a cached one must change nothing. A `Time` does not
record which it holds, so each element is compared with what astropy would look up.
"""

import threading
from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
from astropy.time import Time
from erfa import ufunc

from .._eop.astropy_table import astropys_lookups
from .._eop.options import LIKE_ASTROPY, Options
from .._eop.sources import AstropyTable
from .._eop.track import SLACK
from .._numerics.epochs import Epochs
from .._orientation.instants import evaluate
from .._support.constants import MJD_ZERO, Array
from .choice import NO_DATA, Choice

_SAME_LOOKUP = 1e-10  # seconds
# A stamped value need only be near, since a round trip through astropy moves its date.
NEAR_LOOKUP = 1e-7
# What `use` hands astropy ends in these bits, which are worth under a picosecond. So a
# user's 0 or 0.3 s is not taken for that of a constant EOP.
_STAMP, _STAMP_BITS = 0xB2D, 0xFFF
_REMEMBERED = 8

# These are known in any process, as after a pickle.
_NAMED = (
    NO_DATA,
    Choice(AstropyTable(), Options()),
    Choice(AstropyTable(), LIKE_ASTROPY),
)

_lock = threading.Lock()
_served: list[Choice] = []


def stored_ut1_utc(time: Time) -> Any:
    """The ``delta_ut1_utc`` that the object holds, if any.

    The public attribute would look the value up, perhaps over the network, and cache
    it. This is the key under which astropy writes it to pickles and files.
    """
    return time.__dict__.get("_delta_ut1_utc")


def stamped(seconds: Array, choice: Choice) -> Array:
    """Values for astropy to cache, which `users_part` will know again."""
    global _served
    with _lock:
        others = [each for each in _served if each is not choice]
        _served = [choice, *others[: _REMEMBERED - 1]]
    bits = seconds.view(np.int64) & ~_STAMP_BITS | _STAMP
    return np.where(seconds == 0, -0.0, bits.view(float))


def is_stamped(seconds: Array) -> Array:
    bits = np.ascontiguousarray(seconds).view(np.int64)
    return (bits & _STAMP_BITS == _STAMP) | ((seconds == 0) & np.signbit(seconds))


def _dates_of_lookup(epochs: Epochs, stored: Array) -> Iterator[Array]:
    """The MJDs of UTC at which astropy would have looked the values up."""
    with_stored = Epochs(epochs.scale, epochs.jd1, epochs.jd2, stored)
    job = NO_DATA.job(with_stored)
    yield evaluate(job, lambda block: block.day + block.utc)
    if epochs.scale == "ut1":
        # On its way back from UT1, erfa differs around a step and before 1972.
        jd1, jd2, _ = ufunc.ut1utc(epochs.jd1, epochs.jd2, stored)
        yield (jd1 - MJD_ZERO) + jd2


def _served_lookups(utc: Array) -> Iterator[Array]:
    # The values may step at midnight, and rounding decides on which side astropy was.
    for nudge, choice in product((0, -SLACK, SLACK), (*_served, *_NAMED)):
        epochs = Epochs("utc", utc * 0 + MJD_ZERO, utc + nudge)
        job = choice.quiet().job(epochs)
        yield evaluate(job, lambda block: block.astropys_ut1_minus_utc)


def users_part(epochs: Epochs, stored: Array) -> Array | None:
    """The stored values with NaN for the cached ones; None if all are."""
    own = np.isfinite(stored)
    marked = is_stamped(stored)
    for utc in _dates_of_lookup(epochs, np.where(own, stored, 0)):
        for lookups, suspects, tolerance in (
            (_served_lookups, marked, NEAR_LOOKUP),
            (astropys_lookups, True, _SAME_LOOKUP),
        ):
            if not (rows := np.flatnonzero(own & suspects)).size:
                continue
            for values in lookups(utc[rows]):
                own[rows] &= ~(np.abs(values - stored[rows]) < tolerance)
                if not own.any():
                    return None
    return np.where(own, stored, np.nan) if own.any() else None
