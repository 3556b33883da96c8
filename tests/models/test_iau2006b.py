"""IAU2006B, against pyerfa's P03 with its 77-term nutation."""

import erfa

import astropy_iau2000ut1 as iau

from ..support import scattered, worst_uas

TIME = scattered(200)


def test_against_pyerfa():
    tt = TIME.jd1, TIME.jd2
    npb = erfa.pn06(*tt, *erfa.nut00b(*tt))[-1]
    x, y = erfa.bpn2xy(npb)
    s = erfa.s06(*tt, x, y)
    assert (
        worst_uas([each.rad for each in iau.cip_xys(TIME, "IAU2006B")], (x, y, s)) < 0.1
    )
    assert (
        worst_uas(iau.equation_of_the_origins(TIME, "IAU2006B"), erfa.eors(npb, s))
        < 0.1
    )


def test_within_a_milliarcsecond_of_the_full_model():
    """The claim of McCarthy & Luzum 2003, for 1995-2050."""
    time = scattered(200, "1995-01-01", "2050-01-01")
    x, y, _ = iau.cip_xys(time, "IAU2006B")
    assert 100 < worst_uas((x.rad, y.rad), erfa.xy06(time.jd1, time.jd2)) < 1000
