"""Where a nearby object stands in a site's sky."""

from typing import Any, NamedTuple

import numpy as np
from astropy.coordinates import (
    ICRS,
    AltAz,
    BaseCoordinateFrame,
    EarthLocation,
    SkyCoord,
)

from .._interface.defaults import resolve_eop, resolve_model
from .._interface.eop import EOP
from .._models.model import Model
from .._numerics.rotations import Rows
from .._support.notes import one_warning
from .definitions import EarthFrame
from .light import added, scaled
from .results import Form, represented
from .routes import rotations
from .stations import Station, is_served, station
from .steps import Orbiter, Sight, Step
from .vectors import Given, components

_WEATHER = ("pressure", "temperature", "relative_humidity", "obswl")


class _Shift(NamedTuple):
    offset: Rows  # metres

    def __call__(self, sight: Sight) -> Sight:
        assert sight.metres is not None
        position = added(sight.position(), scaled(self.offset, 1 / sight.metres))
        return Sight(position, None, sight.metres)


def _checked_frame(coordinate: Any, location: Any, weather: dict[str, Any]) -> Any:
    frame = coordinate.frame if isinstance(coordinate, SkyCoord) else coordinate
    if not isinstance(frame, BaseCoordinateFrame) or not frame.has_data:
        raise TypeError(
            "coordinate must be a SkyCoord or a frame with data, such as "
            f"TEME(position, obstime=...), not {type(coordinate).__name__}"
        )
    if not isinstance(location, EarthLocation):
        raise TypeError(
            f"location must be an EarthLocation, not {type(location).__name__}"
        )
    if unknown := sorted(set(weather) - set(_WEATHER)):
        raise TypeError(
            f"unknown weather {unknown[0]!r}; the known are {', '.join(_WEATHER)}"
        )
    if not is_served(frame) or isinstance(frame, ICRS):
        raise ValueError(
            f"coordinate cannot be in {type(frame).__name__}; give the object in GCRS, TEME, "
            "ITRS or one of this package's frames, or use transform_to(AltAz(...))"
        )
    return frame


def _geometric_steps(start: Station, end: Station) -> list[Step]:
    steps = [] if start.horizon is None else start.horizon.to_itrs()
    if start.orbit is not None:
        orbiter = Orbiter(*start.orbit, (0.0, 0.0, 0.0) if start.rates else None)
        steps.append(_Shift(orbiter.state()[0]))
    steps += rotations(start, end)
    sites = [np.zeros(3) if at.site is None else at.site for at in (start, end)]
    assert end.horizon is not None
    return [*steps, _Shift(components(sites[0] - sites[1])), *end.horizon.from_itrs()]


def look_angles(
    coordinate: Any,
    location: EarthLocation,
    *,
    model: str | Model | None = None,
    eop: str | EOP | None = None,
    **weather: Any,
) -> Any:
    """Find the geometric azimuth, altitude and range of a nearby object.

    The site is subtracted from the object at its ``obstime``, with no light time and no
    aberration. That is what satellite tracking means, and not what
    ``transform_to(AltAz(...))`` does.

    Parameters
    ----------
    coordinate : `~astropy.coordinates.SkyCoord` or frame
        With a distance, in ``GCRS``, ``CIRS``, ``TETE``, ``TEME``, ``ITRS``, ``AltAz``,
        ``HADec`` or one of this package's frames.
    location : `~astropy.coordinates.EarthLocation`
        It broadcasts against ``coordinate``.
    model : str or Model, optional
    eop : str or EOP, optional
        By default, those of the coordinate's frame if it has them, or else of `use`.
    **weather
        ``pressure``, ``temperature``, ``relative_humidity`` and ``obswl``, as for
        `~astropy.coordinates.AltAz`. With a pressure, refraction is included.

    Returns
    -------
    `~astropy.coordinates.AltAz`
        In a ``SkyCoord`` if one was given. With a velocity it has ``pm_az_cosalt``,
        ``pm_alt``, and the rate of the range as ``radial_velocity``.

    Examples
    --------
    >>> from astropy.coordinates import EarthLocation
    >>> site, above = (EarthLocation(10 * u.deg, 50 * u.deg, h * u.km) for h in (0, 400))
    >>> seen = iau.look_angles(above.get_itrs(Time("2024-03-20")), site)
    >>> print(f"{seen.alt:.6f}, {seen.distance:.3f}")
    90.000000 deg, 400.000 km
    """
    frame = _checked_frame(coordinate, location, weather)
    given = Given(frame.data)
    if given.metres is None:
        raise ValueError(
            "coordinate has no distance, so a site cannot be subtracted from it; give "
            "one, or for a star use transform_to(AltAz(...))"
        )
    target = AltAz(obstime=frame.obstime, location=location, **weather)
    with one_warning():
        start, end = (
            station(frame, target, given.moving),
            station(target, frame, given.moving),
        )
        # The axes of this package's frames are defined by their own model.
        for at in (end,) if isinstance(frame, EarthFrame) else (start, end):
            at.model = at.model if model is None else resolve_model(model)
        for at in (start, end):
            at.eop = at.eop if eop is None else resolve_eop(eop)
        steps = _geometric_steps(start, end)
        seen = represented(
            given, steps, Form.SPHERICAL, target, start.masks + end.masks
        )
    return SkyCoord(seen) if isinstance(coordinate, SkyCoord) else seen
