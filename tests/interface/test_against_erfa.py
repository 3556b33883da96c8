"""Every quantity against pyerfa over 1900-2100, by the dense and the scattered path."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.time import Time

import astropy_iau2000ut1 as iau

from ..references import CONSTANT, Reference
from ..support import clustered, every_combination, scattered, worst_uas

MODELS = ["IAU2006A", "IAU2000A", "IAU2000B", "IAU1980"]


@pytest.fixture(scope="module", params=["scattered", "dense"])
def time(request):
    return scattered(2000) if request.param == "scattered" else clustered(40)


@pytest.fixture(scope="module", params=MODELS)
def reference(request, time):
    return Reference(time, request.param)


def test_the_two_sets_of_epochs_take_different_paths():
    iau.clear_caches()
    iau.cip_xys(scattered(2000))
    assert iau.cache_info().pieces == 0
    iau.cip_xys(clustered(40))
    assert iau.cache_info().pieces == 40


@pytest.mark.parametrize("route", ["ceo", "equinox"])
def test_matrix(time, reference, route):
    ours = iau.gcrs_to_itrs_matrix(time, reference.model, route=route, eop=CONSTANT)
    # pyerfa has no GST of 2006 that is built on the complementary terms.
    bound = 1 if (reference.model, route) == ("IAU2006A", "equinox") else 0.1
    assert worst_uas(ours, reference.matrix(route)) < bound


@pytest.mark.slow
def test_pole_and_origin(time, reference):
    ours = iau.cip_xys(time, reference.model, route="cio", eop=CONSTANT)
    for angle, expected in zip(ours, reference.xys, strict=True):
        assert worst_uas(angle, expected) < 0.1


def test_sidereal_times(time, reference):
    def ours(kind):
        return iau.sidereal_time(time, kind, "greenwich", reference.model, eop=CONSTANT)

    classical = reference.model == "IAU1980"
    assert worst_uas(ours("mean"), reference.gmst) < 0.1
    gast = erfa.gst94(*reference.ut1) if classical else reference.gast
    assert worst_uas(ours("apparent"), gast) < 0.1


@pytest.mark.slow
def test_equations(time, reference):
    with iau.use(eop=CONSTANT):
        equinoxes = iau.equation_of_the_equinoxes(time, reference.model)
        origins = iau.equation_of_the_origins(time, reference.model)
    assert worst_uas(equinoxes, reference.equinoxes) < 0.1
    assert worst_uas(origins, reference.era - reference.gast) < 0.1


def test_era_and_tio_locator(time):
    reference = Reference(time, "IAU2006A")
    assert (
        worst_uas(iau.earth_rotation_angle(time, "tio", eop=CONSTANT), reference.era)
        < 0.1
    )
    assert worst_uas(iau.tio_locator(time), erfa.sp00(*reference.tt)) < 1e-6


def test_series_route(time):
    reference = Reference(time, "IAU2006A")
    x, y = erfa.xy06(*reference.tt)
    to_ceo = erfa.c2ixys(x, y, erfa.s06(*reference.tt, x, y))
    expected = erfa.c2tcio(to_ceo, reference.era, reference.polar_motion)
    ours = iau.gcrs_to_itrs_matrix(time, route="series", eop=CONSTANT)
    assert worst_uas(ours, expected) < 0.1


@pytest.mark.slow
def test_series_of_2000_is_near_the_matrix(time):
    # pyerfa lacks this series; the IERS cut it off at a few microarcseconds.
    series = iau.cip_xys(time, "IAU2000A", route="series")
    x, y, _ = erfa.xys00a(time.jd1, time.jd2)
    assert 0.5 < worst_uas(series.x, x) < 4
    assert 0.5 < worst_uas(series.y, y) < 4


@pytest.mark.slow
@pytest.mark.parametrize("model", iau.list_models())
def test_routes_agree_about_the_pole(time, model):
    ceo, equinox = (
        iau.gcrs_to_itrs_matrix(time, model, route=route, eop=CONSTANT)
        for route in ("ceo", "equinox")
    )
    difference = worst_uas(ceo, equinox)
    if model == "IAU2000A":
        # Not zero: the two routes share no expression for the origin.
        assert 0.1 < difference < 1
    # IAU 2000B keeps s and GST of the full nutation, which it only approximates.
    assert difference < (5 if model == "IAU2000B" else 1)


@pytest.mark.parametrize("model", ["IAU2006A", "IAU1980", "F03"])
@pytest.mark.parametrize("eop", ["astropy", "iers2010"])
def test_choice_of_path_moves_nothing(model, eop):
    dense = clustered(30, "1975-01-01", "2024-01-01", scale="utc")
    together = iau.gcrs_to_itrs_matrix(dense, model, eop=eop)
    apart = iau.gcrs_to_itrs_matrix(dense[::15], model, eop=eop)
    assert worst_uas(together[::15], apart) < 0.02


def test_dense_and_scattered_epochs_in_one_call():
    dates = np.concatenate([clustered(3).mjd, scattered(200).mjd])
    time = Time(np.random.default_rng(3).permutation(dates), format="mjd", scale="tt")
    assert (
        worst_uas(iau.equation_of_the_origins(time), erfa.eo06a(time.jd1, time.jd2))
        < 0.1
    )


SOFA_ROWS = [
    (
        "IAU1980",
        "equinox",
        {"dpsi": -55.0655, "deps": -6.3580},
        (0.973104317712772, 0.230363826174782, -0.000703163477127),
    ),
    (
        "IAU2000A",
        "ceo",
        {"dx": 0.1725, "dy": -0.2650},
        (0.973104317697512, 0.230363826239227, -0.000703163482268),
    ),
    (
        "IAU2000A",
        "equinox",
        {"dx": 0.1725, "dy": -0.2650},
        (0.973104317697618, 0.230363826238780, -0.000703163482352),
    ),
    (
        "IAU2006A",
        "ceo",
        {"dx": 0.1750, "dy": -0.2259},
        (0.973104317697535, 0.230363826239128, -0.000703163482198),
    ),
    (
        "IAU2006A",
        "series",
        {"dx": 0.1750, "dy": -0.2259},
        (0.973104317697536, 0.230363826239128, -0.000703163481769),
    ),
]


@pytest.mark.parametrize(("model", "route", "offsets", "row"), SOFA_ROWS)
def test_worked_example_of_sofa_tools_for_earth_attitude(model, route, offsets, row):
    eop = iau.EOP.constant(
        ut1_utc=-0.072073685 * u.s,
        xp=0.0349282 * u.arcsec,
        yp=0.4833163 * u.arcsec,
        **{name: value * u.mas for name, value in offsets.items()},
    )
    matrix = iau.gcrs_to_itrs_matrix(
        Time("2007-04-05 12:00"), model, route=route, eop=eop
    )
    assert np.abs(matrix[0] - row).max() < 1e-12


@every_combination(2, model=["IAU1980", "IAU2000A"], route=["equinox", "ceo"])
def test_offsets_in_nutation(time, model, route):
    reference = Reference(time, model, 0 * u.s, 0 * u.mas, 0 * u.mas)
    dpsi, deps = ([-300, 40] * u.mas).to_value(u.rad)
    if model == "IAU1980":
        nutation, obliquity = erfa.nut80(*reference.tt), erfa.obl80(*reference.tt)
    else:
        *nutation, obliquity = erfa.pn00a(*reference.tt)[:3]
    npb = (
        erfa.numat(obliquity, nutation[0] + dpsi, nutation[1] + deps)
        @ reference.precession
    )
    gast = reference.gast + dpsi * np.cos(obliquity)
    eop = iau.EOP.constant(dpsi=dpsi * u.rad, deps=deps * u.rad)
    ours = iau.gcrs_to_itrs_matrix(time, model, route=route, eop=eop)
    bound = 1 if (model, route) == ("IAU2000A", "ceo") else 0.1
    assert worst_uas(ours, erfa.c2teqx(npb, gast, reference.polar_motion)) < bound


@pytest.mark.parametrize("route", ["ceo", "equinox", "series"])
def test_offsets_in_x_and_y(time, route):
    plain = iau.cip_xys(time, route=route, eop="zero")
    moved = iau.cip_xys(
        time, route=route, eop=iau.EOP.constant(dx=2 * u.mas, dy=-1 * u.mas)
    )
    assert worst_uas(moved.x - plain.x, 2 * u.mas) < 0.001
    assert worst_uas(moved.y - plain.y, -1 * u.mas) < 0.001
