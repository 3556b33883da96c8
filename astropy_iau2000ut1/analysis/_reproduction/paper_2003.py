"""Capitaine, Wallace & McCarthy 2003."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.polynomial.polynomial import polysub

from ..._constants import ARCSEC, MICROARCSEC, TT_MINUS_TAI, Array
from ..._interface.celestial import cip_xys
from ..._interface.times import Timeline
from ..._models.catalogue import get_model
from ..._models.origins import tio_locator
from ..._models.published import EQUATOR_1976, PRECESSION_1996
from ..._series import rotations
from .._comparison import compare_models, ut1_microseconds
from .._continuity import continuity_constants, new_rotation, old_rotation
from .._epochs import random_epochs, time_of, tt_centuries
from .._harmonics import fit_harmonics
from .._integrals import integrate_delta_q, integrate_s
from .._sidereal import dee, gmst_expression
from .checks import (
    Check,
    bound,
    coefficients,
    figure,
    fitted,
    integrated_gmst,
    integrated_polynomial,
    periodic_s,
    uas,
)

# The sines of Table 3, less seven that a fit over two centuries cannot separate from a
# neighbour or from the polynomial.
_TABLE_3 = {
    "Om": 2640.96,
    "2Om": 63.52,
    "2F - 2D + 3Om": 11.75,
    "2F - 2D + Om": 11.21,
    "2F - 2D + 2Om": -4.55,
    "2F + 3Om": 2.02,
    "2F + Om": 1.98,
    "3Om": -1.72,
    "l + Om": -0.63,
    "l - Om": -0.63,
    "lp + 2F - 2D + 3Om": 0.46,
    "lp + 2F - 2D + Om": 0.45,
    "4F - 4D + 4Om": 0.36,
    "2F": 0.32,
    "2F + 2Om": 0.28,
    "l + 2F + 3Om": 0.27,
    "l + 2F + Om": 0.26,
    "2F - 2D": -0.21,  # printed as 2F − 2Ω
    "2D": 0.15,
    "2l - 2F - Om": -0.14,
    "l - 2D + Om": 0.14,
    "lp + 2F - 2D + 2Om": -0.14,
    "l - 2D - Om": 0.14,
    "4F - 2D + 4Om": 0.13,
    "2F - 2D + 4Om": -0.11,
    "l - 2F - Om": 0.11,
}
# The coefficients of each form of GMST, to seven decimals.
_FORMS = {
    "42": (361658.2406561, 129598159.7606402),
    "B.1": (24110.5493771, 8639877.3173760, 307.4771600, 0.0931118, -6.2e-6, 1.3e-6),
    "B.2": (None, 8640184.7945360),
}


def _constants() -> Iterator[Check]:
    gmst, s = map(uas, continuity_constants())
    yield figure("sect. 7.2: constant of GMST", 14506, gmst)
    yield figure("sect. 7.2: constant of s + XY/2", 94, s)
    at_j2000 = s + uas(periodic_s(np.zeros(1), get_model("IAU2000A")))[0]
    yield figure("sect. 7.2: right ascension of the CEO at J2000", -2012, at_j2000)

    lags = np.array([0, TT_MINUS_TAI, TT_MINUS_TAI + 1]) * u.s
    steps = -np.diff(uas(continuity_constants(tt_minus_ut1=lags).gmst))
    yield figure("eq. 14: effect of TT - TAI", 47, steps[0], 0.5)
    yield figure("eq. 14: effect of TAI - UT1", 1.46, steps[1], 0.005, "uas/s")


def _integrations() -> Iterator[Check]:
    model = get_model("IAU2000A")
    t = np.arange(-2, 2, 200 / 36_525)  # §3.2
    time = time_of(t)
    yield from coefficients(
        "Table 1: integrated s + XY/2",
        (None, 3808.35, -119.94, -72574.09, 27.69, 15.65),
        integrated_polynomial(t, time, model),
    )
    yield from coefficients(
        "eq. 12: integrated GMST - ERA",
        (None, 4612157399.66, 1396677.21, -93.44, 18.82),
        integrated_gmst(t, time, model),
    )
    time = time_of(random_epochs(4000))
    gap = integrate_s(time, model) - cip_xys(time, model, eop="zero").s
    yield bound("sect. 3.2: integrated s minus the series, 1900-2100", uas(gap), 2.2)

    delta_q = integrate_delta_q(time, model)
    terms = fit_harmonics(time, delta_q, model, smallest=0.05 * u.uas).terms
    names = np.char.replace(terms["argument"], "_mhb", "")
    rows = [(0, *row) for row in _TABLE_3.items()] + [(1, "Om", -0.87)]
    for power, name, published in rows:
        computed = uas(terms["sin"][(names == name) & (terms["power"] == power)]).sum()
        item = f"Table 3: integrated t^{power} sin({name})"
        yield figure(item, published, computed, 0.05)


def _biases() -> Iterator[Check]:
    """What the frame bias and the corrected precession put into sidereal time."""
    new, old = get_model("IAU2000A").precession.coefficients, EQUATOR_1976.coefficients
    obliquity = new["epsilon_a"][0] * ARCSEC
    for source, published, angles in (
        ("IERS 1996", 39510, PRECESSION_1996.coefficients),
        ("IAU 2000", 38327, new),
    ):
        item = f"sect. 6: size of the bias of {source} in right ascension"
        yield figure(item, published, -1e6 * angles["xi0"] / np.tan(obliquity))
    rate = (old["psi_a"][1] - new["psi_a"][1]) * np.cos(obliquity)
    rate -= new["eta0"] * new["psi_a"][1] * ARCSEC * np.sin(obliquity)
    yield figure("eq. 47: GMST00mod - GMST00, t^1", 274990, 1e6 * rate)


def _table_2() -> Iterator[Check]:
    time = Time(["1997-01-01", "2000-01-01 12:00", "2003-01-01"], scale="tt")
    t, model = tt_centuries(Timeline(time)), get_model("IAU2000A")
    old = get_model("IAU1980")._origins.complementary(t)[0] * u.rad
    columns = {
        "periodic s + XY/2": ((124, -2107, -2476), periodic_s(t, model)),
        "complementary terms of 1994": ((-134.0, 2102.1, 2476.0), old),
        "complementary terms of 2000": ((-123.5, 2107.2, 2476.4), old + dee(time)),
    }
    years = ("1997", "2000", "2003, signs mended")
    for name, (published, computed) in columns.items():
        for year, value, result in zip(years, published, uas(computed), strict=True):
            yield figure(f"Table 2: {name} in {year}", value, result)


def _gmst() -> Iterator[Check]:
    for form, published in _FORMS.items():
        for value, row in zip(
            published, gmst_expression("IAU2000A", form), strict=False
        ):
            if value is not None:
                term, computed = row
                item = f"eq. {form}: GMST, coefficient of {term}"
                yield figure(item, value, computed.value, 1e-7, str(computed.unit))

    old, new = (get_model(name)._origins.gmst for name in ("IAU1980", "IAU2000A"))
    change: Array = polysub(new, old)
    yield from coefficients(
        "eq. 43: dGMST", (14506, -274950.12, 117.21, -0.44, 18.82), change / MICROARCSEC
    )


def _routes() -> Iterator[Check]:
    t = random_epochs(6000, span=2)
    inner = np.abs(t) < 1
    by_ceo = new_rotation(t, "ceo")
    turn = rotations.z_rotation(by_ceo, new_rotation(t, "equinox")) / MICROARCSEC
    item = "sect. 5.3: z-rotation between the routes, 'a few uas'"
    yield bound(f"{item}, 1900-2100", turn[inner], 1.7)
    yield bound(f"{item}, 1800-2200", turn, 4.3)

    t = t[inner]
    total = compare_models(time_of(t), "IAU2000A", "MHB2000")["ut1"]
    item = "eq. 47: z-rotation from the rigorous route, 1900-2100"
    yield bound(item, total.value / ut1_microseconds(MICROARCSEC), 16)

    # The figure prints no numbers. These were computed with pyerfa, without s′.
    new = rotations.r3(-tio_locator(t), new_rotation(t, "ceo"))
    turn = rotations.z_rotation(new, old_rotation(t, 0.0)) * u.rad
    item = "Fig. 2 with TT = UT1, as a parabola, against pyerfa's"
    yield from coefficients(item, (94.5, -43, -126), fitted(t, turn, 2))


def checks() -> Iterator[Check]:
    for group in (_constants, _integrations, _table_2, _gmst, _biases, _routes):
        yield from group()
