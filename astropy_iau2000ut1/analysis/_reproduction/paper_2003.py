"""Capitaine, Wallace & McCarthy 2003."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.polynomial.polynomial import polysub

from ..._interface.celestial import cip_xys
from ..._interface.times import Timeline
from ..._models.catalogue import get_model
from ..._models.derivation import TRANSITION
from ..._models.model import Model
from ..._models.nutation import nutation_of
from ..._models.origins import tio_locator
from ..._models.published import EQUATOR_1976, PRECESSION_1996
from ..._numerics.rotations import z_rotation
from ..._support.constants import (
    ARCSEC,
    CENTURY,
    MICROARCSEC,
    TT_MINUS_TAI,
    TURN,
    Array,
)
from ..._support.insides import inside
from .._cip_series import cip_series
from .._comparison import compare_models
from .._continuity import (
    PAPERS_TT_MINUS_UT1,
    continuity_constants,
    new_rotation,
    old_rotation,
)
from .._epochs import random_epochs, time_of, tt_centuries
from .._harmonics import fit_harmonics
from .._integrals import integrate_delta_q
from .._sidereal import dee, gmst_expression
from .checks import Check, Misprint, angle, bound, coefficients, figure
from .measures import (
    amplitude,
    fitted,
    half_xy,
    integrated_gmst,
    integrated_polynomial,
    periodic_s,
    relative_rate,
    secular_s,
    uas,
)

# The sine and the cosine of each argument, in µas.
_TABLE_3 = {
    "Om": "2640.96 -0.39",
    "2Om": "63.52 -0.02",
    "2F - 2D + 3Om": "11.75 0.01",
    "2F - 2D + Om": "11.21 0.01",
    "2F - 2D + 2Om": "-4.55 0.00",
    "2F + 3Om": "2.02 0.00",
    "2F + Om": "1.98 0.00",
    "3Om": "-1.72 0.00",
    "lp + Om": "-1.41 -0.01",
    "lp - Om": "-1.26 -0.01",
    "l + Om": "-0.63 0.00",
    "l - Om": "-0.63 0.00",
    "lp + 2F - 2D + 3Om": "0.46 0.00",
    "lp + 2F - 2D + Om": "0.45 0.00",
    "4F - 4D + 4Om": "0.36 0.00",
    "F - D + Om - 8L_Ve + 12L_E": "-0.24 -0.12",
    "2F": "0.32 0.00",
    "2F + 2Om": "0.28 0.00",
    "l + 2F + 3Om": "0.27 0.00",
    "l + 2F + Om": "0.26 0.00",
    "2F - 2Om": "-0.21 0.00",
    "lp - 2F + 2D - 3Om": "0.19 0.00",
    "lp - 2F + 2D - Om": "0.18 0.00",
    "8L_Ve - 13L_E": "-0.10 0.05",
    "2D": "0.15 0.00",
    "2l - 2F - Om": "-0.14 0.00",
    "l - 2D + Om": "0.14 0.00",
    "lp + 2F - 2D + 2Om": "-0.14 0.00",
    "l - 2D - Om": "0.14 0.00",
    "4F - 2D + 4Om": "0.13 0.00",
    "2F - 2D + 4Om": "-0.11 0.00",
    "l - 2F - 3Om": "0.11 0.00",
    "l - 2F - Om": "0.11 0.00",
}
# The table is cut at 0.1 µas, so that is its last meaningful digit.
_TABLE_3_ACCURACY = 0.05
# Of each form of GMST, the coefficients that an earlier form has not printed.
_FORMS = {
    "42": "361658.2406561 129598159.7606402",
    "B.1": "24110.5493771 8639877.3173760 307.4771600 0.0931118 -0.0000062 0.0000013",
    "B.2": ". 8640184.7945360",
}
_RESOLUTION = 1e-7  # Appendix B
_LONG_PERIOD = 5.0  # centuries (§3.1)


def _constants() -> Iterator[Check]:
    gmst, s = map(uas, continuity_constants())
    yield angle("sect. 7.2: constant of GMST", "14506", gmst)
    yield angle("sect. 7.2: constant of s + XY/2", "94", s)
    at_j2000 = s + uas(periodic_s(np.zeros(1), get_model("IAU2000A")))[0]
    yield angle("sect. 7.2: right ascension of the CEO at J2000", "-2012", at_j2000)

    lags = np.array([0, TT_MINUS_TAI, TT_MINUS_TAI + 1, 64.4]) * u.s
    constants = uas(continuity_constants(tt_minus_ut1=lags).gmst)
    steps = -np.diff(constants)
    yield figure("eq. 14: effect of TT - TAI", "47", steps[0], "uas")
    yield figure("eq. 14: effect of TAI - UT1", "1.46", steps[1], "uas/s")
    yield figure(
        "sect. 4.3: effect of 64.4 s", "94", constants[0] - constants[3], "uas"
    )


def _integrations() -> Iterator[Check]:
    model = get_model("IAU2000A")
    t = np.arange(-2, 2, 200 / CENTURY)  # §3.2
    time = time_of(t)
    total = integrated_polynomial(t, time, model)
    yield from coefficients("eq. 46: s + XY/2", ". 3808 -120 -72574 28 15", total)
    total[0] -= uas(cip_xys(time_of(0.0), model, eop="zero").s)  # §3.1
    printed = "2184.7 3808.35 -119.94 -72574.09 27.69 15.65"
    yield from coefficients("Table 1: integrated s + XY/2", printed, total)
    printed = "2184 3812 -121.15 -72574.09 27.70 15.61"
    yield from coefficients("Table 1: provisional s + XY/2", printed, total)
    yield from coefficients(
        "eq. 12: integrated GMST - ERA",
        ". 4612157399.66 1396677.21 -93.44 18.82",
        integrated_gmst(t, time, model),
    )
    time = time[(t > 0) & (t < 1)]
    ascension = cip_xys(time, model, eop="zero").s + half_xy(time, model)
    item = "sect. 2: right ascension of the CEO in 2000-2100, largest"
    yield bound(item, 0.1, ascension.to_value(u.arcsec), "arcsec")


def _secular_s() -> Iterator[Check]:
    """Eq. 10, by taking away first the frame bias and then the longest periods."""
    model = get_model("IAU2000A")
    unbiased = model.precession.replace(xi0=0, eta0=0, dalpha0=0)
    series = inside(model.nutation).series
    short = nutation_of(series.select(np.abs(series.frequencies) > TURN / _LONG_PERIOD))
    whole, without_bias, without_long, of_1980 = (
        secular_s(each)
        for each in (
            model,
            Model("unbiased", unbiased, model.nutation),
            Model("short", unbiased, short),
            get_model("IAU1980"),
        )
    )
    item = "sect. 3.2: s from periods over 500 years"
    yield from coefficients(item, ". 16 1", without_bias - without_long)
    yield angle("eq. 10: rate of s from shorter periods", "3856", without_long[1])
    yield angle("eq. 10: rate of s from the bias", "-33", whole[1] - without_bias[1])
    yield angle("eq. 10: rate of s", "3839", whole[1])
    yield angle("sect. 3.4: rate of s under IAU 1980", "3850", of_1980[1])
    yield angle("sect. 3.4: fall in the rate of s", "11", of_1980[1] - whole[1])


def _table_3() -> Iterator[Check]:
    # By eq. 25 they are the terms of s + XY/2 reversed, if there is no frame bias.
    model = get_model("IAU2000A")
    unbiased = model.precession.replace(xi0=0, eta0=0, dalpha0=0)
    terms = cip_series(Model("unbiased", unbiased, model.nutation), 0.01 * u.uas).terms
    for argument, pair in _TABLE_3.items():
        for function, printed in zip(("sin", "cos"), pair.split(), strict=True):
            computed = -amplitude(terms, f"s_{function}", argument)
            item = f"Table 3: t^0 {function}({argument})"
            yield angle(item, printed, computed, _TABLE_3_ACCURACY)

    time = time_of(random_epochs(4000))
    delta_q = integrate_delta_q(time, model)
    terms = fit_harmonics(time, delta_q, model, smallest=0.05 * u.uas).terms
    for function, printed in (("sin", "-0.87"), ("cos", "0.00")):
        computed = amplitude(terms, function, "Om", 1)
        yield angle(
            f"Table 3: t^1 {function}(Om)", printed, computed, _TABLE_3_ACCURACY
        )


def _table_2() -> Iterator[Check]:
    time = Time(["1997-01-01", "2000-01-01 12:00", "2003-01-01"], scale="tt")
    t, model = tt_centuries(Timeline(time)), get_model("IAU2000A")
    old = inside(get_model("IAU1980")).origins.complementary(t)[0] * u.rad
    for name, printed, mended, computed in (
        ("periodic s + XY/2", "124 -2107 2476", "-2476", periodic_s(t, model)),
        ("complementary terms of 1994", "-134.0 2102.1 -2476.0", "2476.0", old),
        (
            "complementary terms of 2000",
            "-123.5 2107.2 -2476.4",
            "2476.4",
            old + dee(time),
        ),
    ):
        *sound, last = printed.split()
        values: list[str | Misprint] = [*sound, Misprint(last, mended, "Table 3")]
        for year, value, result in zip(
            (1997, 2000, 2003), values, computed, strict=True
        ):
            yield angle(f"Table 2: {name} in {year}", value, uas(result))


def _gmst() -> Iterator[Check]:
    for form, printed in _FORMS.items():
        rows = gmst_expression("IAU2000A", form)
        for value, (term, computed) in zip(printed.split(), rows, strict=False):
            if value != ".":
                item, unit = (
                    f"eq. {form}: GMST, coefficient of {term}",
                    str(computed.unit),
                )
                yield figure(item, value, computed.value, unit, _RESOLUTION)

    old, new = (
        inside(get_model(name)).origins.gmst for name in ("IAU1980", "IAU2000A")
    )
    change: Array = polysub(new / MICROARCSEC, old / MICROARCSEC)
    yield from coefficients(
        "eq. 43: dGMST", "14506 -274950.12 117.21 -0.44 18.82", change
    )


def _biases() -> Iterator[Check]:
    """What the frame bias and the corrected precession put into sidereal time."""
    new, old = get_model("IAU2000A").precession.coefficients, EQUATOR_1976.coefficients
    obliquity = new["epsilon_a"][0] * ARCSEC
    for source, printed, angles in (
        ("IERS 1996", "39510", PRECESSION_1996.coefficients),
        ("IAU 2000", "38327", new),
    ):
        item = f"sect. 6: size of the bias of {source} in right ascension"
        yield angle(item, printed, -1e6 * angles["xi0"] / np.tan(obliquity))
    rate = (old["psi_a"][1] - new["psi_a"][1]) * np.cos(obliquity)
    rate -= new["eta0"] * new["psi_a"][1] * ARCSEC * np.sin(obliquity)
    item = "eq. 47: GMST00mod - GMST00"
    yield angle(f"{item}, t^1", "274990", 1e6 * rate)
    without = 1e6 * rate + tio_locator(1) / MICROARCSEC
    yield angle(f"{item} without s', t^1", "274943", without)


def _old_procedure() -> Iterator[Check]:
    t = random_epochs(4000)
    pole = compare_models(time_of(t), "IAU2000A", "MHB2000")["pole"].to_value(u.mas)
    yield figure("sect. 5.2: error of total nutations, largest", "1", pole.max(), "mas")
    turn = z_rotation(new_rotation(t, "ceo"), old_rotation(t, PAPERS_TT_MINUS_UT1))
    _, rate, curve = fitted(t - TRANSITION, turn * u.rad, 2)
    change = relative_rate(abs(rate + 2 * curve)) * 1e15
    yield figure(
        "sect. 9: change in the rate of UT1 in a century", "5", change, "1e-15"
    )


def checks() -> Iterator[Check]:
    for group in (
        _constants,
        _integrations,
        _secular_s,
        _table_3,
        _table_2,
        _gmst,
        _biases,
        _old_procedure,
    ):
        yield from group()
