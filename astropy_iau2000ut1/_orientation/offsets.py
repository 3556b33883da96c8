"""Move a model's pole by the observed offsets, and convert between their two forms."""

from typing import Any, NamedTuple

import numpy as np

from .._models.catalogue import get_model
from .._models.equator import EquatorAngle, classical_equinoxes
from .._models.model import Model
from .._models.precession import nutate
from .._numerics import dual
from .._numerics.rotations import Rows, apply, pole_and_angle, pole_vector, r1, r3, tilt
from .._support.constants import Array, centuries
from .._support.impl import impl

# The model from whose pole the IERS files count dX and dY.
IERS_REFERENCE = "IAU2000A"


class Equator(NamedTuple):
    """The `EquatorAngle` values by name."""

    x: Array
    y: Array
    s: Array
    equinox_angle: Array
    equation_of_origins: Array
    true_obliquity: Array

    def to_equinox(self) -> Rows:
        """The matrix N P B, from the GCRS to the true equator and equinox."""
        return r3(self.equinox_angle, tilt(self.x, self.y))


def nutated_further(
    equator: Equator, mean_obliquity: Array, dpsi: Any, deps: Any
) -> Equator:
    """Add dψ, dε to the nutation, and dψ cos ε_A to GST (Capitaine et al. 2003, eq. 38)."""
    obliquity = equator.true_obliquity
    x, y, equinox_angle = pole_and_angle(
        nutate(obliquity, dpsi, deps, equator.to_equinox())
    )
    added_to_gst = classical_equinoxes(dpsi, mean_obliquity)
    equation_of_origins = equator.equation_of_origins - added_to_gst
    s = equation_of_origins - equinox_angle
    return Equator(x, y, s, equinox_angle, equation_of_origins, obliquity + deps)


def nutation_offsets(equator: Equator, dx: Any, dy: Any) -> tuple[Array, Array]:
    """The dψ and dε that move the pole by dX and dY."""
    pole = apply(equator.to_equinox(), pole_vector(equator.x + dx, equator.y + dy))
    x, y, z = r1(equator.true_obliquity, pole)
    obliquity = dual.arctan2(dual.sqrt(x * x + y * y), z)
    return dual.arctan2(x, y), obliquity - equator.true_obliquity


def pole_offsets_from_nutation(
    mjd: Array, dpsi: Array, deps: Array, reference: str | Model = "IAU1980"
) -> Array:
    """dX and dY from IAU 2000A, given dψ and dε from ``reference`` at dates of TT."""
    t = centuries(mjd)
    model = get_model(reference)
    observed = nutated_further(
        Equator(*impl(model).equator_angles("equinox", t)),
        impl(model.precession).obliquity(t),
        dpsi,
        deps,
    )
    modelled = impl(get_model(IERS_REFERENCE)).equator_angles("ceo", t)
    return np.array(
        [observed.x - modelled[EquatorAngle.X], observed.y - modelled[EquatorAngle.Y]]
    )
