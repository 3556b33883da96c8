"""Fukushima's relations among UT1, GMST and the ERA (his eqs. 27-33)."""

from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import Longitude
from astropy.time import Time
from numpy.polynomial import Polynomial

from .._interface.defaults import resolve_eop
from .._interface.eop import EOP
from .._interface.flat_time import FlatTime
from .._orientation.blocks import EpochBlock, evaluate
from .._support.constants import CENTURY, DAY, Array, centuries
from .._support.impl import impl
from ._epochs import single_epoch

# Everything is in seconds of time, and in ascending powers of T_U.
_MAS = 1 / 15_000
_Q_LINEAR = Polynomial([12.911569, 4612156.659865]) * _MAS  # eq. 10
# Eq. 11.
_Q_NONLINEAR = Polynomial([0, 0, 1391.542507, -0.124849, -0.004991, -0.000479]) * _MAS
_EQUINOX = Polynomial([52.403, 1.452]) * _MAS  # E, eq. 20
# Eq. 26.
_NONLINEAR_CHANGE = Polynomial([0, 0, 5.017483, 0.031791, 0.004999, 0.000543]) * _MAS
# Eq. 28: the curve to which the linear part of GMST is made tangent.
_TARGET = Polynomial([24110.5423514, 8640184.7943331]) + _NONLINEAR_CHANGE
# The correction to eq. 28. E should be added, not subtracted, and eq. 23 gives a constant
# 1 mas below that of eq. 24.
_CORRECTION = 2 * _EQUINOX - 1 * _MAS


class FukushimaRelations(NamedTuple):
    """GMST, the ERA and their coefficients, from `fukushima_relations`."""

    gmst: Longitude
    era: Longitude
    rate_ratio: u.Quantity
    a: u.Quantity
    b: u.Quantity


def _ut1_day_and_fraction(block: EpochBlock) -> tuple[Array, Array]:
    return block.day, block.ut1


def fukushima_relations(
    time: Time,
    fitting: Time | None = None,
    *,
    corrected: bool = False,
    eop: str | EOP | None = None,
) -> FukushimaRelations:
    """Evaluate Fukushima's GMST, ERA and rate ratio as printed (his eqs. 27–33).

    .. warning::

        As printed, this ERA is 104 mas (7 ms) from the IAU's, which defines UT1. Do not
        use it with IERS values of UT1. The model ``F03`` uses the IAU's ERA.

    Parameters
    ----------
    time : `~astropy.time.Time`
    fitting : `~astropy.time.Time`, optional
        T_F, the date at which UT1 and its rate are continuous; by default J2000.
    corrected : bool, optional
        Correct three errors of the paper. E is added in eq. 28, and eq. 24 has the
        −39.476 mas that eq. 23 gives; the ERA is then within 0.02 mas of the IAU's at
        J2000. The rate ratio becomes the derivative of the paper's GMST, whereas the
        printed eq. 32 differentiates eq. 26 in place of eq. 11.
    eop : str or EOP, optional
        The source of UT1.

    Returns
    -------
    named tuple
        ``gmst`` and ``era`` (eq. 33), and ``rate_ratio`` (eq. 32), with the shape of
        ``time``; ``a`` and ``b`` of eq. 29, in seconds and seconds per Julian century.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import fukushima_relations
    >>> time = Time("J2000", scale="ut1")
    >>> gap = fukushima_relations(time).era - iau.earth_rotation_angle(time, "tio")
    >>> print(f"{gap.to(u.mas):.0f}")
    -104 mas
    """
    flat_time = FlatTime(time)
    t_f = 0.0 if fitting is None else single_epoch(fitting, "fitting")
    if not isinstance(corrected, bool | np.bool_):
        raise TypeError(f"corrected must be True or False, not {corrected!r}")
    target = _TARGET + _CORRECTION if corrected else _TARGET
    # Eq. 29: A + B T_U is the tangent at T_F. Subtracting the polynomials before evaluating
    # them cancels the large linear terms exactly, which keeps the digits of A.
    slope = target.deriv()
    a, b = (target - slope * Polynomial.identity())(t_f), slope(t_f)
    linear = Polynomial([a, b])

    context = impl(resolve_eop(eop)).context(flat_time.epochs)
    day, fraction = evaluate(context, _ut1_day_and_fraction, (2,)).T
    t_u = centuries(day, fraction)
    gmst, era = (
        flat_time.quantity(
            (at_0h(t_u) / DAY + fraction) % 1 * 24, u.hourangle, Longitude
        )
        for at_0h in (linear + _Q_NONLINEAR, linear - _Q_LINEAR)  # eq. 33
    )
    gmst_rate = (linear + (_Q_NONLINEAR if corrected else _NONLINEAR_CHANGE)).deriv()
    ratio = flat_time.quantity(1 + gmst_rate(t_u) / (DAY * CENTURY), u.one)  # eq. 32
    return FukushimaRelations(gmst, era, ratio, a * u.s, b * u.s / u.hyr)
