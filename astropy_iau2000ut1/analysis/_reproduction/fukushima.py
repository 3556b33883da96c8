"""Fukushima, "New formulae of relations among UT1, GAST, and ERA"."""

from collections.abc import Iterator

import astropy.units as u
import numpy as np
from astropy.time import Time
from numpy.polynomial.polynomial import polyfit, polysub

from ..._constants import MICROARCSEC
from ..._models.catalogue import get_model
from .._epochs import random_epochs, time_of, year_of
from .._fukushima import fukushima_relations
from .._harmonics import fit_harmonics
from .._integrals import integrate_delta_q, integrate_s, q_star
from .checks import Check, coefficients, figure, fitted, half_xy, uas


def _series() -> Iterator[Check]:
    # One a day: the largest errors are narrow peaks, which sparser dates miss.
    model, t = get_model("F03"), random_epochs(73_050)
    time = time_of(t)
    fit = fit_harmonics(time, integrate_delta_q(time, model), model)
    delta_q = uas(fit.polynomial)
    accumulated = fitted(t, q_star(model.precession, t) * u.rad)
    q = accumulated + delta_q
    change = polysub(get_model("IAU1980")._origins.gmst / MICROARCSEC, q)
    yield from coefficients(
        "eq. 8: secular delta q",
        (None, -3857.532, -108.393, -148.087, 14.484, -0.481),
        delta_q,
    )
    yield from coefficients(
        "eq. 9: secular q*",
        (12911.569, 4612160517.397, 1391650.906, 23.238, -19.475, 0.002),
        accumulated,
    )
    yield from coefficients(
        "eqs. 10, 11: secular q",
        (12911.569, 4612156659.865, 1391542.507, -124.849, -4.991, -0.479),
        q,
    )
    yield from coefficients(
        "eq. 26: GMST 1982 - q", (None, None, 5017.483, 31.791, 4.999, 0.543), change
    )
    rms = uas(fit.terms["rms"][-1])
    yield figure("sect. 2: rms left by the series for delta q", 0.19, rms, 0.1)

    s = integrate_s(time, model) - integrate_s(time_of(0.0), model)
    other = fit_harmonics(time, s + half_xy(time, model), model)
    item, limit = "sect. 2: length of the series for {} to 0.1 mas", 0.1 * u.mas
    yield figure(item.format("delta q"), 5, fit.terms_needed(limit), 0, "terms")
    # The constant is a convention. It is zero in eq. 8, so it is not counted here either.
    count = other.terms_needed(limit) - 1
    yield figure(item.format("s + XY/2, less its constant,"), 8, count, 0, "terms")


def _relations() -> Iterator[Check]:
    t, anytime = np.linspace(-5, 5, 11), Time("J2000", scale="ut1")
    relations = [fukushima_relations(anytime, each, eop="zero") for each in time_of(t)]
    a, b = polyfit(t, [(each.a.value, each.b.value) for each in relations], 5).T
    # One unit of the last digit. The constants are those of eq. 28, and are not derived.
    published = (None, None, -0.00033450, -0.00000424, -0.00000100, -0.00000014)
    yield from coefficients("eq. 30: A, from eq. 26", published, a, 1e-8, "s")
    rates = (None, 0.00066900, 0.00000636, 0.00000133, 0.00000018)
    yield from coefficients("eq. 31: B, from eq. 26", rates, b, 1e-8, "s/cy")

    # The ratio is near 1, so only a long span shows its terms. The paper takes them from
    # eq. 31 as rounded, which moves each by up to 1.6e-18.
    t = np.linspace(-50, 50, 101)
    time = Time(year_of(t), format="jyear", scale="ut1")
    ratio = fukushima_relations(time, eop="zero").rate_ratio.value
    item, terms = "eq. 32: rate ratio, from eq. 26", (None, 211993, 2015, 421, 57)
    yield from coefficients(item, terms, polyfit(t, ratio - 1, 4) * 1e18, 2, "1e-18")


def checks() -> Iterator[Check]:
    yield from _series()
    yield from _relations()
