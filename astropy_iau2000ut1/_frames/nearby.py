"""The warning for a satellite that is sent through the barycentre as if it were a star."""

from typing import Any

import astropy.units as u
import numpy as np

from .._numerics.rotations import apply, dot
from .._support.errors import NearbyObjectWarning
from .._support.notes import rounded, tell
from .light import added, less, scaled
from .routes import Route
from .stations import Station
from .steps import Move, after, in_blocks
from .vectors import Given

# Metres.
_NEARBY = 1e8
_NEGLIGIBLE = 1e-3

_FOR_A_SITE = (
    "For the geometric view from a site use look_angles, or subtract the site's position "
    "from the object's"
)
_FOR_A_TIME = (
    "Give both frames one obstime; to keep the numbers under another date, use "
    "replicate(obstime=...). For the view from a site use look_angles"
)


def _displacement(
    numbers: Any, to_gcrs: Any, move: Move, matrices: Any, stays: Any
) -> list[Any]:
    """Metres from where a nearby point is to where it comes out; zero for the others."""
    before = after(to_gcrs, numbers.sight())
    places = []
    for sight, observer in ((before, move.start), (move(before), move.end)):
        assert observer is not None
        places.append(
            added(scaled(sight.position(), sight.metres), observer.viewpoint()[0])
        )
    nearby = dot(places[0], places[0]).real < _NEARBY**2
    if matrices is not None:
        places = [apply(*pair) for pair in zip(matrices, places, strict=True)]
    shift = [part.real for part in less(places[1], places[0])]
    return [np.where(nearby & ~np.asarray(stays), np.sqrt(dot(shift, shift)), 0.0)]


def _least_length(given: Given) -> float:
    sight = given.numbers.sight()
    square = (
        dot(sight.vector, sight.vector) if sight.length is None else sight.length**2
    )
    return float(np.sqrt(np.fmin.reduce(np.real(square), None, initial=np.inf)))


def warn_if_displaced(
    given: Given, start: Station, end: Station, way: Route, shape: tuple[int, ...]
) -> None:
    if given.metres is None or _least_length(given) * given.metres > 2 * _NEARBY:
        return
    assert way.move is not None
    # Between frames that turn with the Earth, a user expects the point to turn too.
    fixed = all(at.axes is not None and at.axes.turns_with_earth for at in (start, end))
    matrices = (start.in_gcrs[0], end.in_gcrs[0]) if fixed else None
    arguments = (given.numbers, tuple(way.to_gcrs or ()), way.move, matrices, way.stays)
    metres = np.fmax.reduce(in_blocks(_displacement, arguments, shape), None, initial=0)
    if metres < _NEGLIGIBLE:
        return
    size = (metres * u.m).to(u.km if metres >= 1e3 else u.m)
    remedy = _FOR_A_TIME if np.any(way.move.apart) else _FOR_A_SITE
    text = (
        "A point within 100,000 km of the geocentre changes its observer by way of the "
        "barycentre, where it is taken to be at rest, as astropy takes a star. That moves "
        f"it by up to {rounded(size.value, 3)} {size.unit}. {remedy}."
    )
    tell([NearbyObjectWarning(text, likely_error=size, remedy=remedy)])
