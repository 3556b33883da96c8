"""The position of the TEO, s′, by integration of the observed polar motion."""

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle
from astropy.time import Time

from .._interface.eop import EOP
from .._interface.flat_time import FlatTime
from .._models.origins import tio_locator
from .._support.errors import EOPRangeError
from ._epochs import time_of, tt_centuries
from ._observations import eop_records

# In centuries: 0.3 ms, so that rounding does not put the table's own ends outside it.
_SLACK = 1e-13


def integrate_s_prime(time: Time, eop: str | EOP | None = None) -> Angle:
    """Compute s′ by integrating along the observed path of the pole on the Earth.

    This is s′ = ½ ∫ (x y′ − y x′) dt (Capitaine et al. 2000, eq. 5). The pole moves in a
    straight line from one row of the table to the next, without sub-daily terms. The
    result equals `~astropy_iau2000ut1.tio_locator` at J2000 or, if the table does not
    reach J2000, at its nearer end.

    Parameters
    ----------
    time : `~astropy.time.Time`
    eop : str or EOP, optional

    Returns
    -------
    `~astropy.coordinates.Angle`

    Raises
    ------
    EOPRangeError
        If a time is outside the table, whatever the option ``outside``.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import integrate_s_prime
    >>> print(f"{integrate_s_prime(Time('1980-01-01')).to(u.uas):.0f}")
    10 uas
    """
    flat_time = FlatTime(time)
    records, knots = eop_records(eop, "polar motion")
    given = np.isfinite(records.xp + records.yp)
    if given.sum() < 2:
        raise ValueError("eop has no polar motion; use a series that gives xp and yp")
    knots, x, y = knots[given], records.xp[given], records.yp[given]
    t = tt_centuries(flat_time)
    if ((t < knots[0] - _SLACK) | (t > knots[-1] + _SLACK)).any():
        first, last = time_of(knots[[0, -1]]).to_value("iso", "date")
        raise EOPRangeError(
            f"time goes beyond the polar motion of {records.label}, {first} to {last}; "
            "use tio_locator there"
        )
    # The paper's u is x, and its v is −y. On a straight step the integrand is constant.
    steps = (x[:-1] * np.diff(y) - y[:-1] * np.diff(x)) / 2
    integral = np.append(0, np.cumsum(steps))
    origin = np.clip(0, knots[0], knots[-1])
    integral += tio_locator(origin) - np.interp(origin, knots, integral)
    return flat_time.quantity(np.interp(t, knots, integral), u.rad, Angle)
