"""Between `Time` and the Julian centuries of TT in which the papers work."""

from collections.abc import Callable
from typing import Any

import numpy as np
from astropy.time import Time

from .._interface.defaults import resolve_eop
from .._interface.times import Timeline
from .._models.model import Model
from .._orientation.earth import check_precession
from .._orientation.instants import evaluate
from .._support.constants import CENTURY, J2000, Array
from .._support.insides import inside

# In centuries from J2000: the papers' years, 1800-2200.
SOUND_SPAN = 2.0


def over_tt(timeline: Timeline, function: Callable[[Array], Array]) -> Array:
    """A function of t, in blocks. The default EOP serves only UT1, and UTC before 1962."""
    job = inside(resolve_eop(None).replace(pole_offsets=False)).job(timeline.epochs)
    return evaluate(job, lambda block: function(block.t))


def tt_centuries(timeline: Timeline) -> Array:
    """t of 2003, eq. 4."""
    return over_tt(timeline, lambda t: t)


def precession_epochs(timeline: Timeline, *models: Model) -> Array:
    """t, with a warning for each model whose precession does not hold that far."""
    t = tt_centuries(timeline)
    # Near J2000 the tools serve for experiments, with models that are wrong on purpose.
    if (np.abs(t) > SOUND_SPAN).any():
        for model in dict.fromkeys(models):
            check_precession(model, mjd_of(t.min()), mjd_of(t.max()))
    return t


def single_epoch(time: Time, name: str) -> float:
    """t, of an argument that is one time."""
    timeline = Timeline(time, name)
    if time.shape or time.masked:
        raise ValueError(f"{name} must be a single, unmasked time; pick one element")
    return float(tt_centuries(timeline)[0])


def random_epochs(count: int, span: float = 1.0) -> Array:
    """t within ``span`` of J2000: uneven, so that nothing aliases, and always the same."""
    jitter = np.random.default_rng(0).random(count)
    return span * (2 * (np.arange(count) + jitter) / count - 1)


def mjd_of(t: Any) -> Any:
    return J2000 + CENTURY * t


def time_of(t: Any) -> Time:
    return Time(J2000, CENTURY * t, format="mjd", scale="tt")


def year_of(t: Any) -> Any:
    return 2000 + 100 * t
