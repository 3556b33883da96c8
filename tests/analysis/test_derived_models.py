"""The models whose s and sidereal time are derived, against the papers."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from numpy.polynomial.polynomial import polyfit, polyval

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1 import analysis

from ..support import UAS, worst_uas
from .helpers import J2000, TIME, at, centuries, half_xy, jd, uas

T = centuries(TIME)
IAU2000A = iau.get_model("IAU2000A")
COPY = iau.Model("copy", IAU2000A.precession, IAU2000A.nutation)
IERS1996 = iau.iers1996_model(iau.get_model("IAU2000B").nutation)
P03 = iau.p04_model()
P04 = iau.p04_model(0.001, -0.001, -2e-6, 0.0003, -0.0002, 0.002)
SIN, COS = np.sin(np.radians(84381.406 / 3600)), np.cos(np.radians(84381.406 / 3600))
X1 = np.radians(2004.191898 / 3600)


def gmst_minus_era(model):
    return -(
        iau.equation_of_the_origins(TIME, model)
        + iau.equation_of_the_equinoxes(TIME, model)
    )


def test_p04_without_arguments_is_p03():
    x, y, s = erfa.xys06a(*jd(TIME))
    for ours, theirs in zip(iau.cip_xys(TIME, P03), (x, y, s), strict=True):
        assert worst_uas(ours, theirs) < 1
    assert worst_uas(iau.equation_of_the_origins(TIME, P03), erfa.eo06a(*jd(TIME))) < 1


def _j2_terms(rate):
    """2005, eqs. 24 and 25 with their square brackets, in µas: X, Y and GMST."""
    rate *= 1e6
    # X is sin ω sin ψ, so its t² comes with a t⁴ that eq. 25 drops: up to 0.8 µas here.
    quartic = -1002.5 * (rate + 2.7774) * (X1 / SIN) ** 2 / 2
    return (
        (0, 0, 2784 + 1002.5 * rate, -1 - 0.4 * rate, quartic),
        (0, 0, 0, -62 - 22.5 * rate),
        (0, 0, 6422 + 2312.4 * rate, 2 + 0.6 * rate),
    )


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"dr0": 1 * u.mas}, ((0, 1000 * SIN), (0, 0, -22.4 * SIN), (0, 1000 * COS))),
        ({"du0": 10 * u.uas / u.yr}, ((0, 0, 20.3), (0, 1000), (0, 0, -9.8))),
        ({"j2_rate": 0}, _j2_terms(0)),
        ({"j2_rate": -5e-6}, _j2_terms(-5e-6)),
        ({"dxi0": 1 * u.mas}, ((1000,), (0,), (0,))),
        ({"deta0": 1 * u.mas}, ((0,), (1000,), (0,))),
        # Eq. 24 has no term for the equinox: GMST moves with it, so that UT1 does not.
        ({"ddalpha0": 1 * u.mas}, ((0, 0, 0.1), (0, 1000 * X1), (-1000,))),
    ],
)
def test_p04_follows_eqs_24_and_25(change, expected):
    model = iau.p04_model(**change)
    moved = analysis.compare_models(TIME, P03, model)
    # Eq. 30: a rate of J2 also scales the nutation.
    growth = (change.get("j2_rate", -2.7774e-6) + 2.7774e-6) * T
    gamma, phi, *mean = erfa.pfw06(*jd(TIME))
    nutation = np.array(erfa.nut06a(*jd(TIME)))
    before, after = (
        np.array(erfa.fw2xy(gamma, phi, *(mean + nutation * scale))) / UAS
        for scale in (1, 1 + growth)
    )
    found = (
        *(uas(u.Quantity([moved["dx"], moved["dy"]])) - (after - before)),
        uas(gmst_minus_era(model) - gmst_minus_era(P03)),
    )
    for ours, coefficients in zip(found, expected, strict=True):
        assert np.abs(ours - polyval(T, coefficients)).max() < 1


DERIVED = pytest.mark.parametrize(
    "model", ["P03rev1", "P03rev2", "F03", P04, IERS1996, COPY], ids=str
)


@pytest.mark.slow
@DERIVED
def test_the_two_routes_agree(model):
    ceo, equinox = (
        iau.gcrs_to_itrs_matrix(TIME, model, route=route, eop="zero")
        for route in ("ceo", "equinox")
    )
    assert worst_uas(ceo, equinox) < 2


@pytest.mark.slow
@DERIVED
def test_the_derived_ceo_does_not_rotate(model):
    """The routes share one q, so only a separate integration can show it wrong."""
    s = iau.cip_xys(TIME, model, eop="zero").s
    assert worst_uas(s, analysis.integrate_s(TIME, model)) < 2


@pytest.mark.slow
def test_a_copy_of_iau2000a_gets_the_published_origins():
    tt = jd(TIME)
    assert worst_uas(gmst_minus_era(COPY), erfa.gmst00(*tt, *tt) - erfa.era00(*tt)) < 2
    assert worst_uas(iau.equation_of_the_equinoxes(TIME, COPY), erfa.ee00a(*tt)) < 2
    assert worst_uas(iau.cip_xys(TIME, COPY).s, erfa.s00a(*tt)) < 2


def test_f03_sidereal_time_is_fukushimas_eqs_10_and_11():
    printed = (12911.569, 4612156659.865, 1391542.507, -124.849, -4.991, -0.479)
    assert np.abs(polyfit(T, uas(gmst_minus_era("F03")), 5) - printed).max() < 1


def test_iers1996_has_s_zero_at_j2000_and_the_main_terms_of_table_2a():
    assert abs(uas(iau.cip_xys(J2000, IERS1996).s)) < 0.001
    total = iau.cip_xys(TIME, IERS1996).s + half_xy(TIME, IERS1996)
    node = erfa.faom03(T)
    printed = polyval(T, (2184, 3810, -106, -72573, 28, 13)) - 23 * T**3 * np.cos(node)
    printed += (744 * T**2 - 2641) * np.sin(node) - 63 * np.sin(2 * node)
    # The terms left out add up to 130 µas.
    assert np.abs(uas(total) - printed).max() < 130


def test_sensitivity_of_2000_eq_26():
    t, old = np.array([-1.0, 0.0, 1.0]), iau.get_model("IAU1980")
    change = analysis.ut1_sensitivity(at(t), old, iau.iers1996_model(old.nutation))
    assert np.abs(uas(change) - (-50 * t - 113 * t**2)).max() < 15
    assert abs(uas(change[1])) < 1e-6
