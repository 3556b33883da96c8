"""A block leaves nothing on a `Time`, and obeys a patch of astropy's lookups."""

import pickle
from unittest import mock

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import ICRS, AltAz, frame_transform_graph
from astropy.time import Time

import astropy_iau2000ut1 as iau

from ..frames.scene import SITE, TIME, apart_uas
from ..support import worst_uas

NO_TIDES = iau.get_eop("iers2010").replace(ocean_tides=False)


@pytest.mark.parametrize(
    ("old", "new"), [("utc", "ut1"), ("ut1", "utc"), ("ut1", "tt")]
)
def test_a_conversion_in_a_block_leaves_no_value(old, new):
    with iau.use(eop="zero"):
        converted = getattr(Time("2015-06-15", scale=old), new)
    fresh = Time(converted.jd1, converted.jd2, format="jd", scale=new)
    assert iau.delta_t(converted) == iau.delta_t(fresh)


def test_a_users_value_stays_through_a_conversion():
    time = Time("2015-06-15")
    time.delta_ut1_utc = 0.25
    with iau.use(eop="zero"):
        assert time.ut1.utc.delta_ut1_utc == 0.25


@pytest.mark.parametrize(
    "eop", ["zero", "astropy", NO_TIDES], ids=["zero", "astropy", "no tides"]
)
def test_a_round_trip_through_ut1_keeps_the_angle_in_1965(eop):
    # Between two steps of UTC, at which a UT1 that equals UTC would jump.
    midnights = Time(np.arange(38_821, 38_942), format="mjd")
    with iau.use(eop=eop):
        angles = [
            time.earth_rotation_angle(0) for time in (midnights, midnights.ut1.utc)
        ]
    assert worst_uas(*angles) < 0.02


def _half_a_second(table, jd1, jd2=0.0, return_status=False):
    value = np.full(np.shape(jd1), 0.5) * u.s
    return (value, np.zeros(value.shape, int)) if return_status else value


@pytest.mark.parametrize("owner", ["IERS", "IERS_Auto"])
def test_a_patch_of_the_tables_class_is_obeyed_and_ends(owner):
    def angle():
        return TIME[0].copy().sidereal_time("mean", "greenwich")

    patch = mock.patch(f"astropy.utils.iers.{owner}.ut1_utc", _half_a_second)
    usual = angle()
    with patch:
        expected = angle()
    with iau.use():
        assert worst_uas(angle(), usual) < 0.1
        with patch:
            assert worst_uas(angle(), expected) < 0.1
        assert worst_uas(angle(), usual) < 0.1
    assert worst_uas(usual, expected) > 1e5


def test_a_replaced_edge_can_be_pickled():
    star, sky = ICRS(1 * u.deg, 2 * u.deg), AltAz(obstime=TIME, location=SITE)
    with iau.use():
        stored = pickle.dumps(frame_transform_graph.get_transform(ICRS, AltAz))
    assert apart_uas(pickle.loads(stored)(star, sky), star.transform_to(sky)) == 0
