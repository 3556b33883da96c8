"""The forms of ``longitude`` that astropy's sidereal time takes."""

from typing import Any, NamedTuple, TypeAlias

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle, EarthLocation, Longitude
from astropy.time import Time
from numpy.typing import ArrayLike

from .._support.constants import Array
from .flat_time import split_mask

# A string is "greenwich", "tio", or an angle such as "10d30m".
LongitudeLike: TypeAlias = u.Quantity | EarthLocation | ArrayLike | str | None

# The usual longitudes, which need none of the checks of `Longitude`.
_PLAIN_ANGLES = (u.Quantity, Angle, Longitude)
_RADIANS_IN = {unit: np.float64(unit.to(u.rad)) for unit in (u.deg, u.rad, u.hourangle)}
_XYZ = np.dtype([("x", float), ("y", float), ("z", float)])


class Meridian(NamedTuple):
    """The meridian on which a sidereal time or an ERA is wanted."""

    longitude: Array  # radians east
    # True for a longitude, which is in the ITRS and so is moved by s′ and polar motion.
    # False for Greenwich or the TIO.
    in_itrs: bool
    mask: Array | None = None


def geocentric_metres(location: EarthLocation) -> tuple[Array, Array | None]:
    """x, y and z on the last axis, and the mask. ``location.x`` is slow for one site."""
    bare, mask = split_mask(location)
    fields = bare.view(np.ndarray).astype(_XYZ, copy=False)
    xyz = fields[..., np.newaxis].view(float)
    if bare.unit is not u.m:
        xyz = xyz * bare.unit.to(u.m)
    return xyz, None if mask is None else mask["x"]


def parse_meridian(longitude: LongitudeLike, time: Time) -> Meridian:
    """Read the ``longitude`` argument. None takes the time's location."""
    if isinstance(longitude, str) and longitude in ("tio", "greenwich"):
        return Meridian(np.zeros(()), in_itrs=False)
    if longitude is None:
        longitude = time.location
        if longitude is None:
            raise ValueError(
                "longitude is not given and the time has no location; pass an angle, "
                "an EarthLocation, or 'greenwich'"
            )
    if isinstance(longitude, EarthLocation):
        xyz, mask = geocentric_metres(longitude)
        radians = np.arctan2(xyz[..., 1], xyz[..., 0])
    else:
        angle, mask = split_mask(longitude)
        radians = _radians(angle)
    try:
        if radians.shape:
            np.broadcast_shapes(time.shape, radians.shape)
    except ValueError:
        raise ValueError(
            f"longitude, of shape {radians.shape}, does not broadcast against the "
            f"time's shape {time.shape}; add an axis to one of them"
        ) from None
    return Meridian(np.asarray(radians), True, mask)


def _radians(angle: Any) -> Array:
    """Convert anything that `Longitude` accepts, taking plain numbers as degrees."""
    if type(angle) in _PLAIN_ANGLES and angle.unit in _RADIANS_IN:
        return (
            angle.view(np.ndarray).astype(float, copy=False) * _RADIANS_IN[angle.unit]
        )
    wanted = (
        "longitude must be an angle (degrees if it has no unit), an EarthLocation, "
        "'greenwich' or 'tio'"
    )
    try:
        return np.asarray(Longitude(angle, u.degree, dtype=float).radian)
    except u.UnitsError as error:
        raise u.UnitConversionError(f"{wanted}: {error}") from None
    except TypeError as error:
        raise TypeError(f"{wanted}, not {type(angle).__name__}: {error}") from None
    except ValueError:
        raise ValueError(f"{wanted}, not {angle!r}") from None
