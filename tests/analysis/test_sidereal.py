"""The continuity of UT1, and the expressions for sidereal time."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.time import Time
from astropy.utils.masked import Masked
from numpy.polynomial.polynomial import polyval

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1 import analysis

from ..support import UAS, scattered, worst_uas
from .helpers import TIME, at, centuries, jd, uas

UT1 = scattered(100, "1973-01-01", "2020-01-01", scale="ut1")
UT1.delta_ut1_utc = 0.25
TT = UT1.tt


def test_constants_of_2003():
    assert [uas(each) for each in analysis.continuity_constants()] == pytest.approx(
        [14506, 94], abs=0.1
    )


def test_constants_at_other_dates_against_erfa():
    """The steps of 2003, §7.2, from pyerfa's parts."""
    tt, ut1 = jd(TT), jd(UT1)
    dpsi, deps = (
        np.array(erfa.nut00a(*tt)) + erfa.pr00(*tt) + np.array(erfa.bi00()[:2])[:, None]
    )
    obliquity, node = erfa.obl80(*tt), erfa.faom03(centuries(TT))
    equinoxes = dpsi * np.cos(obliquity)
    equinoxes += (2640 * np.sin(node) + 63 * np.sin(2 * node)) * UAS
    old = erfa.numat(obliquity, dpsi, deps) @ erfa.pmat76(*tt)
    old = erfa.rz(erfa.gmst82(*ut1) + equinoxes, old)
    new = erfa.rz(erfa.gst00a(*ut1, *tt) + erfa.sp00(*tt), erfa.pnm00a(*tt))
    step = uas(analysis.z_rotation(new, old))

    lag = ((tt[0] - ut1[0]) + (tt[1] - ut1[1])) * u.day
    gmst, s = analysis.continuity_constants(TT, lag)
    assert np.ptp(step) > 30
    assert np.abs(uas(gmst) - (14506 + step)).max() < 0.1
    assert np.abs(uas(s) - (94 - step)).max() < 0.5


def test_constants_broadcast_and_keep_both_masks():
    epoch = at([0.03, 0.1])
    epoch[1] = np.ma.masked
    lag = Masked([[64.0], [np.nan], [65.0]] * u.s, mask=[[False], [True], [False]])
    gmst = analysis.continuity_constants(epoch, lag).gmst
    assert gmst.mask.tolist() == [[False, True], [True, True], [False, True]]
    assert uas(gmst.unmasked[0, 0] - gmst.unmasked[2, 0]) == pytest.approx(
        1.46, abs=0.01
    )


def test_dgmst_is_eq_43():
    ours = analysis.dgmst(UT1)
    assert worst_uas(ours, erfa.gmst00(*jd(UT1), *jd(TT)) - erfa.gmst82(*jd(UT1))) < 0.1
    printed = polyval(centuries(TT), (14506 + 47, -274950.12, 117.21, -0.44, 18.82))
    printed += 1.46 * ((TT.mjd - UT1.mjd) * 86400 - 32.184)
    assert np.abs(uas(ours) - printed).max() < 1


def test_dgmst_of_modern_models_needs_no_table():
    tt = jd(TIME)
    expected = erfa.gmst06(*tt, *tt) - erfa.gmst00(*tt, *tt)
    assert worst_uas(analysis.dgmst(TIME, "IAU2000A", "IAU2006A"), expected) < 0.01


def test_dee_is_eq_45():
    node = erfa.faom03(centuries(TIME))
    old = (2640 * np.sin(node) + 63 * np.sin(2 * node)) * UAS
    assert worst_uas(analysis.dee(TIME), erfa.eect00(*jd(TIME)) - old) < 0.1


@pytest.mark.parametrize("form", ["42", "B.1", "B.2"])
@pytest.mark.parametrize(
    ("model", "reference"),
    [
        ("IAU2006A", erfa.gmst06(*jd(UT1), *jd(TT))),
        ("IAU2000A", erfa.gmst00(*jd(UT1), *jd(TT))),
        ("IAU1980", erfa.gmst82(*jd(UT1))),
    ],
)
def test_each_form_of_gmst_adds_up(model, reference, form):
    t, t_u = (((each.jd1 - 2451545) + each.jd2) / 36525 for each in (TT, UT1))
    factors = {"1": 1, "t": t, "t_u": t_u, "t - t_u": t - t_u}
    factors |= {f"{k}^{n}": factors[k] ** n for k in ("t", "t_u") for n in range(2, 6)}
    table = analysis.gmst_expression(model, form)
    total = sum(coefficient * factors[term] for term, coefficient in table)
    turns = total / (1_296_000 * u.arcsec if form == "42" else 86400 * u.s)
    turns = turns.to_value(u.one) + (UT1.jd1 % 1 + 0.5) + UT1.jd2
    assert worst_uas(2 * np.pi * turns, reference) < 0.1


def test_fukushimas_era_as_printed_and_as_corrected():
    time = Time("J2000", scale="ut1")
    printed, corrected = (
        analysis.fukushima_relations(time, corrected=flag).era.radian
        - erfa.era00(*jd(time))
        for flag in (False, True)
    )
    assert printed / UAS == pytest.approx(-104_000, abs=500)
    assert abs(corrected / UAS) < 20


def test_fukushimas_gmst_is_his_era_plus_the_secular_q_of_f03():
    his = analysis.fukushima_relations(UT1)
    # He has one time for both.
    same = Time(*jd(UT1), format="jd", scale="tt")
    q = iau.equation_of_the_origins(same, "F03")
    q += iau.equation_of_the_equinoxes(same, "F03")
    assert worst_uas(his.gmst - his.era, -q) < 1


@pytest.mark.parametrize("t_f", [0, 0.03, -1])
def test_fukushimas_eqs_30_and_31(t_f):
    his = analysis.fukushima_relations(UT1[0], at(t_f))
    a = polyval(t_f, (24110.5423514, 0, -0.00033450, -0.00000424, -1.00e-6, -1.4e-7))
    b = polyval(t_f, (8640184.7943331, 0.00066900, 0.00000636, 1.33e-6, 1.8e-7))
    assert his.a.to_value(u.s) == pytest.approx(a, abs=2e-8)
    assert his.b.to_value(u.s / u.hyr) == pytest.approx(b, abs=2e-8)


def test_only_the_corrected_rate_ratio_follows_his_gmst():
    time = Time([2488069.0, 2488070.0, 2488071.0], format="jd", scale="ut1")

    def error(corrected):
        his = analysis.fukushima_relations(time, corrected=corrected, eop="zero")
        gain = (his.gmst[2] - his.gmst[0]).to_value(u.cycle) / 2
        return abs(his.rate_ratio[1].value - 1 - gain)

    assert error(True) < 1e-13
    assert error(False) > 5e-11
