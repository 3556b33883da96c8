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

from .._numerics.epochs import Epochs
from .._support.constants import CENTURY, J2000, MJD_ZERO, Array
from .._support.extremes import extremes
from .series import EARTH, Series, sampled

_AU_A_DAY = u.au / u.day
_FROM_EPV00 = (6, 7, 8, 9, 10, 11, 0, 1, 2)


def _from_kernel(jd1: Any, jd2: Any) -> Array:
    time = Time(jd1, jd2, format="jd", scale="tdb")
    position, velocity = get_body_barycentric_posvel("earth", time)
    from_sun = position - get_body_barycentric("sun", time)
    vectors = ((position, u.au), (velocity, _AU_A_DAY), (from_sun, u.au))
    return np.concatenate(
        [vector.get_xyz(xyz_axis=-1).to_value(unit) for vector, unit in vectors],
        axis=-1,
    )


def _kernel(name: Any) -> Series:
    """Its identity tells one ephemeris from another, even a file rewritten in place."""
    identity: tuple[Any, ...] = ("ephemeris", name)
    if name is not None and os.path.isfile(name):
        status = os.stat(name)
        identity = (
            "ephemeris",
            os.path.abspath(name),
            status.st_mtime_ns,
            status.st_size,
        )
    return Series(identity, _from_kernel, 9)


def _pass_on_erfas_warning(tdb: Epochs) -> None:
    """The built-in ephemeris is made for 1900-2100, and says so outside."""
    elapsed = (tdb.jd1 - (MJD_ZERO + J2000)) + tdb.jd2
    if elapsed.size and max(map(abs, extremes(elapsed))) > CENTURY:
        farthest = np.abs(elapsed).argmax()
        erfa.epv00(tdb.jd1[farthest], tdb.jd2[farthest])


def earth_state(tdb: Epochs, pace: Array | None = None) -> Array:
    """Barycentric position and velocity, then heliocentric position: (9, epochs).

    They are in au and days. ``pace`` is the imaginary part that gives a date its rate.
    """
    name = solar_system_ephemeris.get()
    if name == "builtin":
        _pass_on_erfas_warning(tdb)
        tabulated = EARTH.prepared(tdb, _FROM_EPV00)
    else:
        tabulated = _kernel(name).prepared(tdb)
    state = sampled(tabulated, tdb, pace)
    if pace is not None:
        # The ephemeris's own velocity is free of the rounding of its positions.
        state[:3].imag = state[3:6].real * pace
    return state
