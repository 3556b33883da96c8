"""Capitaine, Guinot & McCarthy 2000.

The package does not carry the paper's nutation. The figures here do not depend on which
modern series stands in for it, at the level of their tolerances.
"""

from collections.abc import Iterator

import astropy.units as u
import numpy as np

from ..._interface.celestial import cip_xys
from ..._models.catalogue import get_model
from ..._models.families import iers1996_model
from ..._series.dual import polynomial
from ..._series.fitting import fit_series
from ..._series.poisson import PoissonSeries
from ..._series.tables import fundamental_arguments
from .._epochs import random_epochs, time_of
from .._harmonics import spelled
from .._integrals import integrate_s, ut1_sensitivity
from .._observations import installed_c04
from .._polar_motion import integrate_s_prime
from .._polynomials import cip_polynomials
from .checks import Check, bound, coefficients, figure, fitted, half_xy, uas

# Tables 2a and 2b, in µas. 2⊙ is 2F − 2D + 2Ω, and 2☾ is 2F + 2Ω.
_POLYNOMIAL = (2184, 3810, -106, -72573, 28, 13)
_TERMS = (
    # The power of t; l, l′, F, D, Ω; the sine and the cosine.
    (0, 0, 0, 0, 0, 1, -2641, 0),
    (0, 0, 0, 0, 0, 2, -63, 0),
    (0, 0, 0, 2, -2, 3, -12, 0),
    (0, 0, 0, -2, 2, -1, 11, 0),
    (0, 0, 0, 2, -2, 2, 4, 0),
    (0, 0, 0, 2, 0, 3, -2, 0),
    (0, 0, 0, -2, 0, -1, 2, 0),
    (0, 0, 0, 0, 0, 3, 2, 0),
    (0, 0, -1, 0, 0, 1, -1, 0),
    (0, 0, -1, 0, 0, -1, 1, 0),
    (0, 1, 0, 0, 0, 1, 1, 0),
    (0, -1, 0, 0, 0, 1, -1, 0),
    (0, 0, 1, 2, -2, 2, -1, 0),
    (1, 0, 0, 0, 0, 1, 2, 0),
    (1, 0, 0, 0, 0, 2, 0, 4),
    (2, 0, 0, 0, 0, 1, 744, 0),
    (2, 0, 0, 2, -2, 2, 57, 0),
    (2, 0, 0, 2, 0, 2, 10, 0),
    (2, 0, 0, 0, 0, 2, -9, 0),
    (3, 0, 0, 0, 0, 1, 0, -23),
    (3, 0, 0, 2, -2, 2, 0, -1),
    (2, 0, -1, 0, 0, 0, 6, 0),
    (2, 0, 1, 2, -2, 2, 2, 0),
    (2, 1, 0, 0, 0, 0, -3, 0),
    (2, 0, 0, 2, 0, 3, 2, 0),
    (2, 1, 0, 2, 0, 2, 1, 0),
    (2, 0, -1, 2, -2, 2, -1, 0),
    (2, 0, 0, 2, -2, 3, -1, 0),
    (2, -1, 0, 2, 0, 2, -1, 0),
    (2, -1, 0, 0, 2, 0, -1, 0),
)
# Terms this small have one digit, and some a slip: they are compared only in the sum.
_ROUNDED_AWAY = 2


def _tabulated_terms() -> PoissonSeries:
    rows = np.array(_TERMS)
    arguments = {
        name: fundamental_arguments()[name] for name in ("l", "lp", "F", "D", "Om")
    }
    return PoissonSeries(arguments, rows[:, 1:6], rows[:, 0], rows[:, 6:7], rows[:, 7:])


def _pole() -> Iterator[Check]:
    model = iers1996_model(get_model("IAU2000A").nutation)
    x, y = map(uas, cip_polynomials(model))
    yield from coefficients("eq. 18: X", (-17130, None, None, -198621.0, -46.1, 5.8), x)
    # The paper's t and t² leave out the squares of nutation, and the biases of eq. 12.
    t = random_epochs(50)
    bare = model.precession.replace(xi0=0, eta0=0, dalpha0=0)._matrix(t)[2][0]
    yield from coefficients(
        "eq. 18: X, from the precession of eq. 13 alone",
        (None, 2004193319, -427160.5),
        fitted(t, bare * u.rad),
    )
    published = (-5202, -21942.1, -22407286.3, 1841.6, None, 1.9)
    yield from coefficients("eq. 19: Y", published, y)
    yield figure("eq. 19: Y, t^4, printed as -3.7", 1113, y[4])


def _origins() -> Iterator[Check]:
    printed, t = _tabulated_terms(), random_epochs(2000, span=0.25)
    time = time_of(t)
    modern = cip_xys(time, "IAU2000A", eop="zero").s + half_xy(time, "IAU2000A")
    gap = polynomial(_POLYNOMIAL, t) + printed(t)[0] - uas(modern)
    item = "Tables 2a, 2b minus IAU 2000A, less the constant, 1975-2025"
    yield bound(item, gap - gap.mean(), 7)

    model, t = iers1996_model(get_model("IAU2000B").nutation), random_epochs(4000)
    time = time_of(t)
    integrated = uas(integrate_s(time, model) + half_xy(time, model))
    secular, terms = fit_series(t, integrated, 5, printed)
    # The rest of the polynomial depends on the nutation's longest periods.
    yield figure("Table 2a: constant for which s is 0 at J2000", 2184, secular[0])
    for row, (power, *multipliers, sine, cosine) in enumerate(_TERMS):
        if abs(sine + cosine) > _ROUNDED_AWAY:
            name, amplitudes = ("sin", terms.sine) if sine else ("cos", terms.cosine)
            argument = spelled(np.array(multipliers), list(printed.arguments))
            item = f"Tables 2a, 2b: integrated t^{power} {name}({argument})"
            yield figure(item, sine + cosine, amplitudes[row, 0])


def _sensitivity() -> Iterator[Check]:
    # The same nutation on both sides leaves the first three lines of eq. 26.
    old = get_model("IAU1980")
    t = np.array([-1.0, 1.0])
    change = uas(ut1_sensitivity(time_of(t), old, iers1996_model(old.nutation)))
    for year, published, computed in zip(
        (1900, 2100), -50 * t - 113, change, strict=True
    ):
        yield figure(f"eq. 26: -50 t - 113 t^2 in {year}", published, computed, 15)


def _teo() -> Iterator[Check]:
    t = np.linspace(-0.379, 0, 500)
    rate = fitted(t, integrate_s_prime(time_of(t), installed_c04()), 1)[1]
    # The paper's figure has one digit.
    yield figure("sect. 4.2: rate of s', from C04 in 1962-2000", -50, rate, 5, "uas/cy")


def checks() -> Iterator[Check]:
    for group in (_pole, _origins, _sensitivity, _teo):
        yield from group()
