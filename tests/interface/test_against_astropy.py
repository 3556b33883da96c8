"""With the defaults, astropy's own numbers."""

import astropy.units as u
import erfa
import numpy as np
import pytest
from astropy.coordinates import EarthLocation, Longitude
from astropy.time import Time
from astropy.utils import iers

import astropy_iau2000ut1 as iau

from ..support import worst_uas

SITE = EarthLocation(-70.4 * u.deg, -24.6 * u.deg, 2635 * u.m)
LONGITUDES = ["greenwich", "tio", 0, 117.5, -4.2 * u.hourangle, "35d20m", SITE, None]
NAMES = [
    ("mean", None),
    ("mean", "IAU2006"),
    ("mean", "IAU2000"),
    ("mean", "IAU1982"),
    ("Apparent", None),
    ("apparent", "iau2006a"),
    ("apparent", "IAU2000A"),
    ("apparent", "IAU1994"),
]


def _table_span():
    dates = iers.earth_orientation_table.get()["MJD"].value
    # pyerfa doubts UTC from 2029 on, and says so in a warning.
    return dates[0], min(dates[-1], Time("2028-12-01").mjd) - 1e-6


@pytest.fixture(scope="module")
def time():
    """The whole table, and the days on each side of every leap second."""
    random = np.random.default_rng(4)
    steps = erfa.leap_seconds.get()
    steps = steps[steps["year"] > 1973]
    midnights = erfa.cal2jd(steps["year"], steps["month"], 1)[1]
    around = midnights[:, np.newaxis] + [-1, -0.6, -1.5e-5, -0.5e-5, 0, 0.5e-5, 0.4]
    dates = [random.uniform(*_table_span(), 300), _table_span(), around.ravel()]
    return Time(np.concatenate(dates), format="mjd", location=SITE)


@pytest.mark.parametrize("longitude", LONGITUDES)
@pytest.mark.parametrize(("kind", "model"), NAMES)
def test_sidereal_time(time, kind, model, longitude):
    ours = iau.sidereal_time(time, kind, longitude, model)
    assert type(ours) is Longitude
    assert ours.unit == u.hourangle
    assert ours.wrap_angle == 360 * u.deg
    assert ((ours.value >= 0) & (ours.value < 24)).all()
    assert worst_uas(ours, time.sidereal_time(kind, longitude, model)) < 0.1


def test_iau2000b_differs_only_because_astropy_takes_ut1_for_tt(time):
    theirs = time.sidereal_time("apparent", "greenwich", "IAU2000B")
    ours = iau.sidereal_time(time, "apparent", "greenwich", "IAU2000B")
    ut1, tt = (time.ut1.jd1, time.ut1.jd2), (time.tt.jd1, time.tt.jd2)
    slip = erfa.gmst00(*ut1, *tt) + erfa.ee00b(*tt) - erfa.gst00b(*ut1)
    assert worst_uas(ours - theirs, slip) < 0.1


@pytest.mark.parametrize("longitude", LONGITUDES[1:])
def test_earth_rotation_angle(time, longitude):
    ours = iau.earth_rotation_angle(time, longitude)
    assert worst_uas(ours, time.earth_rotation_angle(longitude)) < 0.1


@pytest.mark.parametrize("scale", ["utc", "tai", "tt", "tdb", "tcg", "tcb", "ut1"])
def test_every_time_scale(time, scale):
    converted = getattr(time[:300], scale)
    bare = Time(converted.jd1, converted.jd2, format="jd", scale=scale, location=SITE)
    expected = time[:300].sidereal_time("apparent")
    assert worst_uas(iau.sidereal_time(bare), expected) < 0.1
    assert worst_uas(iau.sidereal_time(converted), expected) < 0.1


@pytest.mark.parametrize("scale", ["utc", "tt"])
def test_ut1(time, scale):
    ours = iau.to_ut1(getattr(time, scale))
    assert (ours.scale, ours.format, ours.location) == ("ut1", "mjd", SITE)
    assert np.abs((ours - time.ut1).sec).max() < 1e-10
    tt, ut1 = time.tt, time.ut1
    expected = ((tt.jd1 - ut1.jd1) + (tt.jd2 - ut1.jd2)) * 86400
    assert (
        np.abs(iau.delta_t(getattr(time, scale)).to_value(u.s) - expected).max() < 1e-10
    )
