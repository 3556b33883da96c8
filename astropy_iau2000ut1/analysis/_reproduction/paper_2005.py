"""Capitaine, Wallace & Chapront 2005.

Its Tables 1 and 2 are fits to VLBI series as they stood in 2004, and cannot be redone.
"""

from collections.abc import Iterator
from typing import Any

import astropy.units as u
import numpy as np
from numpy.polynomial.polynomial import polysub

from ..._constants import MICROARCSEC
from ..._interface.celestial import equation_of_the_origins
from ..._models.catalogue import get_model
from ..._models.derivation import precession_in_right_ascension
from ..._models.families import p04_model
from ..._models.published import J2_RATE_P03
from .._comparison import compare_models
from .._epochs import random_epochs, time_of
from .._integrals import integrate_q
from .._polynomials import cip_polynomials
from .._precession import precession_quantities
from .checks import (
    Check,
    bound,
    coefficients,
    figure,
    fitted,
    integrated_gmst,
    integrated_polynomial,
    uas,
)

# In µas. ε_A is given to the model as it stands, so there is nothing to recompute.
_TABLE_3 = {
    "P_a": (None, 4199094, 193987.3, -224.66, -0.912, 0.0120),
    "Q_a": (None, -46811015, 51028.3, 524.13, -0.646, -0.0172),
    "psi_a": (None, 5038481507, -1079006.9, -1140.45, 132.851, -0.0951),
    "omega_a": (84381406000, -25754, 51262.3, -7725.03, -0.467, 0.3337),
}
_TABLE_4 = {
    "pi_a": (None, 46998973, -33492.6, -125.59, 0.113, -0.0022),
    "Pi_a": (629546793600, -867957580, 157992, -537.1, -47.97, 0.072),
    "zeta_a": (2650545, 2306083227, 298849.9, 18018.28, -5.971, -0.3173),
    "theta_a": (None, 2004191903, -429493.4, -41822.64, -7.089, -0.1274),
    "z_a": (-2650545, 2306077181, 1092734.8, 18268.37, -28.596, -0.2904),
    "chi_a": (None, 10556403, -2381429.2, -1211.97, 170.663, -0.0560),
    "p_a": (None, 5028796195, 1105434.8, 79.64, -23.857, -0.0383),
}
# The turn of each direction that moves its pole by 1 µas after a century. That is the last
# digit of the four angles' rates; their higher powers are printed to more digits.
_DIRECTIONS = {"Pi_a": 4400, "zeta_a": 100, "z_a": 100}
_FINER = np.array([1, 10, 100, 100, 100, 100])
_ROTATION_VECTOR = {
    "x_r": (6819.2, 26010.6, 23.6, -3856.4, -0.4),
    "y_r": (-16617.1, 2004191978.9, -429492.4, -69.7, 9.2),
    "z_r": (-14600.0, -4612160374.4, -1391584.4, 0.6, 30.0),
}
_POLES = {
    ("Table 5", "IAU2006A"): (
        (-16617, 2004191898, -429782.9, -198618.34, 7.578, 5.9285),
        (-6951, -25896, -22407274.7, 1900.59, 1112.526, 0.1358),
    ),
    ("eq. 6, misprints mended", "P03rev1"): (
        (-16617, 2004191804, -429755.8, -198618.29, 7.575, 5.9285),
        (-6951, -24867, -22407272.7, 1900.26, 1112.525, 0.1358),
    ),
    ("eq. 12, misprints mended", "P03rev2"): (
        (-16617, 2004192130, -429775.2, -198618.39, 7.576, 5.9285),
        (-6951, -25817, -22407280.1, 1900.46, 1112.526, 0.1358),
    ),
}
_REVISIONS = (
    ("eq. 7", "P03rev1", "psi_a", (None, -237, 10)),
    ("eq. 7", "P03rev1", "omega_a", (None, 1029)),
    ("eq. 13", "P03rev2", "psi_a", (None, 583, 15)),
    ("eq. 13", "P03rev2", "omega_a", (None, 79)),
)
# A change of P04's parameters, and what eqs. 24 and 25 then add to GMST, X and Y.
_P04: dict[str, tuple[dict[str, Any], Any, Any, Any]] = {
    "without a J2 rate": (
        {"j2_rate": 0},
        (None, None, 6422, 2),
        (None, None, 2784, -1),
        (None, None, None, -62),
    ),
    "for 1e-6 more J2 rate": (
        {"j2_rate": J2_RATE_P03 + 1e-6},
        (None, None, 2312.4, 0.6),
        (None, None, 1002.5, -0.4),
        (None, None, None, -22.5),
    ),
    "for du0 = 1 mas": ({"du0": 0.001}, (None, None, -9.8), (None, None, 20.3), ()),
    "for dX1 = 1 mas": ({"dr0": 0.001 / 0.397777}, (), (), (None, None, -22.4)),
}


def _classical() -> Iterator[Check]:
    """From the four angles of IAU 2006, which are none of these."""
    t = np.linspace(-1, 1, 41)
    angles = precession_quantities(time_of(t), "IAU2006A")
    for table, rows in (("Table 3", _TABLE_3), ("Table 4", _TABLE_4)):
        for name, published in rows.items():
            computed = fitted(t, getattr(angles, name))
            item = f"{table}: {name.removesuffix('_a')}_A"
            tolerances = np.maximum(_DIRECTIONS.get(name, 1) / _FINER, 1)
            yield from coefficients(item, published, computed, tolerances)
    vector = fitted(t, angles.rotation_vector).T
    for (name, printed), computed in zip(_ROTATION_VECTOR.items(), vector, strict=True):
        yield from coefficients(f"Table 5: {name}", printed, computed)


def _poles() -> Iterator[Check]:
    for (source, model), pair in _POLES.items():
        for name, published, computed in zip(
            "XY", pair, cip_polynomials(model), strict=True
        ):
            yield from coefficients(f"{source}: {name}", published, uas(computed))

    t = random_epochs(500)
    p03 = precession_quantities(time_of(t), p04_model())
    for source, model, name, change in _REVISIONS:
        angle = getattr(precession_quantities(time_of(t), model), name)
        item = f"{source}: {model} - P03, {name.removesuffix('_a')}_A"
        yield from coefficients(item, change, fitted(t, angle - getattr(p03, name)))
    revised = compare_models(time_of(t), p04_model(), "P03rev2")
    yield from coefficients("eq. 14: dX", (None, 232, 8), fitted(t, revised["dx"], 2))
    yield from coefficients("eq. 14: dY", (None, 79, -5), fitted(t, revised["dy"], 2))

    t = np.linspace(-0.2, 0, 2000)
    procedures = compare_models(time_of(t), "MHB2000", "IAU2000A")
    # The paper's fits have the dates and weights of VLBI sessions. With even ones,
    # pyerfa gives +190 and −525, and these tolerances allow 1 µas/cy more.
    for name, rate, tolerance in (("X", 152, 39), ("Y", -514, 12)):
        slope = fitted(t, procedures[f"d{name.lower()}"], 1)[1]
        item = (
            f"sect. 2.5: IAU 2000 - MHB 2000 in 1980-2000, unweighted slope of {name}"
        )
        yield figure(item, rate, slope, tolerance, "uas/cy")


def _integrations() -> Iterator[Check]:
    model, t = get_model("IAU2006A"), random_epochs(2000, span=2)
    time = time_of(t)
    yield from coefficients(
        "Table 4: integrated GMST - ERA",
        (None, 4612156534, 1391581.7, -0.44, -29.956, -0.0368),
        integrated_gmst(t, time, model),
    )
    yield from coefficients(
        "Table 5: integrated s + XY/2",
        (None, 3808.65, -122.68, -72574.11, 27.98, 15.62),
        integrated_polynomial(t, time, model),
    )
    time = time[np.abs(t) < 1]
    gap = integrate_q(time, model) + equation_of_the_origins(time, model)
    yield bound("Tables 4, 5: integrated q minus GAST - ERA, 1900-2100", uas(gap), 2.3)


def _p04() -> Iterator[Check]:
    """Eqs. 24 and 25, from the angles of eqs. 22 and 23."""
    p03, t = p04_model().precession, np.linspace(-1, 1, 41)
    for item, (change, in_gmst, in_x, in_y) in _P04.items():
        p04 = p04_model(**change).precession
        gmst = polysub(*map(precession_in_right_ascension, (p04, p03))) / MICROARCSEC
        x, y, _ = (p04._matrix(t)[2] - p03._matrix(t)[2]) * u.rad
        yield from coefficients(f"eq. 24: GMST {item}", in_gmst, gmst)
        yield from coefficients(f"eq. 25: X {item}", in_x, fitted(t, x))
        yield from coefficients(f"eq. 25: Y {item}", in_y, fitted(t, y))


def _nutation() -> Iterator[Check]:
    old, new = (
        get_model(name).nutation.to_table() for name in ("IAU2000A", "IAU2006A")
    )
    # The table begins with these terms.
    arguments = ("Om", "2F - 2D + 2Om", "2F + 2Om", "2Om")
    for item, column, printed in (
        ("eq. 26: longitude, sin", "dpsi_sin", (-8.1, -0.6)),
        ("eq. 27: longitude, t sin", "dpsi_sin_t", (47.8, 3.7, 0.6, -0.6)),
        ("eq. 27: obliquity, t cos", "deps_cos_t", (-25.6, -1.6)),
    ):
        change = uas(new[column] - old[column])
        for argument, value, result in zip(arguments, printed, change, strict=False):
            yield figure(f"{item}({argument})", value, result, 0.1)


def checks() -> Iterator[Check]:
    for group in (_classical, _poles, _integrations, _p04, _nutation):
        yield from group()
