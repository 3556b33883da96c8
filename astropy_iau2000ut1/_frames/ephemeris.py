"""The Earth's position and velocity under astropy's ``solar_system_ephemeris``."""

import os
from typing import Any

import astropy.units as u
import erfa
import numpy as np
from astropy.coordinates import (
    get_body_barycentric,
    get_body_barycentric_posvel,
    solar_system_ephemeris,
)
from astropy.time import Time

from .._constants import DAY, MJD_ZERO, Array
from .._interface.eop import DEFAULT_EOP, get_eop
from .._interface.times import Timeline
from .._orientation.instants import evaluate
from .._series.pieces import Grid, Tabulated

_GRID = Grid(days=8, nodes=16, parts=8, terms=7, worthwhile=24)


def _state(jd1: Any, jd2: Any) -> Array:
    """Barycentric position and velocity, then heliocentric position, at a TDB date.

    They are in au and days, side by side on the last axis.
    """
    if solar_system_ephemeris.get() == "builtin":
        heliocentric, barycentric = erfa.epv00(jd1, jd2)
        vectors = [barycentric["p"], barycentric["v"], heliocentric["p"]]
    else:
        time = Time(jd1, jd2, format="jd", scale="tdb")
        position, velocity = get_body_barycentric_posvel("earth", time)
        from_sun = position - get_body_barycentric("sun", time)
        vectors = [
            vector.get_xyz(xyz_axis=-1).to_value(unit)
            for vector, unit in (
                (position, u.au),
                (velocity, u.au / u.day),
                (from_sun, u.au),
            )
        ]
    return np.concatenate(vectors, axis=-1)


def _state_at_tt(day: Array, fraction: Array) -> Array:
    jd1 = day + MJD_ZERO
    return _state(jd1, fraction + erfa.dtdb(jd1, fraction, 0, 0, 0, 0) / DAY).T


def _identity() -> tuple[Any, ...]:
    """What tells one ephemeris from another, even a file rewritten in place."""
    name = solar_system_ephemeris.get()
    if name == "builtin" or not os.path.isfile(name):
        return ("ephemeris", name)
    status = os.stat(name)
    return ("ephemeris", os.path.abspath(name), status.st_mtime_ns, status.st_size)


def earth_state(time: Time, timeline: Timeline) -> tuple[Array, Array]:
    """The barycentric position-velocity and heliocentric position that erfa takes.

    The time means what it does to astropy, whatever EOP is in use, so that the Earth
    is where it is when astropy places the other bodies.
    """
    job = get_eop(DEFAULT_EOP)._celestial_job(timeline)
    try:
        tabulated = job.tabulated(_identity(), _state_at_tt, _GRID, range(9))
    except ValueError:
        # A cell reaches past the end of a kernel, where the epochs themselves may not.
        tabulated = Tabulated(None, _state_at_tt, _GRID, range(9), census=None)
    if tabulated.cells.size or time.scale == "ut1" or time.masked:
        values = evaluate(job, lambda block: tabulated(block.day, block.tt), (9,))
        state = timeline.compact(values)
    else:
        state = _state(time.tdb.jd1, time.tdb.jd2)
    barycentric = np.empty(state.shape[:-1], dtype=erfa.dt_pv)
    barycentric["p"], barycentric["v"] = state[..., :3], state[..., 3:6]
    return barycentric, state[..., 6:]
