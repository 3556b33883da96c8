"""The classical precession quantities, and the polynomials of X and Y."""

import erfa
import numpy as np
import pytest

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1 import analysis

from ..support import worst_uas
from .helpers import TIME, at, jd, uas

# In the order of erfa.p06e, with bounds in µas. The directions Π_A, ζ_A and z_A magnify
# the rounding of the coefficients; the test of the matrices shows that it is harmless.
P06E = {
    "psi_a": 1,
    "omega_a": 1,
    "P_a": 1,
    "Q_a": 1,
    "pi_a": 1,
    "Pi_a": 700,
    "epsilon_a": 0.001,
    "chi_a": 1,
    "z_a": 60,
    "zeta_a": 60,
    "theta_a": 1,
    "p_a": 1,
}


@pytest.mark.parametrize(
    "time", [TIME, at([0, 1e-12, -1e-7, 1, -1])], ids=["scattered", "special"]
)
def test_p03_against_erfa(time):
    ours = analysis.precession_quantities(time)
    for (name, bound), theirs in zip(
        P06E.items(), erfa.p06e(*jd(time))[1:13], strict=True
    ):
        assert worst_uas(getattr(ours, name), theirs) < bound, name


def test_iau_1976_against_erfa():
    time = at(np.linspace(-3, 3, 13))
    ours = analysis.precession_quantities(time, "IAU1980")
    zeta, z, theta = erfa.prec76(2451545.0, 0, *jd(time))
    assert (
        worst_uas(np.array([ours.zeta_a, ours.z_a, ours.theta_a]), [zeta, z, theta])
        < 0.1
    )
    assert worst_uas(ours.epsilon_a, erfa.obl80(*jd(time))) < 0.001


@pytest.mark.parametrize("model", ["IAU2006A", "IAU2000A", "F03"])
def test_three_and_four_rotations_make_one_matrix(model):
    angles = analysis.precession_quantities(TIME, model)
    a = angles._make(each.radian for each in angles)
    obliquity = analysis.precession_quantities(at(0), model).epsilon_a.radian
    three = erfa.rz(-a.z_a, erfa.ry(a.theta_a, erfa.rz(-a.zeta_a, np.eye(3))))
    ecliptic = erfa.rx(obliquity, np.eye(3))
    four = erfa.rz(a.chi_a, erfa.rx(-a.omega_a, erfa.rz(-a.psi_a, ecliptic)))
    assert worst_uas(three, four) < 0.01


def test_rotation_vector_against_erfa():
    ours = analysis.precession_quantities(TIME).rotation_vector
    assert worst_uas(ours, erfa.rm2v(erfa.pmat06(*jd(TIME)))) < 0.01


def test_polynomials_of_iau_2000():
    """The IERS Conventions 2003, Tables 5.2a and 5.2b."""
    x, y = analysis.cip_polynomials("IAU2000A")
    assert uas(x) == pytest.approx(
        [-16616.99, 2004191742.88, -427219.05, -198620.54, -46.05, 5.98], abs=1
    )
    assert uas(y) == pytest.approx(
        [-6950.78, -25381.99, -22407250.99, 1842.28, 1113.06, 0.99], abs=1
    )


def test_corrections_kept_in_the_nutation_count_as_precession():
    mhb, rigorous, old = (
        analysis.cip_polynomials(iau.get_model(name))
        for name in ("MHB2000", "IAU2000A", "IAU1980")
    )
    assert (
        abs(uas(mhb.x[1] - rigorous.x[1])) < 500 < abs(uas(mhb.x[1] - old.x[1])) / 200
    )
    assert uas(mhb.y[0]) == pytest.approx(uas(rigorous.y[0]), abs=1)


def test_the_long_term_rotation_vector_against_erfa():
    time = at([-99, -45, 30, 99])
    ours = analysis.precession_quantities(time, "Vondrak2011").rotation_vector
    assert worst_uas(ours, erfa.rm2v(erfa.ltpb(time.jyear))) < 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "tool",
    [
        analysis.precession_quantities,
        analysis.integrate_s,
        analysis.integrate_q,
        analysis.integrate_delta_q,
        lambda time, model: analysis.ut1_sensitivity(time, model, model),
    ],
)
def test_tools_warn_where_a_models_precession_fails(tool):
    # The rate of IAU 1976 is 0.3″ a century too large.
    with pytest.warns(iau.PrecessionRangeWarning, match="Vondrak2011") as caught:
        tool(at(-4), "IAU1980")
    assert len(caught) == 1
