"""The constants that keep UT1 continuous at a change of system.

The steps cited here are those of Capitaine, Wallace & McCarthy 2003, §7.2.
"""

from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.time import Time
from astropy.utils.masked import Masked

from .._interface.flat_time import FlatTime, split_mask
from .._models import published
from .._models.catalogue import get_model
from .._models.derivation import JANUARY_2003
from .._models.equator import equator_of_date
from .._models.origins import tio_locator
from .._numerics.dual import polynomial
from .._numerics.rotations import Rows, r3, tilt, z_rotation
from .._orientation.offsets import Equator
from .._support.constants import CENTURY, DAY, MICROARCSEC, Array
from .._support.impl import impl
from .._support.units import value_in
from ._epochs import time_of, tt_centuries

PAPERS_TT_MINUS_UT1 = 64.484  # seconds


class ContinuityConstants(NamedTuple):
    """The constant terms of GMST − ERA and of s + XY/2, from `continuity_constants`."""

    gmst: Angle
    s_plus_half_xy: Angle


# Each matrix below leaves out its last factor, R3(ERA), which is the same in all (step 6).


def old_rotation(t: Array, tt_minus_ut1: Array | float) -> Rows:
    """The matrix of the VLBI procedure before 2003 (steps 8-13).

    It applies the "total" nutations to the precession of 1976. Sidereal time is the GMST
    of 1982, evaluated at UT1, plus the equation of the equinoxes of 1994.
    """
    vlbi, origins = get_model("MHB2000"), published.origins_1980()
    angles = equator_of_date(
        vlbi.precession, vlbi.nutation, origins, "equinox", None, t
    )
    equator = Equator(*angles)
    equinoxes = -equator.equation_of_origins - polynomial(origins.gmst, t)
    gmst = polynomial(origins.gmst, t - tt_minus_ut1 / (DAY * CENTURY))
    return r3(gmst + equinoxes, equator.to_equinox())


def new_rotation(t: Array, route: str) -> Rows:
    """The IAU 2000 matrix, by the equinox (steps 14-21) or the CEO (steps 25-27)."""
    equator = Equator(*impl(get_model("IAU2000A")).equator_angles(route, t))
    if route == "equinox":
        return r3(tio_locator(t) - equator.equation_of_origins, equator.to_equinox())
    return r3(tio_locator(t) - equator.s, tilt(equator.x, equator.y))


def _constants(t: Array, tt_minus_ut1: Array) -> tuple[Array, Array]:
    """The constants of GMST and of s + XY/2, in radians, for a change at each t."""
    if not t.size:
        return t, t
    origins = published.origins_2000()
    s_series = origins.s_plus_half_xy
    assert s_series is not None
    is_constant = (s_series.powers == 0) & ~s_series.multipliers.any(axis=1)
    # The adopted constants are taken out, so that each correction is the whole constant.
    classical = r3(-origins.gmst[0], new_rotation(t, "equinox"))
    by_ceo = r3(s_series.cosine[is_constant].sum(), new_rotation(t, "ceo"))

    gmst = z_rotation(classical, old_rotation(t, tt_minus_ut1))  # step 22
    completed = r3(gmst, classical)  # steps 23, 24
    return gmst, z_rotation(completed, by_ceo)  # step 28


def continuity_constants(
    epoch: Time | None = None,
    tt_minus_ut1: u.Quantity = PAPERS_TT_MINUS_UT1 * u.s,
) -> ContinuityConstants:
    """Derive the constants of GMST and of s + XY/2 for which UT1 has no step.

    These are the 28 steps of Capitaine et al. 2003, §7.2. At ``epoch`` the old VLBI
    procedure, the IAU 2000 equinox route and the CEO route give the same rotation.

    Parameters
    ----------
    epoch : `~astropy.time.Time`, optional
        The date of the change; by default the paper's, 2003-01-01 TT.
    tt_minus_ut1 : `~astropy.units.Quantity`, optional
        At that date; by default the paper's 64.484 s. For another date, pass
        ``delta_t(epoch)``: each second changes the constants by 1.46 µas.

    Returns
    -------
    named tuple
        The angles ``gmst`` and ``s_plus_half_xy``, with the broadcast shape of the two
        arguments.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import continuity_constants
    >>> gmst, s = continuity_constants()
    >>> print(f"{gmst:.0f}, {s:.0f}")
    14506 uas, 94 uas
    """
    epoch = time_of(JANUARY_2003) if epoch is None else epoch
    flat_time = FlatTime(epoch, "epoch")
    lag, mask = split_mask(tt_minus_ut1)
    seconds = value_in(
        u.s, lag if mask is None else tt_minus_ut1.filled(0), "tt_minus_ut1"
    )
    try:
        t, seconds = np.broadcast_arrays(
            flat_time.shaped(tt_centuries(flat_time)), seconds
        )
    except ValueError:
        raise ValueError(
            f"tt_minus_ut1, of shape {seconds.shape}, does not broadcast against epoch, "
            f"of shape {epoch.shape}; add an axis to one of them"
        ) from None
    angles = [
        Angle(each.reshape(t.shape) / MICROARCSEC, u.uas)
        for each in _constants(t.ravel(), seconds.ravel())
    ]
    if epoch.masked or mask is not None:
        either = (
            np.zeros(t.shape, bool) | epoch.mask | (False if mask is None else mask)
        )
        angles = [Masked(each, mask=either.copy()) for each in angles]
    return ContinuityConstants(*angles)
