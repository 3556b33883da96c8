"""Inside `use`, astropy's `Time`, its sites and its table are on the package's Earth."""

import copy
import pickle
import subprocess
import sys
import warnings

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import (
    CIRS,
    GCRS,
    ICRS,
    ITRS,
    TETE,
    AltAz,
    EarthLocation,
    FunctionTransform,
    HADec,
    SkyCoord,
    frame_transform_graph,
    get_body,
)
from astropy.coordinates.erfa_astrom import (
    ErfaAstrom,
    ErfaAstromInterpolator,
    erfa_astrom,
)
from astropy.time import Time
from astropy.utils import iers, minversion

import astropy_iau2000ut1 as iau
from astropy_iau2000ut1._interface import stored_ut1
from astropy_iau2000ut1._use import replacements

from ..frames.scene import SITE, TIME, apart_uas
from ..support import awkward_dates, own_table, seconds_apart, worst_uas

QUIET = iau.get_eop("iers2010").replace(outside="ignore")
TENTH_OF_A_UAS = 6.6e-9  # seconds of rotation
VEGA = ICRS(279.23 * u.deg, 38.78 * u.deg)
no_erfa_warnings = pytest.mark.filterwarnings("ignore::erfa.ErfaWarning")


def _everything():
    graph = frame_transform_graph
    return (
        {name: vars(owner)[name] for owner, name in replacements.NAMES},
        dict(vars(erfa)),
        [graph.get_transform(*pair).transforms for pair in replacements.EDGES],
        erfa_astrom.get(),
        id(iers.earth_orientation_table.get()),
    )


@pytest.fixture(autouse=True)
def _restored():
    before = _everything()
    yield
    assert _everything() == before


@no_erfa_warnings
@pytest.mark.parametrize("eop", [QUIET, "zero"])
def test_time_ut1_follows(eop):
    time = awkward_dates(1)
    with iau.use(eop=eop):
        assert seconds_apart(time.ut1, iau.to_ut1(time.copy())) < TENTH_OF_A_UAS
        modern = time[time.mjd > 41_317].copy()
        difference = modern.delta_ut1_utc - iau.get_eop(eop).at(modern).ut1_utc.value
        assert np.abs(difference).max() < 1e-10


@no_erfa_warnings
@pytest.mark.parametrize("eop", [QUIET, "zero"])
def test_time_comes_back_from_ut1(eop):
    ut1 = iau.to_ut1(awkward_dates(2), eop=eop)
    expected = iau.from_ut1(ut1, eop=eop)
    with iau.use(eop=eop):
        assert seconds_apart(ut1.utc, expected) < TENTH_OF_A_UAS
        assert seconds_apart(expected.ut1.utc, expected) < TENTH_OF_A_UAS
        assert seconds_apart(ut1[3].copy().utc, expected[3]) < TENTH_OF_A_UAS


def test_other_values_get_pyerfas_own_ut1utc():
    random = np.random.default_rng(3)
    arguments = (
        2_438_000.5,
        random.uniform(0, 2000, 20_000),
        random.uniform(-1, 1, 20_000),
    )
    expected = erfa.ut1utc(*arguments)
    with iau.use():
        assert np.array_equal(erfa.ut1utc(*arguments), expected)


@pytest.mark.parametrize("model", ["IAU2006A", "IAU1980"])
@pytest.mark.parametrize("longitude", [SITE, "greenwich", 20.0, [1, 2] * u.deg])
def test_the_wrapped_methods_are_the_helpers(model, longitude):
    time = TIME[:2]
    with iau.use(model, "iers2010"):
        apparent = time.sidereal_time("apparent", longitude)
        explicit = time.sidereal_time("mean", longitude=longitude, model="iau2000")
        angle = time.earth_rotation_angle(longitude)
    options = {"eop": "iers2010"}
    assert (
        worst_uas(
            apparent, iau.sidereal_time(time, "apparent", longitude, model, **options)
        )
        == 0
    )
    assert (
        worst_uas(
            explicit, iau.sidereal_time(time, "mean", longitude, "IAU2000A", **options)
        )
        == 0
    )
    assert worst_uas(angle, iau.earth_rotation_angle(time, longitude, **options)) == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda time: time.sidereal_time("true", 0),
        lambda time: time.sidereal_time("mean", 0, "IAU2006A"),
        lambda time: time.sidereal_time("mean"),
        lambda time: time.sidereal_time("mean", 3 * u.m),
        lambda time: time.earth_rotation_angle(),
        lambda time: VEGA.transform_to(AltAz(obstime=time)),
    ],
)
def test_mistakes_are_refused_in_astropys_words(call):
    with pytest.raises(Exception) as plain:  # noqa: PT011
        call(TIME[0])
    with iau.use(), pytest.raises(plain.type) as inside:
        call(TIME[0])
    assert plain.type is not ValueError or str(inside.value) == str(plain.value)


@pytest.mark.parametrize(("model", "eop"), [(None, "iers2010"), ("IAU1980", None)])
def test_a_site_is_at_one_place(model, eop):
    still = ITRS(SITE.get_itrs().data, obstime=TIME)
    with iau.use(model, eop):
        position, velocity = SITE.get_gcrs_posvel(TIME)
        there = still.transform_to(GCRS(obstime=TIME)).cartesian
    assert (position - there).norm().max() < 1 * u.um
    assert (position - SITE.get_gcrs_posvel(TIME)[0]).norm().max() > 1 * u.cm
    assert u.allclose(velocity.norm(), 423.3 * u.m / u.s, rtol=1e-3)


@pytest.mark.parametrize("unit", [u.m, u.km])
def test_get_gcrs_posvel_keeps_astropys_numbers_shapes_and_units(unit):
    sites = EarthLocation([[10], [-70]] * u.deg, [[50], [-25]] * u.deg).to(unit)
    for location, time in (
        (sites, TIME),
        (sites[0, 0], TIME[0]),
        (EarthLocation(0, 0, 0, unit), TIME),
    ):
        expected = location.get_gcrs_posvel(time)
        with iau.use():
            found = location.get_gcrs_posvel(time)
        for ours, theirs in zip(found, expected, strict=True):
            assert (ours.shape, ours.x.unit) == (theirs.shape, theirs.x.unit)
            assert ((ours - theirs).norm() <= theirs.norm() * 5e-13).all()  # 0.1 µas


@pytest.mark.parametrize(
    ("model", "eop", "bound"),
    # GST 1994 takes its nutation at UT1: 69 s of a rate of up to 0.2" a day.
    [(None, "iers2010", 0.1), ("IAU1980", None, 160)],
)
def test_hour_angle_is_sidereal_time_less_right_ascension(model, eop, bound):
    """On the equator of date and the meridian, where polar motion adds nothing."""
    site = EarthLocation(-70 * u.deg, 0 * u.deg)
    with iau.use(model, eop):
        sidereal = TIME.sidereal_time("apparent", site)
        overhead = HADec(0 * u.deg, 0 * u.deg, obstime=TIME, location=site)
        ra = overhead.transform_to(TETE(obstime=TIME, location=site)).ra
    assert worst_uas(sidereal, ra) < bound


def test_the_moon_at_a_ut1_of_1965():
    ut1 = Time(["1965-06-01", "1965-06-01 18:00"], scale="ut1")
    expected = get_body("moon", iau.from_ut1(ut1, "tt"))
    with iau.use():
        found = get_body("moon", ut1)
    # The ephemeris rounds its date, which is worth 9 mm.
    assert (found.cartesian - expected.cartesian).norm().max() < 9 * u.mm


@no_erfa_warnings
def test_the_moon_at_a_ut1_before_1962():
    def moon():
        return get_body("moon", Time("1000-06-01", scale="ut1"))

    plain = moon()
    with (
        iau.use(),
        pytest.warns(iau.EOPRangeWarning, match="TT up to 16.*from_ut1") as caught,
    ):
        assert apart_uas(moon(), plain) < 1e6
    assert caught[0].message.likely_error > 1600 * u.s


@pytest.mark.parametrize("count", [23, 24, 500])
@pytest.mark.parametrize("own", ["location", "locations", "delta_tdb_tt", "tcb"])
def test_the_earth_is_where_astropy_has_it(count, own):
    def times():
        place = {
            "location": SITE,
            "locations": np.broadcast_to(SITE, count, subok=True),
        }
        time = Time(
            60_000, np.linspace(0, 0.9, count), format="mjd", location=place.get(own)
        )
        if own == "delta_tdb_tt":
            time.delta_tdb_tt = np.linspace(0, 1e-3, count)
        return time.tcb if own == "tcb" else time

    plain = get_body("moon", times())
    with iau.use():
        ours = get_body("moon", times())
    # The ephemeris rounds its date, which is worth 9 mm.
    assert (ours.cartesian - plain.cartesian).norm().max() < 9 * u.mm


def test_stale_predictions_serve_offline():
    table = iers.earth_orientation_table.get().copy()
    table.meta["predictive_mjd"] = 50_000.0  # as if made long ago
    time = Time(60_000, format="mjd")
    expected = get_body("moon", time, SITE)
    with (
        iers.conf.set_temp("auto_max_age", 30),
        iers.earth_orientation_table.set(table),
    ):
        if minversion("astropy", "7.0"):  # before that, it would try the network
            with pytest.raises(ValueError, match="predictive values"):
                get_body("moon", time.copy(), SITE)
        with iau.use():
            assert apart_uas(get_body("moon", time.copy(), SITE), expected) < 0.1
            assert seconds_apart(time.copy().ut1, time.ut1) < 1e-10


class Steady(iers.IERS):
    """A user's table with no rows, whose lookups are code."""

    def ut1_utc(self, jd1, jd2=0.0, return_status=False):
        mjd, fraction = self.mjd_utc(jd1, jd2)
        value = (0.2 + 1e-5 * (mjd - 50_000 + fraction)) * u.s
        return (value, np.zeros(np.shape(mjd), int)) if return_status else value

    def pm_xy(self, jd1, jd2=0.0, return_status=False):
        ones = np.ones(np.shape(self.mjd_utc(jd1, jd2)[0]))
        pole = [0.4 * ones * u.arcsec, -0.1 * ones * u.arcsec]
        return [*pole, 0 * ones.astype(int)] if return_status else pole


@pytest.mark.parametrize("inside", [False, True], ids=["set before", "set inside"])
@pytest.mark.parametrize("frame", [ITRS, AltAz])
def test_a_users_own_lookups_are_obeyed(frame, inside):
    def seen():
        return VEGA.transform_to(frame(obstime=TIME.copy(), location=SITE))

    with iers.earth_orientation_table.set(Steady()):
        expected, ut1 = seen(), TIME.copy().ut1
    blocks = [lambda: iers.earth_orientation_table.set(Steady()), iau.use][
        :: 1 - 2 * inside
    ]
    with blocks[0](), blocks[1]():
        assert apart_uas(seen(), expected) < 0.1
        assert seconds_apart(TIME.copy().ut1, ut1) < 1e-10
        assert seconds_apart(iau.from_ut1(ut1), TIME) < 1e-10
        lod = iau.get_eop("astropy").at(TIME).lod
    assert u.allclose(lod, -1e-5 * u.s, rtol=1e-6)
    assert apart_uas(seen(), expected) > 1e5


@pytest.mark.parametrize(
    "make", [ErfaAstrom, lambda: ErfaAstromInterpolator(300 * u.s)]
)
def test_astropys_providers_do_not_bring_its_earth_back(make):
    sky = AltAz(obstime=TIME, location=SITE)
    with iau.use("IAU1980", "iers2010"):
        expected = VEGA.transform_to(sky)
        with erfa_astrom.set(make()):
            assert apart_uas(VEGA.transform_to(sky), expected) == 0


def test_a_users_own_provider_is_obeyed():
    class Turned(ErfaAstrom):
        def apco(self, frame):
            astrom = super().apco(frame)
            astrom["eral"] += 1e-3
            return astrom

    sky = AltAz(obstime=TIME, location=SITE)
    with erfa_astrom.set(Turned()):
        expected = VEGA.transform_to(sky)
        with iau.use():
            assert apart_uas(VEGA.transform_to(sky), expected) < 0.1


@pytest.mark.parametrize(
    ("method", "frame"),
    [
        ("apco", AltAz(obstime=TIME, location=SITE, pressure=700 * u.hPa)),
        ("apco", CIRS(obstime=TIME[0])),
        ("apio", HADec(obstime=TIME, location=SITE)),
        ("apcs", GCRS(obstime=TIME, obsgeoloc=[1e6, 0, 0] * u.m)),
        ("apcs", SkyCoord(1 * u.deg, 2 * u.deg, frame="gcrs", obstime=TIME[0])),
    ],
)
def test_the_provider_gives_astropys_parameters(method, frame):
    expected = getattr(ErfaAstrom(), method)(frame)
    with iau.use():
        found = getattr(erfa_astrom.get(), method)(frame)
    observed = ("eral", "along", "xpl", "ypl", "sphi", "refa")
    apparent = ("eb", "eh", "em", "v", "bpn")
    for field in {"apio": observed, "apcs": apparent}.get(method, observed + apparent):
        assert worst_uas(found[field], expected[field]) < 0.1


@no_erfa_warnings
@pytest.mark.filterwarnings("ignore:invalid value:RuntimeWarning")
def test_a_nan_among_the_times_spoils_that_element_alone():
    time = TIME[0].tt + [0, np.nan] * u.s
    with iau.use(eop="iers2010"):
        results = [
            VEGA.transform_to(AltAz(obstime=time, location=SITE)).alt,
            get_body("moon", time, SITE).dec,
            time.sidereal_time("apparent", SITE),
            time.ut1.jd2,
            iau.to_ut1(time).jd2,
            iau.from_ut1(iau.to_ut1(time)).jd2,
            iau.gcrs_to_itrs_matrix(time)[:, 0, 0],
        ]
        assert np.isnan(iau.to_ut1(time[1]).jd2)
    for result in results:
        assert np.isnan(result).tolist() == [False, True]


def test_a_masked_time_gives_no_unmasked_number():
    time = TIME[:2].copy()
    time[1] = np.ma.masked
    point = np.broadcast_to(SITE.get_itrs().data, 2, subok=True)
    with iau.use():
        table = iers.earth_orientation_table.get()
        results = [
            time.sidereal_time("apparent", SITE),
            time.earth_rotation_angle("tio"),
            time.ut1.jd2,
            SITE.get_gcrs_posvel(time)[1].x,
            table.ut1_utc(time),
            table.pm_xy(time)[0],
            iau.from_ut1(iau.to_ut1(time)).jd2,
            iau.get_eop("astropy").uncertainty(time).xp,
            iau.EarthFixed(point, obstime=time).transform_to(ITRS(obstime=time)).data.x,
            iau.look_angles(ITRS(point * 2, obstime=time), SITE).data.lat,
            erfa_astrom.get().apio(AltAz(obstime=time, location=SITE))["eral"],
        ]
    for result in results:
        assert result.mask.tolist() == [False, True]


@no_erfa_warnings
def test_a_date_that_no_model_reaches_is_left_to_astropy():
    def results():
        time = Time(20_000.0, format="jyear", scale="tt")
        return VEGA.transform_to(CIRS(obstime=time)), time.sidereal_time("mean", "tio")

    with warnings.catch_warnings(action="ignore"):
        plain = results()
        with iau.use():
            ours = results()
    assert apart_uas(ours[0], plain[0]) < 0.1
    assert worst_uas(ours[1], plain[1]) < 0.1


def test_a_choice_ends_with_its_block():
    with iau.use(model="IAU1980"):
        lasting = iau.use(eop="iers2010")
    frame = iau.EarthFixed()
    assert Time.sidereal_time.__wrapped__
    lasting.__exit__()
    assert (frame.earth_model, frame.earth_eop) == ("IAU2006A", "iers2010")


def test_a_warning_in_a_loop_is_shown_once():
    with iau.use(), warnings.catch_warnings(record=True, action="default") as caught:
        for time in TIME[:3]:
            warnings.warn("once", stacklevel=1)
            VEGA.transform_to(GCRS(obstime=time))
            VEGA.transform_to(AltAz(obstime=time, location=SITE, pressure=1 * u.bar))
            time.sidereal_time("apparent", SITE), SITE.get_gcrs_posvel(time), time.ut1
    assert len(caught) == 1


def test_what_was_cached_in_a_block_is_not_the_users():
    time, own = TIME.copy(), TIME.copy()
    own.delta_ut1_utc = 0.0
    with iau.use(eop="zero"):
        assert not time.delta_ut1_utc.any()
        ut1 = time.ut1
    assert (iau.delta_t(time) == iau.delta_t(TIME.copy())).all()
    assert np.abs(iau.delta_t(ut1) - iau.delta_t(time)).max() < 1 * u.us
    assert not iau.get_eop("astropy").at(own).ut1_utc.value.any()


def test_the_table_has_the_rows_of_its_data():
    plain = iers.earth_orientation_table.get()
    own = iau.EOP.from_table(own_table(59_000, 59_010))
    time = Time(59_003.3, format="mjd")
    with iau.use(eop="iers2010"):
        table = iers.earth_orientation_table.get()
        assert (table.colnames, len(table), table.meta) == (
            plain.colnames,
            len(plain),
            plain.meta,
        )
        with iau.use(eop=own):
            rows = iers.earth_orientation_table.get()
            assert rows["MJD"].value.tolist() == list(range(59_000, 59_011))
            assert u.isclose(rows.ut1_utc(time), own.at(time).ut1_utc, atol=1e-12 * u.s)
            with pytest.raises(ValueError, match="read-only"):
                rows["UT1_UTC"][0] = 0 * u.s


@pytest.mark.parametrize(
    "duplicate",
    [
        lambda table: table.copy(),
        copy.deepcopy,
        lambda table: pickle.loads(pickle.dumps(table)),
    ],
)
def test_a_copy_of_the_table_is_a_plain_one(duplicate):
    with iers.earth_orientation_table.set(own_table(58_900, 59_100)), iau.use():
        table = duplicate(iers.earth_orientation_table.get())
        table["UT1_UTC"][:] = 0.25 * u.s
        table.remove_rows([0])
        time = Time(59_000.5, format="mjd")
        assert "UT1_UTC_A" in table.colnames
        assert time.copy().delta_ut1_utc < 0
        with iers.earth_orientation_table.set(table):
            assert time.delta_ut1_utc == 0.25
            assert u.isclose(iau.get_eop("astropy").at(time).ut1_utc, 0.25 * u.s)


def test_the_table_answers_as_astropys_does():
    plain = iers.earth_orientation_table.get()
    rows = np.array([500, len(plain) - 30, plain.meta["predictive_index"] - 3])
    time = Time(plain["MJD"].value[rows] + 0.5, format="mjd")
    with iau.use():
        table = iers.earth_orientation_table.get()
        assert worst_uas(table.dcip_xy(time[0])[0], plain.dcip_xy(time[0])[0]) < 0.001
        assert (table.pm_source(rows) == plain.pm_source(rows)).all()
        ours, theirs = (
            each.ut1_utc(time, return_status=True)[1] for each in (table, plain)
        )
        assert ours.tolist() == theirs.tolist()
        assert table.open == plain.open
        with iers.conf.set_temp("iers_degraded_accuracy", "ignore"):
            assert table.ut1_utc(2_400_000.5, 90_000).isscalar


@pytest.mark.parametrize("name", ["PM_x", "UT1_UTC", "dY_2000A"])
@pytest.mark.parametrize("row", [50, 199])
def test_an_edit_in_place_is_seen_by_a_loop(name, row):
    table = own_table(58_900, 59_100)
    times = Time(58_900 + row, np.linspace(0, 0.5, 8), format="mjd")
    with iers.earth_orientation_table.set(table):
        before = [iau.gcrs_to_itrs_matrix(time, eop="iers2010") for time in times]
        table[name][row] += 0.1 * table[name].unit
        for index in (0, 7):
            assert (
                worst_uas(
                    iau.gcrs_to_itrs_matrix(times[index], eop="iers2010"), before[index]
                )
                > 30
            )


@no_erfa_warnings
def test_frames_say_how_far_astropys_tt_is_before_1962():
    time, quiet = Time("1900-01-01"), iau.get_eop("astropy").replace(outside="ignore")
    same = iau.from_ut1(iau.to_ut1(time, eop=quiet), "tt", eop=quiet)
    with (
        iau.use(),
        pytest.warns(
            iau.EOPRangeWarning, match=r"TT up to 34\.2 s.*from_ut1"
        ) as caught,
    ):
        moons = [
            get_body("moon", each).transform_to(AltAz(obstime=each, location=SITE))
            for each in (time, same)
        ]
    largest = max(getattr(each.message, "likely_error", 0 * u.s) for each in caught)
    assert 1e7 < apart_uas(*moons) < largest.value * 15.04e6 < 1e8


def test_a_users_own_edge_stays():
    graph = frame_transform_graph
    original = graph.get_transform(TETE, ITRS).transforms[0]
    FunctionTransform(
        lambda old, new: new.realize_frame(old.data * 2), TETE, ITRS
    ).register(graph)
    try:
        with iau.use():
            found = TETE(1 * u.deg, 2 * u.deg, 1 * u.km).transform_to(ITRS())
    finally:
        graph.add_transform(TETE, ITRS, original)
    assert found.data.norm() == 2 * u.km


def test_a_loop_past_the_data_does_not_flood():
    eop = iau.EOP.from_table(own_table(50_000, 50_100))
    with warnings.catch_warnings(record=True, action="default") as caught:
        for day in range(50_101, 50_201):
            iau.delta_t(Time(day, format="mjd"), eop=eop)
    assert 0 < len(caught) < 10


def test_a_value_cached_in_another_process_is_not_the_users(monkeypatch):
    time = TIME.copy()
    with iau.use(eop="iers2010"):
        assert time.delta_ut1_utc.any()
    monkeypatch.setattr(stored_ut1, "_served", [])
    assert (iau.delta_t(time, eop="zero") == iau.delta_t(TIME.copy(), eop="zero")).all()


def test_pyuvdata_is_on_the_same_earth():
    utils = pytest.importorskip("pyuvdata.utils")
    dates = 2_460_000 + np.linspace(0, 1, 50)
    with iau.use(eop="iers2010"):
        found = utils.get_lst_for_time(
            dates, telescope_loc=SITE, astrometry_library="astropy"
        )
    expected = iau.sidereal_time(
        Time(dates, format="jd"), "apparent", SITE, eop="iers2010"
    )
    assert worst_uas(found, expected) < 0.02


_FRESH = """
import importlib.util
from astropy.coordinates import AltAz, EarthLocation, SkyCoord, frame_transform_graph
from astropy.time import Time
from astropy.utils import iers
import astropy_iau2000ut1 as iau

def results():
    time = Time(["1965-06-01", "1980-01-01 06:00", "2024-03-20 12:00"])
    return iau.gcrs_to_itrs_matrix(time, eop="iers2010").tolist(), time.ut1.jd2.tolist()

print("TrueOfDate" in frame_transform_graph.to_dot_graph())
with iau.use():
    if importlib.util.find_spec("sunpy"):
        import sunpy.coordinates
    print("TrueOfDate" in frame_transform_graph.to_dot_graph())
    first = results()
    sky = AltAz(obstime="2020-01-01", location=EarthLocation(1, 2))
    SkyCoord(1, 2, unit="deg").transform_to(sky)
print(iers.IERS_Auto.iers_table is None and iers.IERS_B.iers_table is None)
with iers.earth_orientation_table.set(iers.IERS_Auto.read(file=iers.IERS_A_FILE)), iau.use():
    print(results() == first)
"""


@pytest.mark.slow
def test_a_fresh_process_draws_the_graph_and_never_waits_for_astropys_table():
    printed = subprocess.check_output([sys.executable, "-c", _FRESH], text=True)
    assert printed.split() == ["True"] * 4
