"""Between the topocentric ITRS and AltAz or HADec: the site's axes, and refraction."""

from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import AltAz

from .._interface.times import split_mask, unbroadcast
from .._numerics import dual
from .._support.constants import Array
from . import light
from .steps import Refraction, Step, Turn, transposed

_WGS84 = 1
_WEATHER = {
    "temperature": u.deg_C,
    "relative_humidity": u.one,
    "obswl": u.micron,
}


def geodetic(site: Array) -> tuple[Array, Array, Array]:
    """Longitude and latitude in radians, and height in metres."""
    return erfa.ufunc.gc2gd(_WGS84, site)[:3]


def refraction_constants(frame: Any, masks: list[Array]) -> tuple[Any, Any] | None:
    """None in a vacuum. The masks of the weather are added to ``masks``."""

    def plain(name: str, unit: u.UnitBase) -> Array:
        quantity, mask = split_mask(getattr(frame, name))
        if mask is not None:
            masks.append(mask)
        return unbroadcast(np.asarray(quantity.to_value(unit)))[0]

    if (
        not hasattr(type(frame), "pressure")
        or not (pressure := plain("pressure", u.hPa)).any()
    ):
        return None
    return erfa.refco(pressure, *(plain(*each) for each in _WEATHER.items()))


class Horizon:
    def __init__(self, frame: Any, site: Array, masks: list[Array]) -> None:
        self.air = refraction_constants(frame, masks)
        longitude, latitude, _ = geodetic(site)
        (sin_lon, cos_lon), (sin_lat, cos_lat) = map(dual.sincos, (longitude, latitude))
        self._from_itrs = (
            (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),  # north
            (-sin_lon, cos_lon, 0.0),  # east
            (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),  # up
        )
        # Its own inverse.
        equatorial = (
            (-sin_lat, 0.0, cos_lat),
            (0.0, -1.0, 0.0),
            (cos_lat, 0.0, sin_lat),
        )
        self._last = [] if isinstance(frame, AltAz) else [Turn(equatorial)]

    def _refraction(self, bend: Any, where: Any) -> list[Step]:
        if self.air is None or not np.any(where):
            return []
        return [Refraction(bend, self.air[0] * where, self.air[1] * where)]

    def from_itrs(self, through_air: Any = True) -> list[Step]:
        bent = self._refraction(light.refracted, through_air)
        return [Turn(self._from_itrs), *bent, *self._last]

    def to_itrs(self, through_air: Any = True) -> list[Step]:
        unbent = self._refraction(light.unrefracted, through_air)
        return [*self._last, *unbent, Turn(transposed(self._from_itrs))]

    def other_air_than(self, other: "Horizon") -> Any:
        if self.air is None or other.air is None:
            return True
        return (self.air[0] != other.air[0]) | (self.air[1] != other.air[1])
