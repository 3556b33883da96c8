"""The warning for a satellite that is transformed as if it were a star.

When the observer's time or place changes, astropy holds the object at rest relative to
the barycentre, and applies aberration to it. The package keeps those numbers. This module
measures how far that moves a point near the Earth, and warns.
"""

from collections.abc import Sequence
from typing import Any

import astropy.units as u
import numpy as np

from .._numerics.rotations import Rows, apply, dot
from .._support.errors import NearbyObjectWarning
from .._support.notes import rounded, tell
from .light import added, less, scaled
from .routes import Route
from .stations import Station
from .steps import Move, Step, after, in_blocks
from .vectors import Given

_NEARBY = 1e8  # metres from the geocentre
_NEGLIGIBLE = 1e-3  # metres of displacement

_REMEDY_FOR_SITES = (
    "For the geometric view from a site use look_angles, and from_look_angles for the "
    "way back. To reach another frame at a site, subtract the site's ITRS position first "
    "and start from ITRS(..., location=site)"
)
_REMEDY_FOR_TIMES = (
    "Give both frames one obstime (a frame without one is at J2000); to keep the numbers "
    "under another date, use replicate(obstime=...). For the view from a site use "
    "look_angles"
)


def _displacement(
    numbers: Any,
    to_gcrs: Sequence[Step],
    move: Move,
    matrices: tuple[Rows, Rows] | None,
    same_observer: Any,
) -> list[Any]:
    """How many metres the change of observer moves each nearby point; 0 for the others.

    The geocentric positions before and after are compared in the GCRS, or in the axes to
    which the two ``matrices`` rotate them.
    """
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
    moved = nearby & ~np.asarray(same_observer)
    return [np.where(moved, np.sqrt(dot(shift, shift)), 0.0)]


def _smallest_distance(given: Given) -> float:
    """The distance of the nearest point from its observer, in the data's own unit."""
    sight = given.numbers.sight()
    square = (
        dot(sight.vector, sight.vector) if sight.length is None else sight.length**2
    )
    return float(np.sqrt(np.fmin.reduce(np.real(square), None, initial=np.inf)))


def warn_if_displaced(
    given: Given, start: Station, end: Station, way: Route, shape: tuple[int, ...]
) -> None:
    """Give a `NearbyObjectWarning` if ``way`` moves a point that is near the Earth."""
    move = way.move
    # A user who converts to or from the ICRS means the barycentre.
    if move is None or move.start is None or move.end is None:
        return
    if given.metres is None or _smallest_distance(given) * given.metres > 2 * _NEARBY:
        return
    # Between frames that turn with the Earth, a user expects the point to turn too.
    fixed = all(at.axes is not None and at.axes.turns_with_earth for at in (start, end))
    matrices = (start.in_gcrs[0], end.in_gcrs[0]) if fixed else None
    to_itrs = [] if start.horizon is None else start.horizon.to_itrs()
    to_gcrs = (*to_itrs, *(way.to_gcrs or ()))
    arguments = (given.numbers, to_gcrs, move, matrices, way.stays)
    metres = np.fmax.reduce(in_blocks(_displacement, arguments, shape), None, initial=0)
    if metres < _NEGLIGIBLE:
        return
    size = (metres * u.m).to(u.km if metres >= 1e3 else u.m)
    remedy = _REMEDY_FOR_TIMES if np.any(move.apart) else _REMEDY_FOR_SITES
    text = (
        "A point within 100,000 km of the geocentre is transformed to another obstime or "
        "location. As in astropy, it is treated like a star, at rest relative to the "
        f"barycentre. That moves it by up to {rounded(size.value, 3)} {size.unit}. "
        f"{remedy}."
    )
    tell([NearbyObjectWarning(text, likely_error=size, remedy=remedy)])
