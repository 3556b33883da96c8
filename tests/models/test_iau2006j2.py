"""The model IAU2006J2, against PyMsOfa and against the observed pole."""

import astropy.units as u
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils import iers

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1 import analysis

from ..support import UAS, worst_uas

# Computed with PyMsOfa 2.0.1, in µas, at days of TT from J2000: X, Y and s from
# pymXys06J2a, and Δψ and Δε from pymNut00aR26. The equation of the origins is that of
# pymPnm06J2a's matrix and this s. The separate series of pymEo06J2a is not used, because
# it differs from that by 26 − 23 t µas.
PYMSOFA = {
    -36524.5: (
        -1997429652.66,
        -24523256.83,
        -48178.26,
        4594707480.08,
        17433866.38,
        -2290158.86,
    ),
    -24000.25: (
        -1312915677.44,
        -2723819.51,
        11157.48,
        3020153252.01,
        10728367.26,
        6879219.20,
    ),
    -9000.75: (
        -488363870.06,
        -5796957.25,
        -4376.93,
        1123690162.65,
        13922688.99,
        -4466196.45,
    ),
    0.0: (-5558116.85, -5776378.07, -2090.32, 12765813.22, -13932070.69, -5769387.76),
    9700.5: (
        535860837.20,
        6090605.31,
        -6874.06,
        -1233294714.75,
        9004672.41,
        7706251.22,
    ),
    21000.25: (
        1145421794.63,
        -8354546.15,
        9256.32,
        -2636824345.19,
        -16831431.67,
        -1011923.47,
    ),
    36524.5: (
        2005028655.94,
        -13903545.33,
        -890.04,
        -4616540727.79,
        3288481.18,
        8564446.69,
    ),
}
TIME = Time(2451545.0, list(PYMSOFA), format="jd", scale="tt")
X, Y, S, ORIGINS, DPSI, DEPS = np.transpose(list(PYMSOFA.values())) * UAS


def test_nutation_matches_pymsofa():
    dpsi, deps, _ = iau.nutation_angles(TIME, "IAU2006J2")
    assert worst_uas([dpsi.rad, deps.rad], [DPSI, DEPS]) < 0.1


@pytest.mark.parametrize("route", ["ceo", "equinox"])
def test_pole_and_derived_s_match_pymsofa(route):
    x, y, s = iau.cip_xys(TIME, "IAU2006J2", route=route, eop="zero")
    assert worst_uas([x.rad, y.rad], [X, Y]) < 0.1
    assert worst_uas(s, S) < 3


def test_derived_equation_of_the_origins_matches_pymsofa():
    assert worst_uas(iau.equation_of_the_origins(TIME, "IAU2006J2"), ORIGINS) < 3


@pytest.mark.slow
def test_it_lowers_the_yearly_mean_offsets_in_x():
    c04 = iau.EOP.read(iers.IERS_B_FILE, offsets_model="IAU2006A")
    years = np.arange(1990, 2024)[:, np.newaxis] + np.arange(24) / 24
    time = Time(years, format="jyear", scale="tt")
    observed = iau.cip_xys(time, "IAU2006A", eop=c04).x

    def rms(model):
        offsets = observed - iau.cip_xys(time, model, eop="zero").x
        return np.sqrt(np.mean(offsets.to_value(u.uas).mean(axis=1) ** 2))

    assert rms("IAU2006J2") < rms("IAU2006A")


def test_it_moves_x_in_2026_but_not_ut1():
    time = Time(["2026-01-01"], scale="tt")
    change = analysis.compare_models(time, "IAU2006A", "IAU2006J2", eop="zero")[0]
    assert change["dx"].to_value(u.mas) == pytest.approx(0.38, abs=0.005)
    assert abs(change["ut1"]) < 0.1 * u.us
