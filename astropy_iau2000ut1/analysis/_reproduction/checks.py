"""A published figure beside its recomputed value."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.polynomial.polynomial import polyfit

from ..._constants import Array
from ..._interface.celestial import cip_xys, equation_of_the_equinoxes
from ..._models.model import Model
from .._integrals import integrate_q, integrate_s


class Check(NamedTuple):
    item: str
    published: float
    computed: float
    tolerance: float


def uas(angle: u.Quantity) -> Any:
    return angle.to_value(u.uas)


def figure(
    item: str, published: float, computed: Any, tolerance: float = 1, unit: str = "uas"
) -> Check:
    return Check(f"{item} ({unit})", published, float(computed), tolerance)


def bound(item: str, values: Array, tolerance: float) -> Check:
    """For a difference that should vanish."""
    return figure(f"{item}, largest", 0, np.abs(values).max(), tolerance)


def coefficients(
    item: str,
    published: Sequence[float | None],
    computed: Array,
    tolerance: float | Array = 1,
    unit: str = "uas",
) -> Iterator[Check]:
    """One check for each power of t; None stands for a power that is not compared."""
    tolerances = np.broadcast_to(tolerance, len(published))
    for power, value in enumerate(published):
        if value is not None:
            name = f"{item}, t^{power}"
            yield figure(name, value, computed[power], tolerances[power], unit)


def fitted(t: Array, angle: u.Quantity, degree: int = 5) -> Array:
    """The polynomial through an angle, in µas."""
    return polyfit(t, uas(angle), degree)


def half_xy(time: Time, model: str | Model) -> u.Quantity:
    x, y, _ = cip_xys(time, model, eop="zero")
    return x * y.radian / 2


def integrated_polynomial(t: Array, time: Time, model: Model) -> Array:
    """Of s + XY/2, by integration, less the published periodic terms (2003, §3.2)."""
    total = integrate_s(time, model) + half_xy(time, model)
    return fitted(t, total - periodic_s(t, model))


def periodic_s(t: Array, model: Model) -> u.Quantity:
    series = model._origins.s_plus_half_xy
    assert series is not None
    return series.select(series.frequencies != 0)(t)[0] * u.rad


def integrated_gmst(t: Array, time: Time, model: Model) -> Array:
    """The polynomial of GMST − ERA, by integration (2003, eq. 11)."""
    return fitted(t, integrate_q(time, model) - equation_of_the_equinoxes(time, model))
