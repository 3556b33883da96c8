"""The polynomial parts of X and Y."""

from typing import NamedTuple

import astropy.units as u
from astropy.coordinates import Angle

from .._interface.defaults import resolve_model
from .._models.model import Model
from .._support.constants import ARCSEC
from ._development import develop_pole

_DEGREE = 5


class CipPolynomials(NamedTuple):
    """The coefficients of the polynomials in X and Y, from `cip_polynomials`."""

    x: Angle
    y: Angle


def cip_polynomials(model: str | Model | None = None) -> CipPolynomials:
    """Derive the polynomial parts of X and Y: precession in the CEO-based paradigm.

    These are eqs. 18 and 19 of Capitaine et al. 2000, and eqs. 6 and 12 and Table 5 of
    Capitaine et al. 2005. They include the frame bias, and the mean of the products of
    nutation terms, which is −132 µas in Y.

    Parameters
    ----------
    model : str or Model, optional

    Returns
    -------
    named tuple
        ``x`` and ``y``: six coefficients each, in ascending powers of Julian centuries of
        TT from J2000. They are the first rows of `cip_series`.

    Examples
    --------
    >>> from astropy_iau2000ut1.analysis import cip_polynomials
    >>> print(f"{cip_polynomials('P03rev1').x[1]:.5f}")
    2004.19180 arcsec
    """
    _, x, y = develop_pole(resolve_model(model))
    return CipPolynomials(
        *(Angle(each.polynomial()[: _DEGREE + 1] / ARCSEC, u.arcsec) for each in (x, y))
    )
