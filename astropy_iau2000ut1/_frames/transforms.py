"""The one transformation that serves every edge of the graph.

With one observer it is a rotation, with exact rates. With two (another time or place,
or the barycentre) it rotates to the GCRS, lets astropy move the observer, and rotates on.
"""

from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np
from astropy.coordinates import (
    GCRS,
    AltAz,
    CoordinateTransform,
    FunctionTransformWithFiniteDifference,
    HADec,
)
from astropy.time import Time

from .._constants import Array
from .._eop.coverage import one_warning
from .._orientation import axes
from .masks import observer_masks
from .observed import itrs_of, observe, unobserve
from .stations import Station, station
from .vectors import rotate

_OBSERVED = (AltAz, HADec)
# Two observers this close are one, placed with different rounding errors.
_SAME_PLACE = 1e-5 * u.m
_SAME_VELOCITY = 1e-9 * u.m / u.s


def _same_time(first: Time, second: Time) -> bool:
    if first is second:
        return True
    if first.scale != second.scale or first.masked or second.masked:
        return bool(np.all(first == second))
    # Several times quicker, and astropy copies a time at each step of a transformation.
    return not np.any((first.jd1 - second.jd1) + (first.jd2 - second.jd2))


def _same_gcrs(first: GCRS, second: GCRS) -> bool:
    return _same_time(first.obstime, second.obstime) and bool(
        np.all((first.obsgeoloc - second.obsgeoloc).norm() < _SAME_PLACE)
        and np.all((first.obsgeovel - second.obsgeovel).norm() < _SAME_VELOCITY)
    )


def _is_geocentric_gcrs(frame: Any, time: Time) -> bool:
    return (
        isinstance(frame, GCRS)
        and _same_time(frame.obstime, time)
        and not any(
            getattr(frame, name).xyz.value.any()
            for name in ("obsgeoloc", "obsgeovel")
            if not frame.is_frame_attr_default(name)
        )
    )


def _same_site(start: Station, end: Station) -> bool:
    if start.site is None or end.site is None:
        return start.site is end.site
    return bool(np.all(np.abs(start.site - end.site) < 1e-8))


def _meet_in_itrs(start: Station, end: Station, alike: bool) -> bool:
    """Whether two stations are joined through the Earth and not through the sky."""
    if start.axes.turns_with_earth and end.axes.turns_with_earth:
        # Two intermediate frames differ only in how they are tied to the sky.
        return alike or not (start.axes is end.axes is axes.TERRESTRIAL_ORIGIN)
    one_turns = start.axes.turns_with_earth or end.axes.turns_with_earth
    # A route chosen on an EarthFixed leads from the sky, so it is not bypassed.
    return alike and one_turns and start.route is end.route is None


def _on_one_ut1(own: Station, partner: Station) -> Station:
    """Equal times may hold different ``delta_ut1_utc``; astropy heeds the ITRS or TEME."""
    if own.axes.turns_with_earth or own.axes is axes.TEME_EQUINOX:
        return own
    return replace(own, obstime=partner.obstime)


def _inverse(matrix: Array | None) -> Array | None:
    return None if matrix is None else matrix.swapaxes(-1, -2)


def _rotations(
    source: Any, target: Any, start: Station | None, end: Station | None
) -> list[Array | None] | None:
    """The matrices from one frame to the other, or None if the observer changes."""
    rates = bool(source.data.differentials)
    if start is None or end is None:
        own, sky = (start, target) if start else (end, source)
        assert own is not None
        if own.site is not None or not _is_geocentric_gcrs(sky, own.obstime):
            return None
        return [_inverse(own.from_gcrs(rates)) if start else own.from_gcrs(rates)]

    if not (_same_site(start, end) and _same_time(start.obstime, end.obstime)):
        return None
    alike = start.model == end.model and start.eop == end.eop
    if alike and start.axes is end.axes:
        return []
    if _meet_in_itrs(start, end, alike):
        start, end = _on_one_ut1(start, end), _on_one_ut1(end, start)
        return [start.to_itrs(rates), _inverse(end.to_itrs(rates))]
    if alike or start.site is None:
        return [_inverse(start.from_gcrs(rates)), end.from_gcrs(rates)]
    # Two models put one site at two places in the GCRS.
    return None


def _rotated(source: Any, target: Any, *matrices: Array | None) -> Any:
    needed = [matrix for matrix in matrices if matrix is not None]
    masks = observer_masks(source) + observer_masks(target)
    return target.realize_frame(rotate(source, needed, masks))


def _moved(sky: Any, there: Any) -> Any:
    if isinstance(sky, GCRS) and isinstance(there, GCRS) and _same_gcrs(sky, there):
        return there.realize_frame(sky.data)
    return sky.transform_to(there)


def _differenced(source: Any, target: Any) -> Any:
    """Velocities by astropy's finite differences, for a site that moves in the sky.

    Its aberration and refraction are astropy's and erfa's, which give no rates.
    """
    kinds = type(source), type(target)
    return FunctionTransformWithFiniteDifference(_transform, *kinds)(source, target)


def _transform(source: Any, target: Any) -> Any:
    moving = bool(source.data.differentials)
    if isinstance(source, _OBSERVED) or isinstance(target, _OBSERVED):
        if moving:
            return _differenced(source, target)
        if isinstance(source, _OBSERVED):
            return _transform(unobserve(source), target)
        return observe(_transform(source, itrs_of(target)), target)

    start, end = station(source, target), station(target, source)
    if (matrices := _rotations(source, target, start, end)) is not None:
        return _rotated(source, target, *matrices)
    if moving and any(each and each.site is not None for each in (start, end)):
        return _differenced(source, target)
    if start is not None:
        source = _rotated(source, start.observer(), _inverse(start.from_gcrs(moving)))
    if end is None:
        return _moved(source, target)
    return _rotated(_moved(source, end.observer()), target, end.from_gcrs(moving))


class EarthTransform(CoordinateTransform):
    """An edge of the transform graph, computed by this package."""

    def __call__(self, source: Any, target: Any) -> Any:
        with one_warning():
            return _transform(source, target)
