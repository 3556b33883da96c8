"""The steps from one station to another.

With one observer they are rotations. With two (another time or place, or the
barycentre) they turn to the GCRS, move the observer as astropy does, and turn on. Each
element of an array takes the way that it would take alone.
"""

import copy
from typing import Any, NamedTuple

import numpy as np

from .._interface.choice import NO_DATA
from .._interface.times import split_mask
from .._numerics import dual
from .._numerics.rotations import Rows, dot
from .._orientation import axes
from .._orientation.instants import evaluate
from .._orientation.job import Job
from .._support.constants import DAY, Array
from .._support.insides import inside
from .ephemeris import EarthAt
from .light import less
from .stations import Station
from .steps import Either, Move, Observer, Step, Turn, transposed
from .vectors import components

# Two observers this close are one, placed with different rounding errors.
_SAME_TIME = 1e-9 / DAY
_SAME_SITE = 1e-8  # metres in the ITRS
_SAME_PLACE = 1e-5  # metres in the GCRS
_SAME_VELOCITY = 1e-9
_ORIGIN = (0.0, 0.0, 0.0)


def _within(first: Any, second: Any, days: float) -> Any:
    """Of two dates in two parts. NaN counts as near, and stays NaN on any way."""
    return ~(np.abs((first[0] - second[0]) + (first[1] - second[1])) > days)


def _tai(at: Station, job: Job) -> Array:
    dates = evaluate(job, lambda block: (block.day, block.tai), (2,))
    return np.moveaxis(at.timeline.compact(dates), -1, 0)


def _same_time(start: Station, end: Station) -> Any:
    first, second = times = start.obstime, end.obstime
    if first is second:
        return True
    if first.scale == second.scale:
        dates = [(split_mask(t.jd1)[0], split_mask(t.jd2)[0]) for t in times]
        if (
            type(dates[0][0]) is float
            and type(dates[1][0]) is float
            and dates[0] == dates[1]
        ):
            return True
        return _within(dates[0], dates[1], _SAME_TIME)
    ours = [
        _tai(at, inside(at.eop).quiet().job(at.timeline.epochs)) for at in (start, end)
    ]
    same = _within(ours[0], ours[1], _SAME_TIME)
    if np.all(same) or "ut1" in (first.scale, second.scale):
        return same
    # Before 1962 astropy's clocks are not ours, and times that it calls equal are so.
    its = [_tai(at, NO_DATA.job(at.timeline.epochs)) for at in (start, end)]
    return same | _within(its[0], its[1], _SAME_TIME)


def _near(first: Rows, second: Rows, bound: float) -> Any:
    apart = [np.real(part) for part in less(first, second)]
    return ~(np.asarray(dot(apart, apart)) > bound**2)


def _same_place(start: Station, end: Station) -> Any:
    if start.axes is not None and end.axes is not None:
        if start.site is None and end.site is None:
            return True
        sites = (
            _ORIGIN if at.site is None else components(at.site) for at in (start, end)
        )
        first, second = sites
        same = _near(first, second, _SAME_SITE)
        if start.alike(end) or _meet_in_itrs(start, end):
            return same
        # Two models put one site at two places in the GCRS.
        return same & _near(first, _ORIGIN, _SAME_SITE)
    places = [at.in_gcrs[1] for at in (start, end)]
    if places == [None, None]:
        return True
    (p, v), (q, w) = ((_ORIGIN, _ORIGIN) if at is None else at.state() for at in places)
    return _near(p, q, _SAME_PLACE) & _near(v, w, _SAME_VELOCITY)


def _meet_in_itrs(start: Station, end: Station) -> bool:
    """Whether two stations are joined through the Earth and not through the sky."""
    assert start.axes is not None
    assert end.axes is not None
    alike = start.alike(end)
    if start.axes.turns_with_earth and end.axes.turns_with_earth:
        # Two intermediate frames differ only in how they are tied to the sky.
        return alike or not (start.axes is end.axes is axes.TERRESTRIAL_ORIGIN)
    one_turns = start.axes.turns_with_earth or end.axes.turns_with_earth
    # A route chosen on an EarthFixed leads from the sky, so it is not bypassed.
    return alike and one_turns and start.chosen_route is end.chosen_route is None


def _on_one_ut1(own: Station, partner: Station) -> Station:
    """Equal times may hold different ``delta_ut1_utc``; astropy heeds the ITRS or TEME."""
    assert own.axes is not None
    if own.axes.turns_with_earth or own.obstime is partner.obstime:
        return own
    moved = copy.copy(own)
    vars(moved)["timeline"] = partner.timeline
    return moved


def _turns(back: Rows | None, on: Rows | None) -> list[Step]:
    matrices = (None if back is None else transposed(back), on)
    return [Turn(matrix) for matrix in matrices if matrix is not None]


def rotations(start: Station, end: Station) -> list[Step]:
    """From one set of axes to the other, at one time, whoever observes."""
    if start.axes is not None and end.axes is not None:
        if start.axes is end.axes and start.alike(end):
            return []
        if _meet_in_itrs(start, end):
            up, down = (
                _on_one_ut1(start, end).to_itrs(),
                _on_one_ut1(end, start).to_itrs(),
            )
            return _turns(None, up) + _turns(down, None)
    return _turns(start.from_gcrs(), end.from_gcrs())


def _observer(at: Station, earth: Array) -> Observer:
    state = components(earth)
    return Observer(state[:3], state[3:6], state[6:], at.in_gcrs[1])


def _move(start: Station, end: Station) -> Move:
    if start.obstime is None or end.obstime is None:
        at = end if start.obstime is None else start
        observer = _observer(at, EarthAt(at).state())
        return Move(observer, None) if at is start else Move(None, observer)
    first = EarthAt(start)
    other = state = first.state()
    apart: Any = False
    if start.obstime is not end.obstime:
        second = EarthAt(end)
        apart = ~_within(first.tdb(), second.tdb(), _SAME_TIME)
        other = second.state() if dual.any_of(apart) else state
    return Move(_observer(start, state), _observer(end, other), apart)


class Route(NamedTuple):
    steps: list[Step]
    # Where the observer changes: the elements that keep theirs, and the way of the rest.
    stays: Any = True
    to_gcrs: list[Step] | None = None
    move: Move | None = None


def route(start: Station, end: Station) -> Route:
    stays: Any = False
    if start.obstime is not None and end.obstime is not None:
        stays = _same_time(start, end)
        if dual.any_of(stays):
            stays = stays & _same_place(start, end)
    all_stay = bool(stays.all() if isinstance(stays, np.ndarray) else stays)

    def between_horizons(middle: list[Step], through_air: Any = True) -> list[Step]:
        first = [] if start.horizon is None else start.horizon.to_itrs(through_air)
        last = [] if end.horizon is None else end.horizon.from_itrs(through_air)
        return [*first, *middle, *last]

    near = None
    if all_stay or dual.any_of(stays):
        # Refraction is not undone exactly, so it is left in where it stays the same.
        both = start.horizon is not None and end.horizon is not None
        through_air = start.horizon.other_air_than(end.horizon) if both else True  # type: ignore[union-attr,arg-type]
        near = between_horizons(rotations(start, end), through_air)
        if all_stay:
            return Route(near)
    move, back = _move(start, end), _turns(start.in_gcrs[0], None)
    far = between_horizons([*back, move, *_turns(None, end.in_gcrs[0])])
    steps: list[Step] = (
        far if near is None else [Either(stays, tuple(near), tuple(far))]
    )
    return Route(steps, stays, back, move)
