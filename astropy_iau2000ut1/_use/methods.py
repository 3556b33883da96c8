"""The three methods of astropy's that have no hook, each made from the original."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import CartesianRepresentation

from .._frames.results import with_masks
from .._frames.stations import Station
from .._frames.steps import Site, in_blocks
from .._interface import sidereal
from .._interface.defaults import resolve_eop, resolve_model
from .._interface.times import check_time
from .._orientation import axes
from .._support.errors import EOPRangeError
from .._support.notes import one_warning

# The models that astropy takes for each kind of sidereal time.
_MODELS = {
    "mean": ("IAU2006", "IAU2000", "IAU1982"),
    "apparent": ("IAU2006A", "IAU2000A", "IAU2000B", "IAU1994"),
}


def _in_place_of(ours: Callable[..., Any]) -> Callable[[Any], Any]:
    """Arguments that the package refuses go to astropy, to take or to refuse its way."""

    def wrap(original: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(original)
        def method(*args: Any, **kwargs: Any) -> Any:
            try:
                return ours(*args, **kwargs)
            except EOPRangeError:
                raise
            except (TypeError, ValueError):
                pass
            return original(*args, **kwargs)

        return method

    return wrap


@_in_place_of
def sidereal_time(
    time: Any, kind: Any, longitude: Any = None, model: Any = None
) -> Any:
    if model is not None and str(model).upper() not in _MODELS.get(
        str(kind).lower(), ()
    ):
        raise ValueError(model)
    return sidereal.sidereal_time(time, kind, longitude, model)


@_in_place_of
def earth_rotation_angle(time: Any, longitude: Any = None) -> Any:
    return sidereal.earth_rotation_angle(time, longitude)


def _state(site: Site | None) -> list[Any]:
    position, velocity = np.zeros((2, 3)) if site is None else site.state()
    return [*position, *velocity]


@_in_place_of
def get_gcrs_posvel(location: Any, obstime: Any) -> tuple[Any, Any]:
    check_time(obstime, "obstime")
    at = Station(resolve_model(None), resolve_eop(None), rates=False).at(
        obstime, location
    )
    at.axes, at.by_ceo = axes.EARTH_FIXED, True
    with one_warning():
        site = at.in_gcrs[1]
    shape = np.broadcast_shapes(obstime.shape, location.shape)
    state = in_blocks(_state, (site,), shape) * u.m.to(location.unit)
    position, velocity = (
        CartesianRepresentation(with_masks(vector << unit, at.masks), copy=False)
        for vector, unit in (
            (state[:3], location.unit),
            (state[3:], location.unit / u.s),
        )
    )
    return position, velocity
