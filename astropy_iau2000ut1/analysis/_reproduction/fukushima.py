"""Fukushima, "New formulae of relations among UT1, GAST, and ERA"."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.polynomial.polynomial import polyder, polyfit, polysub

from ..._models.catalogue import get_model
from ..._support.constants import CENTURY, DAY, MICROARCSEC, MILLIARCSEC
from ..._support.insides import inside
from .._epochs import random_epochs, time_of
from .._equinox_fit import HIS_YEARS, J1990, dee_and_equinox, fit_fukushima
from .._fukushima import fukushima_relations
from .._harmonics import fit_harmonics
from .._integrals import integrate_delta_q, integrate_s, q_star
from .._precession import precession_quantities
from .._sidereal import gmst_expression
from .checks import Check, Misprint, angle, coefficients, figure
from .measures import amplitude, fitted, half_xy, secular_s, uas

_ACCURACY = 0.96  # µas: the largest error of his series (§2)
_ERRORS = np.array([0.011, 0.187])  # mas: of the line that he fits (eq. 23)
_MAS_A_SECOND = 15_000
_EQ_26 = ". . 5017.483 31.791 4.999 0.543"


def _of_1980() -> Iterator[Check]:
    """The expression that §2 quotes from Aoki & Kinoshita 1983."""
    model, time = get_model("IAU1980"), time_of(random_epochs(1000))
    item = "sect. 2: q of 1980 beyond the nutation in right ascension"
    yield angle(f"{item}, t^1", "-388e1", -secular_s(model)[1], _ACCURACY)
    terms = fit_harmonics(time, integrate_delta_q(time, model), "F03").terms
    for argument, printed in (("Om", "264e1"), ("2Om", "63")):
        computed = amplitude(terms, "sin", argument)
        yield angle(f"{item}, sin({argument})", printed, computed, _ACCURACY)


def _series() -> Iterator[Check]:
    # One a day: the largest errors are narrow peaks, which sparser dates miss.
    model, t = get_model("F03"), random_epochs(73_050)
    time = time_of(t)
    fit = fit_harmonics(time, integrate_delta_q(time, model), model)
    delta_q = uas(fit.polynomial)
    accumulated = fitted(t, q_star(model.precession, t) * u.rad)
    q = accumulated + delta_q
    change = polysub(inside(get_model("IAU1980")).origins.gmst / MICROARCSEC, q)
    for item, printed, computed in (
        (
            "eq. 8: secular delta q",
            ". -3857.532 -108.393 -148.087 14.484 -0.481",
            delta_q,
        ),
        (
            "eq. 9: secular q*",
            "12911.569 4612160517.397 1391650.906 23.238 -19.475 0.002",
            accumulated,
        ),
        (
            "eqs. 10, 11: secular q",
            "12911.569 4612156659.865 1391542.507 -124.849 -4.991 -0.479",
            q,
        ),
        ("eq. 26: GMST 1982 - q", _EQ_26, change),
    ):
        yield from coefficients(item, printed, computed, _ACCURACY)

    # Eq. 33 makes q the nonlinear part of GMST. The paper differentiates eq. 26 instead.
    scale = 1e18 / (1e3 * _MAS_A_SECOND * DAY * CENTURY)
    mended = ["58793751", "-7912", "-422", "-51"]
    yield from coefficients(
        "eq. 32: rate ratio",
        ". 211993 2015 421 57",
        polyder(q * scale),
        _ACCURACY * scale * np.arange(1, 6),
        "1e-18",
        {power: (each, "eqs. 11 and 33") for power, each in enumerate(mended, 1)},
    )

    item = "sect. 2: error of the series for delta q"
    yield figure(f"{item}, rms", "0.19", uas(fit.terms["rms"][-1]), "uas")
    yield figure(f"{item}, largest", "0.96", uas(fit.terms["worst"][-1]), "uas")
    s = integrate_s(time, model) - integrate_s(time_of(0.0), model)
    other = fit_harmonics(time, s + half_xy(time, model), model)
    item, limit = "sect. 2: length of the series for {} to 0.1 mas", 0.1 * u.mas
    yield figure(item.format("delta q"), "5", fit.terms_needed(limit), "terms")
    # The constant is a convention. It is zero in eq. 8, so it is not counted here either.
    count = other.terms_needed(limit) - 1
    yield figure(item.format("s + XY/2, less its constant,"), "8", count, "terms")


def _fits() -> Iterator[Check]:
    t = np.array([-0.01, 0.01])
    old, new = (precession_quantities(time_of(t), name) for name in ("IAU1980", "F03"))
    rate = abs(fitted(t, new.p_a - old.p_a, 1)[1]) / 1e5
    yield figure("sect. 3: correction to precession", "3.0", rate, "mas/yr")
    rate *= np.cos(new.epsilon_a.radian.mean())
    yield figure("sect. 3: the same in right ascension", "2.7", rate, "mas/yr")

    # He found E in fitting F03, so its pole stands for his observations.
    t = np.linspace(*HIS_YEARS, 2000)
    equinox = polyfit(t, dee_and_equinox(t, np.zeros((2, 1)))[1] / MILLIARCSEC, 1)
    yield from coefficients("eq. 20: E", "52.403 1.452", equinox, _ERRORS, "mas")

    fit = fit_fukushima()
    line = np.array([fit.dee_1990.value, fit.dee_rate.value])
    yield from coefficients(
        "eq. 23: line from C04", "-11.822 -276.542", line, _ERRORS, "mas"
    )
    yield figure("eq. 24: rms about the line from C04", "0.55", fit.rms.value, "mas")
    change = (
        (fit.dee_2000 + fit.equinox_2000).value,
        (fit.dee_rate + fit.equinox_rate).value,
    )
    old_gmst = gmst_expression("IAU1980")["coefficient"][:2].to_value(u.s)
    proof = "eq. 19, which makes E add, and eq. 23"
    yield from coefficients(
        "eq. 28: line of GMST from C04",
        "24110.5423514 8640184.7943331",
        old_gmst + np.array(change) / _MAS_A_SECOND,
        _ERRORS / _MAS_A_SECOND,
        "s",
        {0: ("24110.5492718", proof), 1: ("8640184.7945267", proof)},
    )


def _relations() -> Iterator[Check]:
    """Arithmetic on his own figures, as they are printed."""
    slip = Misprint("-38.476", "-39.476", "eq. 23")
    yield figure("eq. 24: from eq. 23, t^0", slip, -11.822 + 276.542 * J1990, "mas")
    for item, printed, line in (
        ("eq. 20: in seconds", "0.00349353 0.00009680", [52.403, 1.452]),
        ("eq. 24: in seconds", "-0.0025651 -0.0184361", [-38.476, -276.542]),
    ):
        yield from coefficients(item, printed, np.array(line) / _MAS_A_SECOND, 0, "s")
    yield from coefficients(
        "eq. 26: in seconds",
        ". . 0.00033449887 0.0000021194 0.00000033327 0.000000362",
        np.array([0, 0, *map(float, _EQ_26.split()[2:])]) / 1e3 / _MAS_A_SECOND,
        0,
        "s",
        {5: ("0.0000000362", "the line above it")},
    )

    t, anytime = np.linspace(-5, 5, 11), Time("J2000", scale="ut1")
    relations = [fukushima_relations(anytime, each, eop="zero") for each in time_of(t)]
    a, b = polyfit(t, [(each.a.value, each.b.value) for each in relations], 5).T
    printed = ". . -0.00033450 -0.00000424 -0.00000100 -0.00000014"
    yield from coefficients("eq. 30: A, from eq. 26", printed, a, 0, "s")
    printed = ". 0.00066900 0.00000636 0.00000133 0.00000018"
    yield from coefficients("eq. 31: B, from eq. 26", printed, b, 0, "s/cy")


def checks() -> Iterator[Check]:
    for group in (_of_1980, _series, _fits, _relations):
        yield from group()
