"""The quantities that more than one paper prints, in µas."""

from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import QTable
from astropy.time import Time
from numpy.polynomial.polynomial import polyfit

from ..._interface.celestial import cip_xys, equation_of_the_equinoxes
from ..._models.catalogue import get_model
from ..._models.derivation import precession_in_right_ascension
from ..._models.model import Model
from ..._models.origins import ERA_RATE
from ..._support.constants import CENTURY, MICROARCSEC, Array
from ..._support.insides import inside
from .._development import develop_pole, develop_s_plus_half_xy
from .._integrals import integrate_q, integrate_s

_OPPOSITE = str.maketrans("+-", "-+")


def uas(angle: u.Quantity) -> Any:
    return angle.to_value(u.uas)


def fitted(t: Array, angle: u.Quantity, degree: int = 5) -> Array:
    """The polynomial through an angle."""
    return polyfit(t, uas(angle), degree)


def amplitude(terms: QTable, column: str, argument: str, power: int = 0) -> float:
    """Of one term in a table of terms, whichever sign its argument has there."""
    opposite = f"+{argument}".replace("+-", "-").translate(_OPPOSITE).removeprefix("+")
    sign = (terms["argument"] == argument).astype(int)
    sign += (terms["argument"] == opposite) * (-1 if column.endswith("sin") else 1)
    return float(np.sum(uas(terms[column]) * sign * (terms["power"] == power)))


def secular(terms: QTable, column: str) -> Array:
    """The polynomial in a table of terms, up to t⁵."""
    return np.array([amplitude(terms, column, "0", power) for power in range(6)])


def half_xy(time: Time, model: str | Model) -> u.Quantity:
    x, y, _ = cip_xys(time, model, eop="zero")
    return x * y.radian / 2


def periodic_s(t: Array, model: Model) -> u.Quantity:
    series = inside(model).origins.s_plus_half_xy
    assert series is not None
    return series.select(series.frequencies != 0)(t)[0] * u.rad


def integrated_polynomial(t: Array, time: Time, model: Model) -> Array:
    """Of s + XY/2, by integration, less the published periodic terms (2003, §3.2)."""
    total = integrate_s(time, model) + half_xy(time, model)
    return fitted(t, total - periodic_s(t, model))


def integrated_gmst(t: Array, time: Time, model: Model) -> Array:
    """The polynomial of GMST − ERA, by integration (2003, eq. 11)."""
    return fitted(t, integrate_q(time, model) - equation_of_the_equinoxes(time, model))


def relative_rate(uas_a_century: float) -> float:
    """A drift of the rotation angle, as a fraction of the Earth's rate."""
    return uas_a_century * MICROARCSEC / (ERA_RATE * CENTURY)


def precession_rate_in_right_ascension() -> float:
    """Under IAU 1976, a century."""
    return (
        precession_in_right_ascension(get_model("IAU1980").precession)[1] / MICROARCSEC
    )


def secular_s(model: Model) -> Array:
    """The polynomial of s itself, but for its constant."""
    pole = develop_pole(model)
    s = develop_s_plus_half_xy(pole, 0.0) - (pole.x * pole.y).scaled(1 / 2)
    return s.polynomial() / MICROARCSEC
