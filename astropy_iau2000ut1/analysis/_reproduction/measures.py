"""Computations that the checks of more than one paper share. Results are in µas."""

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time
from numpy.polynomial.polynomial import polyfit

from ..._interface.celestial import cip_xys, equation_of_the_equinoxes
from ..._models.model import Model
from ..._models.origins import ERA_RATE
from ..._support.constants import ARCSEC, CENTURY, MICROARCSEC, TURN, Array
from ..._support.impl import impl
from .._integrals import integrate_q, integrate_s

_OPPOSITE_SIGNS = str.maketrans("+-", "-+")
# In radians a century. Capitaine et al. 2003, §3.1, treat periods over 500 years apart.
LOWEST_FREQUENCY = TURN / 5


def uas(angle: u.Quantity) -> Array:
    return angle.to_value(u.uas)


def fit_polynomial(t: Array, angle: u.Quantity, degree: int = 5) -> Array:
    """The least-squares polynomial in t through samples of an angle."""
    return polyfit(t, uas(angle), degree)


def amplitude(terms: QTable, column: str, argument: str, power: int = 0) -> float:
    """The amplitude of one term in a table of terms, or zero if it is not there.

    The table may list the term under the opposite argument, which reverses a sine.
    """
    signed = f"+{argument}".replace("+-", "-")
    opposite = signed.translate(_OPPOSITE_SIGNS).removeprefix("+")
    sign = (terms["argument"] == argument).astype(int)
    sign += (terms["argument"] == opposite) * (-1 if column.endswith("sin") else 1)
    return float(np.sum(uas(terms[column]) * sign * (terms["power"] == power)))


def polynomial_part(terms: QTable, column: str) -> Array:
    """The polynomial in a table of terms, up to t⁵."""
    return np.array([amplitude(terms, column, "0", power) for power in range(6)])


def obliquity_at_j2000(model: Model) -> float:
    """ε₀, in radians."""
    return model.precession.coefficients["epsilon_a"][0] * ARCSEC


def half_xy(time: Time, model: str | Model) -> u.Quantity:
    x, y, _ = cip_xys(time, model, eop="zero")
    return x * y.radian / 2


def periodic_s(t: Array, model: Model) -> u.Quantity:
    """The sum of the periodic terms in the model's published series for s + XY/2."""
    series = impl(model).origins.s_plus_half_xy
    assert series is not None
    return series.select(series.frequencies != 0)(t)[0] * u.rad


def integrated_s_polynomial(t: Array, time: Time, model: Model) -> Array:
    """The polynomial of s + XY/2, by integration (Capitaine et al. 2003, §3.2)."""
    total = integrate_s(time, model) + half_xy(time, model)
    return fit_polynomial(t, total - periodic_s(t, model))


def integrated_gmst_polynomial(t: Array, time: Time, model: Model) -> Array:
    """The polynomial of GMST − ERA, by integration (Capitaine et al. 2003, eq. 11)."""
    mean = integrate_q(time, model) - equation_of_the_equinoxes(time, model)
    return fit_polynomial(t, mean)


def relative_rate(uas_a_century: float) -> float:
    """A drift of the rotation angle, as a fraction of the Earth's rate."""
    return uas_a_century * MICROARCSEC / (ERA_RATE * CENTURY)


def first_order_s_rate(model: Model) -> float:
    """The rate of s from nutation, to first order: ½ Σ ω a b, a century.

    Each term of frequency ω moves the pole on an ellipse, with half-axes a = Δψ sin ε₀
    and b = Δε. This is the first term of Capitaine et al. 2003, eq. 21, for periods under
    500 years. The second term adds 2.6 µas a century, which the papers' rates leave out.
    """
    series = impl(model.nutation).series
    is_fast = np.abs(series.frequencies) > LOWEST_FREQUENCY
    series = series.select(is_fast & (series.powers == 0))
    (psi_sin, eps_sin), (psi_cos, eps_cos) = series.sine.T, series.cosine.T
    areas = (psi_sin * eps_cos - psi_cos * eps_sin) * np.sin(obliquity_at_j2000(model))
    return float(series.frequencies @ areas) / 2 / MICROARCSEC
