"""Conversions between `Time` and t, the papers' Julian centuries of TT from J2000."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from astropy.time import Time

from .._interface.defaults import resolve_eop
from .._interface.flat_time import FlatTime
from .._models.model import Model
from .._orientation.blocks import EpochBlock, evaluate
from .._orientation.earth_orientation import check_precession
from .._support.constants import CENTURY, J2000, Array
from .._support.impl import impl

# In centuries from J2000: 1800-2200, the years for which the papers' expressions are made.
PAPERS_SPAN = 2.0

_Centuries = TypeVar("_Centuries", float, Array)


def _apply_to_t(function: Callable[[Array], Array], block: EpochBlock) -> Array:
    return function(block.t)


def evaluate_at_tt(flat_time: FlatTime, function: Callable[[Array], Array]) -> Array:
    """Evaluate a function of t at the times, in blocks.

    The default EOP is used only to convert from UT1, and from UTC before 1962.
    """
    context = impl(resolve_eop(None).replace(pole_offsets=False)).context(
        flat_time.epochs
    )
    return evaluate(context, partial(_apply_to_t, function))


def tt_centuries(flat_time: FlatTime) -> Array:
    """t = (TT − J2000) / 36525 days (Capitaine et al. 2003, eq. 4)."""
    return evaluate_at_tt(flat_time, np.asarray)


def precession_epochs(flat_time: FlatTime, *models: Model) -> Array:
    """Return t, and warn of each model whose precession is not valid at those times."""
    t = tt_centuries(flat_time)
    # There is no check near J2000, where users experiment with deliberately wrong models.
    if (np.abs(t) > PAPERS_SPAN).any():
        for model in dict.fromkeys(models):
            check_precession(model, mjd_of(t.min()), mjd_of(t.max()))
    return t


def single_epoch(time: Time, name: str) -> float:
    """Return t for an argument that must be a single time."""
    flat_time = FlatTime(time, name)
    if time.shape or time.masked:
        raise ValueError(f"{name} must be a single, unmasked time; pick one element")
    return float(tt_centuries(flat_time)[0])


def random_epochs(count: int, span: float = 1.0) -> Array:
    """Values of t within ``span`` of J2000, the same in every call.

    They are unevenly spaced, so that no frequency is an alias of another.
    """
    jitter = np.random.default_rng(0).random(count)
    return span * (2 * (np.arange(count) + jitter) / count - 1)


def mjd_of(t: _Centuries) -> _Centuries:
    return J2000 + CENTURY * t


def time_of(t: Array | float) -> Time:
    return Time(J2000, CENTURY * t, format="mjd", scale="tt")


def year_of(t: _Centuries) -> _Centuries:
    return 2000 + 100 * t
