"""The Earth's rotation as an angle: sidereal time and the ERA."""

from collections.abc import Callable
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import Longitude
from astropy.time import Time
from astropy.utils.masked import Masked

from .._models import origins
from .._models.catalogue import DEFAULT_MODEL, get_model
from .._models.model import Model
from .._numerics.dual import sincos
from .._orientation.earth import Earth
from .._orientation.instants import Instants, evaluate
from .._orientation.short_path import MOST_EPOCHS, evaluate_angles
from .._support.constants import TURN, Array
from .._support.insides import inside
from .defaults import resolve_eop, resolve_model
from .eop import EOP
from .meridian import Meridian, parse_meridian
from .times import Timeline, check_time, split_mask

_ZERO_HOURS = Longitude(0.0, u.hourangle)


def _era(earth: Earth) -> Array:
    return earth.era


def _mean(earth: Earth) -> Array:
    return earth.era + earth.gmst_minus_era


def _apparent(earth: Earth) -> Array:
    return earth.era - earth.era_minus_gast


_KINDS = {"apparent": _apparent, "mean": _mean}


def _on_meridian(*values: Any) -> Any:
    """The angle from the origin of ``greenwich`` to an ITRS meridian, on the equator.

    Polar motion tips the meridian's direction out of the equator, which changes its
    longitude in the second order, by up to 2 µas. The fourth order is nil.
    """
    greenwich, xp, yp, longitude = values
    sine, cosine = sincos(longitude)
    twist = (xp * xp - yp * yp) * (sine * cosine / 2) - xp * yp * (sine * sine)
    return greenwich + twist + longitude


def _hours(angle: Any) -> Any:
    turns = angle * (1 / TURN)
    if isinstance(turns, float):
        return turns % 1 % 1 * 24
    turns -= np.floor(turns)
    # A second pass, because the first can round up to a whole turn.
    turns -= np.floor(turns)
    return turns * 24


def _as_longitude(hours: Any) -> Longitude:
    """Without the checks of `Longitude`, which cost as much as the angle does."""
    if not isinstance(hours, float):
        return u.Quantity(hours, u.hourangle, copy=False).view(Longitude)
    angle = _ZERO_HOURS.copy()
    angle.view(np.ndarray)[()] = hours
    return angle


def _local_angle(
    time: Time,
    greenwich: Callable[[Earth], Array],
    meridian: Meridian,
    model: Model,
    eop: EOP,
) -> Longitude:
    timeline = Timeline(time)
    job, route = inside(eop).job(timeline.epochs), inside(model).origins.sidereal_route
    tipped = meridian.in_itrs and inside(model).origins.has_tio

    def parts(instants: Instants) -> tuple[Any, Any, Any]:
        earth = Earth(instants, model, route)
        if not tipped:
            return greenwich(earth), 0.0, 0.0
        return greenwich(earth) + earth.tio_locator, *instants.polar_motion

    longitude = meridian.longitude
    if longitude.ndim == 0 and len(timeline.epochs) > MOST_EPOCHS:
        # In one pass, while each block is in the processor's cache.
        hours = timeline.shaped(
            evaluate(
                job, lambda block: _hours(_on_meridian(*parts(block), longitude[()]))
            )
        )
    else:
        name = (greenwich, inside(model).serial, tipped)
        columns = timeline.compact(evaluate_angles(job, name, parts, (3,)))
        if columns.ndim == 1 and not longitude.ndim:
            hours = _hours(_on_meridian(*columns.tolist(), float(longitude)))
        else:
            hours = _hours(
                _on_meridian(*(columns[..., i] for i in range(3)), longitude)
            )
            shape = np.broadcast_shapes(time.shape, longitude.shape)
            if hours.shape != shape:
                hours = np.broadcast_to(hours, shape).copy()
    result = timeline.masked(_as_longitude(hours))
    if meridian.mask is None:
        return result
    bare, mask = split_mask(result)
    either = meridian.mask | (False if mask is None else mask)
    return Masked(bare, mask=np.broadcast_to(either, bare.shape).copy())


def sidereal_time(
    time: Time,
    kind: str = "apparent",
    longitude: Any = None,
    model: str | Model | None = None,
    *,
    eop: str | EOP | None = None,
) -> Longitude:
    """Compute sidereal time, as `astropy.time.Time.sidereal_time` does.

    GMST is the ERA plus the precession in right ascension, and GAST adds the equation
    of the equinoxes (Capitaine et al. 2003, eqs. 40, 41 and 44).

    Parameters
    ----------
    time : `~astropy.time.Time`
    kind : {"apparent", "mean"}, optional
    longitude : angle-like, `~astropy.coordinates.EarthLocation`, str or None, optional
        A place, or its east longitude (degrees if it has no unit); None takes the
        time's location. These include the TIO locator and polar motion, but not under
        ``IAU1980``. ``"greenwich"`` and ``"tio"`` give GMST or GAST themselves.
    model : str or Model, optional
        Under ``IAU1980`` the result depends on UT1 alone, as in astropy.
    eop : str or EOP, optional

    Returns
    -------
    `~astropy.coordinates.Longitude`
        In hours, with the broadcast shape of ``time`` and ``longitude``.

    Examples
    --------
    >>> angle = iau.sidereal_time(Time("2024-03-20 03:00"), "apparent", -70.4 * u.deg)
    >>> print(angle.to_string(precision=2))
    10h10m57.79s
    """
    check_time(time)
    if not isinstance(kind, str):
        raise TypeError(f"kind must be 'apparent' or 'mean', not {type(kind).__name__}")
    if kind.lower() not in _KINDS:
        raise ValueError(f"kind must be 'apparent' or 'mean', not {kind!r}")
    model, eop = resolve_model(model), resolve_eop(eop)
    meridian = parse_meridian(longitude, time)
    return _local_angle(time, _KINDS[kind.lower()], meridian, model, eop)


def earth_rotation_angle(
    time: Time, longitude: Any = None, *, eop: str | EOP | None = None
) -> Longitude:
    """Compute the Earth rotation angle, as `astropy.time.Time.earth_rotation_angle` does.

    θ = 2π (0.7790572732640 + 1.00273781191135448 T), where T is days of UT1 from J2000
    (Capitaine et al. 2003, eq. 1).

    Parameters
    ----------
    time : `~astropy.time.Time`
    longitude : angle-like, `~astropy.coordinates.EarthLocation`, str or None, optional
        As for `sidereal_time`. ``"tio"`` gives θ itself.
    eop : str or EOP, optional

    Returns
    -------
    `~astropy.coordinates.Longitude`
        In hours.

    Examples
    --------
    >>> angle = iau.earth_rotation_angle(Time("2000-01-01 12:00", scale="ut1"), "tio")
    >>> print(f"{angle.cycle:.13f}")
    0.7790572732640
    """
    check_time(time)
    eop, meridian = resolve_eop(eop), parse_meridian(longitude, time)
    if time.scale == "ut1" and not meridian.in_itrs:
        # This angle is the definition of UT1, so it needs no data.
        timeline = Timeline(time, with_ut1_utc=False)
        era = origins.earth_rotation_angle(*timeline.epochs.day_and_fraction())
        return timeline.masked(_as_longitude(timeline.shaped(_hours(era))))
    return _local_angle(time, _era, meridian, get_model(DEFAULT_MODEL), eop)
