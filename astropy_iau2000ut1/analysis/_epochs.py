"""Conversions between `Time` and t, the papers' Julian centuries of TT from J2000."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np
from astropy.time import Time

from .._interface.defaults import resolve_eop
from .._interface.times import Timeline
from .._models.model import Model
from .._orientation.earth import check_precession
from .._orientation.instants import Instants, evaluate
from .._support.constants import CENTURY, J2000, Array
from .._support.insides import inside

# In centuries from J2000: 1800-2200, the years for which the papers' expressions are made.
SOUND_SPAN = 2.0

_Centuries = TypeVar("_Centuries", float, Array)


def _apply_to_t(function: Callable[[Array], Array], block: Instants) -> Array:
    return function(block.t)


def evaluate_at_tt(timeline: Timeline, function: Callable[[Array], Array]) -> Array:
    """Evaluate a function of t at the times, in blocks.

    The default EOP is used only to convert from UT1, and from UTC before 1962.
    """
    job = inside(resolve_eop(None).replace(pole_offsets=False)).job(timeline.epochs)
    return evaluate(job, partial(_apply_to_t, function))


def tt_centuries(timeline: Timeline) -> Array:
    """t = (TT − J2000) / 36525 days (Capitaine et al. 2003, eq. 4)."""
    return evaluate_at_tt(timeline, np.asarray)


def precession_epochs(timeline: Timeline, *models: Model) -> Array:
    """Return t, and warn of each model whose precession is not valid at those times."""
    t = tt_centuries(timeline)
    # There is no check near J2000, where users experiment with deliberately wrong models.
    if (np.abs(t) > SOUND_SPAN).any():
        for model in dict.fromkeys(models):
            check_precession(model, mjd_of(t.min()), mjd_of(t.max()))
    return t


def single_epoch(time: Time, name: str) -> float:
    """Return t for an argument that must be a single time."""
    timeline = Timeline(time, name)
    if time.shape or time.masked:
        raise ValueError(f"{name} must be a single, unmasked time; pick one element")
    return float(tt_centuries(timeline)[0])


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
