"""A star, the Moon and a low satellite, seen at many times."""

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    GCRS,
    CartesianDifferential,
    CartesianRepresentation,
    EarthLocation,
    UnitSphericalRepresentation,
)

import astropy_iau2000ut1 as iau

from ..support import UAS, scattered

FRAMES = [
    iau.MeanOfDate,
    iau.TrueOfDate,
    iau.CelestialIntermediate,
    iau.TerrestrialIntermediate,
    iau.EarthFixed,
]
TIME = scattered(12, "1974-01-01", "2024-01-01", "utc")
SITE = EarthLocation(-70.4 * u.deg, -24.6 * u.deg, 2635 * u.m)

_RANDOM = np.random.default_rng(5)
_TOWARD = CartesianRepresentation(_RANDOM.normal(size=(3, len(TIME))))
_TOWARD = _TOWARD / _TOWARD.norm()
_VELOCITY = CartesianDifferential(_RANDOM.normal(size=(3, len(TIME))) * 4 * u.km / u.s)

STAR = GCRS(_TOWARD.represent_as(UnitSphericalRepresentation), obstime=TIME)
MOON = GCRS(_TOWARD * 384_000 * u.km, obstime=TIME)
SATELLITE = GCRS(_TOWARD * 7000 * u.km, obstime=TIME)
MOVING = SATELLITE.realize_frame(SATELLITE.data.with_differentials(_VELOCITY))


def apart_uas(first, second):
    """The largest distance between two positions, as an angle at their range."""
    first, second = first.cartesian.xyz, second.cartesian.xyz
    ratio = np.linalg.norm(first - second, axis=0) / np.linalg.norm(first, axis=0)
    return ratio.to_value(u.one).max() / UAS


def apart_mm_s(first, second):
    difference = first.velocity.d_xyz - second.velocity.d_xyz
    return np.linalg.norm(difference.to_value(u.mm / u.s), axis=0).max()
