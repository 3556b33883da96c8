"""The equator of date and the origins on it, as functions of TT, by each route.

Every route ends in the same few angles. With Q the tilt from the GCRS pole to the CIP,
R3(−s) Q leads to the CEO and R3(twist) Q to the equinox, so that the equation of the
origins, ERA − GST, is twist + s.
"""

from enum import IntEnum
from functools import partial

import numpy as np

from .._numerics import dual
from .._numerics.rotations import pole_and_twist_of
from .._series.poisson import PoissonSeries
from .._support.constants import Array
from .._support.insides import inside
from .nutation import Nutation
from .origins import Origins
from .precession import Precession


class Slow(IntEnum):
    """The rows of `equator_of_date`: all that changes slowly in the Earth's rotation."""

    X = 0
    Y = 1
    S = 2
    TWIST = 3
    ORIGINS = 4
    TRUE_OBLIQUITY = 5


def classical_equinoxes(dpsi: Array, mean_obliquity: Array) -> Array:
    """The classical part of the equation of the equinoxes (2003, eq. 19)."""
    return dpsi * dual.sincos(mean_obliquity)[1]


def equator_of_date(
    precession: Precession,
    nutation: Nutation,
    origins: Origins,
    route: str,
    xy_series: PoissonSeries | None,
    t: Array,
) -> Array:
    """The `Slow` angles, with shape (6, epochs)."""
    dpsi, deps = inside(nutation).angles(t)
    obliquity = inside(precession).obliquity(t)
    x, y, twist = pole_and_twist_of(
        partial(inside(precession).nutated, t, dpsi, deps), t
    )
    if xy_series is not None:
        x, y = xy_series(t)

    if route == "equinox" or origins.s_plus_half_xy is None:
        # 2003, eqs. 40, 41 and 44.
        equinoxes = classical_equinoxes(dpsi, obliquity) + origins.complementary(t)[0]
        equation_of_origins = -(dual.polynomial(origins.gmst, t) + equinoxes)
        s = equation_of_origins - twist
    else:
        s = origins.s_plus_half_xy(t)[0] - x * y / 2  # 2003, eq. 7
        equation_of_origins = twist + s
    return np.array([x, y, s, twist, equation_of_origins, obliquity + deps])
