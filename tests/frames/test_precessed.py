"""From astropy's `PrecessedGeocentric` to the package's frames."""

import astropy.units as u
import pytest
from astropy.coordinates import GCRS, PrecessedGeocentric

import astropy_iau2000ut1 as iau

from .scene import MOVING, SATELLITE, STAR, TIME, apart_mm_s, apart_uas


def test_a_satellite_sent_to_another_time_warns():
    point = PrecessedGeocentric(SATELLITE.data[0], obstime=TIME[0])
    with pytest.warns(iau.NearbyObjectWarning, match="one obstime") as caught:
        point.transform_to(iau.EME2000())
    assert caught[0].message.likely_error > 1e6 * u.km


def test_the_numbers_are_those_of_the_way_through_the_gcrs():
    later, dated = TIME + 1 * u.day, {"obstime": TIME, "equinox": TIME}
    star = PrecessedGeocentric(STAR.data, **dated)
    target = iau.TrueOfDate(obstime=later)
    expected = star.transform_to(GCRS(obstime=later)).transform_to(target)
    assert apart_uas(star.transform_to(target), expected) < 0.1
    state = PrecessedGeocentric(MOVING.data, **dated)
    target = iau.EarthFixed(obstime=TIME)
    expected = state.transform_to(GCRS(obstime=TIME)).transform_to(target)
    assert apart_mm_s(state.transform_to(target), expected) < 0.01
