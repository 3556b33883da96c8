"""Between the topocentric ITRS and AltAz or HADec: the site's axes, and refraction.

No model of the Earth's rotation enters. astropy has the same step, but not for a
pressure that changes from epoch to epoch.
"""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import (
    ITRS,
    AltAz,
    SphericalRepresentation,
    UnitSphericalRepresentation,
)

from .._constants import Array
from .._interface.meridian import geocentric_metres

_WGS84 = 1


def geodetic(frame: Any) -> tuple[Array, Array, Array]:
    """Longitude and latitude in radians, and height in metres."""
    return erfa.gc2gd(_WGS84, geocentric_metres(_location(frame))[0])


def _location(frame: Any) -> Any:
    if frame.location is None:
        raise ValueError(f"{type(frame).__name__} needs a location; give it one")
    return frame.location


def refraction_constants(frame: Any) -> tuple[Any, Any]:
    if not hasattr(frame, "pressure"):
        return 0.0, 0.0
    return erfa.refco(
        frame.pressure.to_value(u.hPa),
        frame.temperature.to_value(u.deg_C),
        frame.relative_humidity.to_value(u.one),
        frame.obswl.to_value(u.micron),
    )


def site_parameters(frame: Any, sp: Any, era: Any, xp: Any, yp: Any) -> Array:
    """What erfa needs to go from the CIRS to a site's sky."""
    astrom = erfa.apio(sp, era, *geodetic(frame), xp, yp, *refraction_constants(frame))
    # astropy's topocentric frames hold the diurnal aberration already.
    astrom["diurab"] = 0
    return astrom


def itrs_of(frame: Any) -> ITRS:
    return ITRS(obstime=frame.obstime, location=_location(frame))


def _redirected(
    original: SphericalRepresentation, longitude: Any, latitude: Any
) -> Any:
    angles = (longitude << u.rad, latitude << u.rad)
    if original.distance.unit == u.one:
        return UnitSphericalRepresentation(*angles)
    return SphericalRepresentation(*angles, original.distance)


def observe(topocentric: ITRS, frame: Any) -> Any:
    data = topocentric.represent_as(SphericalRepresentation)
    azimuth, zenith, hour_angle, declination, _ = erfa.atioq(
        data.lon.radian, data.lat.radian, site_parameters(frame, 0, 0, 0, 0)
    )
    if isinstance(frame, AltAz):
        return frame.realize_frame(_redirected(data, azimuth, np.pi / 2 - zenith))
    return frame.realize_frame(_redirected(data, hour_angle, declination))


def unobserve(observed: Any) -> ITRS:
    data = observed.represent_as(SphericalRepresentation)
    kind, second = "H", data.lat.radian
    if isinstance(observed, AltAz):
        kind, second = "A", np.pi / 2 - second
    angles = erfa.atoiq(
        kind, data.lon.radian, second, site_parameters(observed, 0, 0, 0, 0)
    )
    return itrs_of(observed).realize_frame(_redirected(data, *angles))
