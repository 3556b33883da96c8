"""The sets of axes between the GCRS and the ITRS, each as its two rotations."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from .._models.catalogue import get_model
from .._models.model import Model
from .._models.published import GMST_1982
from .._numerics.dual import polynomial
from .._numerics.rotations import Rows, apply, identity, r3, transpose
from .._support.constants import Array, centuries
from .._support.insides import inside
from .earth import Earth


class Axes(NamedTuple):
    from_gcrs: Callable[[Earth], Rows]
    to_itrs: Callable[[Earth], Rows] | None  # None for the ITRS itself
    route: Callable[[Model], str]
    turns_with_earth: bool = False


def _sidereal_route(model: Model) -> str:
    return inside(model).origins.sidereal_route


def _native_route(model: Model) -> str:
    return model.native_route


def _turned_to_itrs(earth: Earth, angle: Any) -> Rows:
    """From axes on the equator of date whose origin is ``angle`` west of the TIO."""
    return earth.wobble(r3(angle + earth.tio_locator, identity(earth.instants.day)))


def _teme_to_itrs(earth: Earth) -> Rows:
    """By GMST 1982 and without s′, whatever the model (Vallado et al. 2006)."""
    instants = earth.instants
    gmst = earth.era + polynomial(GMST_1982, centuries(instants.day, instants.ut1))
    return earth.wobble(r3(gmst, identity(gmst)))


@cache
def _frame_bias() -> Array:
    return np.array(inside(get_model("IAU2006A").precession).matrix(np.zeros(1)))[
        ..., 0
    ]


def _biased(earth: Earth) -> Rows:
    """The same under every model, as in CCSDS messages."""
    x, y, z = np.multiply.outer(_frame_bias(), np.ones(np.shape(earth.instants.day)))
    return x, y, z


J2000_EQUINOX = Axes(
    _biased,
    lambda earth: apply(earth.to_itrs(), transpose(_biased(earth))),
    _native_route,
)
MEAN_EQUINOX = Axes(
    Earth.to_mean_equinox,
    lambda earth: apply(earth.to_itrs(), transpose(earth.to_mean_equinox())),
    _sidereal_route,
)
TRUE_EQUINOX = Axes(
    Earth.to_true_equinox,
    lambda earth: _turned_to_itrs(earth, earth.era - earth.equation_of_origins),
    _sidereal_route,
)
CELESTIAL_ORIGIN = Axes(
    Earth.to_ceo, lambda earth: _turned_to_itrs(earth, earth.era), lambda model: "ceo"
)
TERRESTRIAL_ORIGIN = Axes(
    lambda earth: earth.to_ceo(earth.era),
    lambda earth: _turned_to_itrs(earth, 0.0),
    _native_route,
    turns_with_earth=True,
)
EARTH_FIXED = Axes(Earth.to_itrs, None, _native_route, turns_with_earth=True)
# TEME is defined from the Earth's side, so it is tied to the ITRS as the last two are.
TEME_EQUINOX = Axes(
    lambda earth: apply(transpose(_teme_to_itrs(earth)), earth.to_itrs()),
    _teme_to_itrs,
    _native_route,
    turns_with_earth=True,
)
