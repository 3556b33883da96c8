"""The polynomial parts of X and Y."""

from dataclasses import replace
from typing import NamedTuple

import astropy.units as u
import numpy as np
from astropy.coordinates import Angle

from .._constants import ARCSEC, MICROARCSEC
from .._interface.defaults import resolve_model
from .._models.model import Model
from .._models.nutation import Nutation
from ._epochs import random_epochs
from ._harmonics import decompose
from ._integrals import pole

# The fit goes two powers further than the result, so that they do not fold into it.
_DEGREE, _FITTED_DEGREE = 5, 7


class CipPolynomials(NamedTuple):
    """What `cip_polynomials` returns."""

    x: Angle
    y: Angle


def cip_polynomials(model: str | Model | None = None) -> CipPolynomials:
    """Derive the polynomial parts of X and Y: precession in the CEO-based paradigm.

    These are eqs. 18 and 19 of Capitaine et al. 2000, and eqs. 6 and 12 and Table 5 of
    Capitaine et al. 2005. They hold the frame bias, and the mean of the products of
    nutation terms, which is −132 µas in Y.

    Parameters
    ----------
    model : str or Model, optional

    Returns
    -------
    named tuple
        ``x`` and ``y``: six coefficients each, in ascending powers of Julian centuries of
        TT from J2000, fitted over 1800–2200.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import cip_polynomials
    >>> print(f"{cip_polynomials('P03rev1').x[1]:.5f}")
    2004.19180 arcsec
    """
    chosen = resolve_model(model)
    series, t = chosen.nutation._series, random_epochs(3000, span=2)
    # With the periodic terms reversed as well, only their products are left in the mean.
    sign = np.where(series.frequencies == 0, 1, -1)[:, np.newaxis]
    reversed_terms = replace(
        series, sine=sign * series.sine, cosine=sign * series.cosine
    )
    both = chosen.nutation, Nutation._of(reversed_terms, chosen.nutation._scale)
    mean = np.mean(
        [pole(chosen.precession, t, *n._angles(t))[:2] for n in both], axis=0
    )
    fits = (
        decompose(t, each, series, _FITTED_DEGREE, 0.5 * MICROARCSEC) for each in mean
    )
    return CipPolynomials(
        *(Angle(fit[0][: _DEGREE + 1] / ARCSEC, u.arcsec) for fit in fits)
    )
